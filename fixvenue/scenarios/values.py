"""The kinds of value that steps are made of."""

import re
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Final, NamedTuple

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

NAME_PATTERN: Final = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"
DOLLARS_PATTERN: Final = r"(?:[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})"
_COUNT: Final = "[0-9]{1,12}"
_TIME_OF_DAY: Final = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,6})?"
_DATED_TIME: Final = rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}T{_TIME_OF_DAY}(?:Z|[+-][0-9:]{{5}})?"


class Part(BaseModel):
    nullable: ClassVar[tuple[str, ...]] = ()  # the keys for which null means something

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _is_not_empty(cls, value: object, info: ValidationInfo) -> object:
        """`price:` with nothing after it must not make a market order."""
        if value is None and info.field_name not in cls.nullable:
            raise ValueError("has no value")
        return value


class Level(NamedTuple):
    size: int
    price: Decimal

    def __str__(self) -> str:
        return f"{self.size} at {self.price}"


class Span(NamedTuple):
    low: int
    high: int

    def __str__(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low} to {self.high}"


def matching(pattern: str, value: object, what: str) -> re.Match[str]:
    text = " ".join(value.split()) if isinstance(value, str) else None
    if text is None or (match := re.fullmatch(pattern, text)) is None:
        raise ValueError(f"must be {what}" + ("" if text is None else f", not {text[:60]!r}"))
    return match


def _text(pattern: str, what: str) -> BeforeValidator:
    return BeforeValidator(lambda value: matching(pattern, value, what)[0])


def _schema(pattern: str, *other_types: str) -> WithJsonSchema:
    return WithJsonSchema({"type": ["string", *other_types], "pattern": f"^{pattern}$"})


_LEVEL: Final = f"({_COUNT}) at ({DOLLARS_PATTERN})"
_SPAN: Final = f"({_COUNT})(?: to ({_COUNT}))?"
_SIGNED: Final = f"[+-]?{DOLLARS_PATTERN}"
_MOMENT: Final = f"(?:{_TIME_OF_DAY}|{_DATED_TIME})"
_FIELD: Final = "[ -~\xa0-\xff]+"


def _read_level(value: object) -> Level:
    size, price = matching(_LEVEL, value, "a size and a price, such as 100 at 10.25").groups()
    return Level(int(size), Decimal(price))


def _read_span(value: object) -> Span:
    low, high = matching(_SPAN, value, "a size, or a range such as 600 to 1400").groups()
    return Span(int(low), int(high or low))


class _OneOrMore:
    """Lets a list of one be written as that one."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        listed = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
        return listed.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler(core)
        return {"anyOf": [schema, schema["items"]]}


OneOrMore: Final = _OneOrMore()

Name = Annotated[
    str,
    _text(NAME_PATTERN, "one word of letters, digits, - and _"),
    _schema(NAME_PATTERN, "integer"),
]
Count = Annotated[int, _text(_COUNT, "a whole number, such as 1000")]
Dollars = Annotated[
    Decimal, _text(DOLLARS_PATTERN, "a price, such as 10.25"), _schema(DOLLARS_PATTERN, "number")
]
Signed = Annotated[Decimal, _text(_SIGNED, "a number, such as -0.01"), _schema(_SIGNED, "number")]
TimeOfDay = Annotated[str, _text(_TIME_OF_DAY, "a time such as 09:30:00"), _schema(_TIME_OF_DAY)]
Moment = Annotated[
    str, _text(_MOMENT, "a time such as 09:30:00 or 2030-01-15T09:30:00"), _schema(_MOMENT)
]
FieldText = Annotated[str, _text(_FIELD, "printable Latin-1 text"), _schema(_FIELD, "number")]
BookLevel = Annotated[Level, PlainValidator(_read_level), _schema(_LEVEL)]
SizeSpan = Annotated[Span, PlainValidator(_read_span), _schema(_SPAN, "integer")]
