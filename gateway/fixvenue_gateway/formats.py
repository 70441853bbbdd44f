"""What each field's value may look like, as regular expressions.

The slow path tries them one field at a time; the fast path joins the very same expressions into
one matcher for a whole message. That is why the two cannot disagree about a value.
"""

import re
from typing import Final

from fixvenue_gateway.dictionary import Field
from fixvenue_gateway.message import BAD_FORMAT, BAD_VALUE, EMPTY_VALUE, Flaw
from fixvenue_gateway.python_codec import ANY_TEXT, NO_FREE_DIGITS, FieldRule
from fixvenue_gateway.quoting import quoted

ANYTHING: Final = re.compile(r"[^\x01]*")

_MONTH: Final = r"(?:0[1-9]|1[0-2])"
_EVERY_FOURTH: Final = r"(?:0[48]|[2468][048]|[13579][26])"
_DATE: Final = (
    rf"(?=[1-9])(?:\d\d\d\d(?:{_MONTH}(?:[12][0-8]|0[1-9]|19)|(?:0[13-9]|1[0-2])(?:29|30)"
    rf"|(?:0[13578]|1[02])31)|(?:\d\d{_EVERY_FOURTH}|{_EVERY_FOURTH}00)0229)"
)
_TIME: Final = r"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,9}|)"

_TEXT: Final = (r"[^\x01]+", "text")
_COUNT: Final = (r"\d{1,18}", "a whole number, 0 or more")
_DECIMAL: Final = (r"-?(?:\d{1,30}\.\d{0,30}|\d{1,30}|\.\d{1,30})", "a number such as 100 or 10.25")
_DAY: Final = (_DATE, "a date, as YYYYMMDD")
_FORMATS: Final = {
    "INT": (r"-?\d{1,18}", "a whole number"),
    "LENGTH": _COUNT,
    "NUMINGROUP": _COUNT,
    "SEQNUM": _COUNT,
    "AMT": _DECIMAL,
    "FLOAT": _DECIMAL,
    "PERCENTAGE": _DECIMAL,
    "PRICE": _DECIMAL,
    "PRICEOFFSET": _DECIMAL,
    "QTY": _DECIMAL,
    "CHAR": (r"[^\x01]", "one character"),
    "BOOLEAN": (r"[YN]", "Y or N"),
    "DATA": (r"(?s:.+)", "data"),
    "DAYOFMONTH": (r"(?:[12]\d|3[01]|0?[1-9])", "a day of the month, 1 to 31"),
    "LOCALMKTDATE": _DAY,
    "UTCDATE": _DAY,
    "UTCDATEONLY": _DAY,
    "MONTHYEAR": (rf"\d\d\d\d{_MONTH}(?:0[1-9]|[12]\d|3[01]|w[1-5]|)", "a month, as YYYYMM"),
    "UTCTIMEONLY": (_TIME, "a UTC time, as HH:MM:SS or HH:MM:SS.sss"),
    "UTCTIMESTAMP": (
        f"{_DATE}-{_TIME}",
        "a UTC time, as YYYYMMDD-HH:MM:SS with up to 9 decimals",
    ),
}
_FREE_FROM: Final = {
    _TEXT[0]: ANY_TEXT,
    _COUNT[0]: 0,
    _DECIMAL[0]: 0,
    _FORMATS["UTCTIMESTAMP"][0]: len("YYYYMMDD-HH:MM:SS."),
}
_UNSIGNED_TAGS: Final = (7, 9, 16, 34, 36, 108)  # plain INT in FIX 4.2
_VALUES_LISTED: Final = 40  # a longer list of what would be right helps nobody


def _format(field: Field) -> tuple[str, str]:
    return _COUNT if field.tag in _UNSIGNED_TAGS else _FORMATS.get(field.type, _TEXT)


def value_pattern(field: Field, any_value: bool = False) -> str:
    """Matches exactly the field's legal values, or any of the right form. It captures nothing."""
    if any_value or not field.values or field.open_ended:
        return _format(field)[0]
    one = f"(?:{'|'.join([re.escape(value) for value in field.values])})"
    return f"{one}(?: {one})*" if field.type == "MULTIPLEVALUESTRING" else one


def field_rule(field: Field, any_value: bool = False) -> FieldRule:
    pattern = value_pattern(field, any_value)
    free_from = _FREE_FROM.get(pattern, NO_FREE_DIGITS)
    return FieldRule(field.tag, re.compile(pattern, re.ASCII), free_from)


def explain_value(field: Field, value: str) -> Flaw:
    """What is wrong with a value that `value_pattern` does not match."""
    label = f"{field.name}({field.tag})"
    if not value:
        return Flaw(EMPTY_VALUE, field.tag, f"{label} is empty: give a value or leave the tag out")
    pattern, words = _format(field)
    if not re.fullmatch(pattern, value, re.ASCII):
        return Flaw(BAD_FORMAT, field.tag, f"{label} must be {words}, not {quoted(value)}")
    legal = " ".join(field.values) if len(field.values) <= _VALUES_LISTED else "FIX's values"
    return Flaw(BAD_VALUE, field.tag, f"{label} must be one of {legal}, not {quoted(value)}")
