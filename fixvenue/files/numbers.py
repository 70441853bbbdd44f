"""Numbers as people and spreadsheets write them. What could be read two ways is refused."""

import re
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

from fixvenue_exchange.prices import DOLLAR, MAX_PRICE

MAX_SIZE: Final = 999_999_999

_PLAIN: Final = re.compile(r"([0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_THREE_PLACES: Final = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_COMMA_GROUPS: Final = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_POINT_GROUPS: Final = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?")
_GROUP_SPACE: Final = re.compile(r"(?<=[0-9])[ '\u2019\xa0\u202f](?=[0-9]{3}(?![0-9]))")


class Ambiguous(ValueError):
    """The value could mean two things, and so could others like it in the file."""


class DecimalMarks:
    """Alone, 1.234 is a decimal. In a file that also has 12,50 it may well be thousands."""

    def __init__(self) -> None:
        self._examples: dict[str, str] = {}  # by the last mark in them
        self._doubtful = ""
        self._what = ""

    def note(self, text: str, what: str = "price") -> None:
        """Raises Ambiguous once the file's prices have shown both."""
        if marks := re.findall("[.,]", text):
            self._examples.setdefault(marks[-1], text)
            if not self._doubtful and _THREE_PLACES.fullmatch(_bare(text)):
                self._doubtful, self._what = text, what
        if self._doubtful and len(self._examples) > 1:
            other = self._examples["," if "." in self._doubtful else "."]
            raise Ambiguous(
                f"the {self._what} {self._doubtful!r} could be in thousands, since the file also "
                f"has {other!r}; write {self._what}s with one decimal mark and no grouping"
            )


def _bare(text: str) -> str:
    return _GROUP_SPACE.sub("", text.strip().removeprefix("+").strip("$ \xa0"))


def read_decimal(text: str, delimiter: str) -> Decimal:
    """A file with semicolons between cells is taken to use the comma as its decimal mark."""
    digits = _bare(text)
    if _THREE_PLACES.fullmatch(digits):
        if "," in digits and delimiter != ";":
            raise Ambiguous(
                f"the comma in {text.strip()!r} could mark thousands or decimals; "
                "write numbers with a decimal point and no grouping"
            )
    elif _COMMA_GROUPS.fullmatch(digits):
        digits = digits.replace(",", "")
    elif _POINT_GROUPS.fullmatch(digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise ValueError(f"{text.strip()!r} is not a number of 0 or more")
    return Decimal(digits)


def read_price(text: str, delimiter: str) -> int:
    """Rounded to $0.0001, since tapes print some trades more finely. An empty cell is 0."""
    if not text.strip():
        return 0
    price = int((read_decimal(text, delimiter) * DOLLAR).to_integral_value(ROUND_HALF_UP))
    if price > MAX_PRICE:
        raise ValueError(f"the price {text.strip()} is above {MAX_PRICE // DOLLAR:,}")
    return price


def read_size(text: str, delimiter: str) -> int:
    """A whole number, so three digits after a mark are thousands. An empty cell is 0."""
    size = _read_quantity(text, delimiter)
    if size != size.to_integral_value() or size > MAX_SIZE:
        raise ValueError(f"the size {text.strip()} is not a whole number up to {MAX_SIZE:,}")
    return int(size)


def read_volume(text: str, delimiter: str, marks: DecimalMarks) -> int:
    """A trade's size. Part of a share is dropped, but a trade of less than one counts as one."""
    size = _read_quantity(text, delimiter)
    if size > MAX_SIZE:
        raise ValueError(f"the size {text.strip()} is above {MAX_SIZE:,}")
    if size == size.to_integral_value():
        return int(size)
    marks.note(text, "size")
    return max(1, int(size))


def _read_quantity(text: str, delimiter: str) -> Decimal:
    digits = text.strip()
    if _THREE_PLACES.fullmatch(digits):
        decimal_mark = "," if delimiter == ";" else "."
        if decimal_mark not in digits:
            digits = re.sub("[.,]", "", digits)
        elif digits.endswith("00"):  # a program would not have written the zeros of a fraction
            raise Ambiguous(f"the size {digits!r} could be in thousands; write digits only")
    return read_decimal(digits or "0", delimiter)
