"""What every section of the settings is built from."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    field_validator,
)

from fixvenue_exchange.prices import MAX_PRICE, format_price, parse_price


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @field_validator("*", mode="wrap")
    @classmethod
    def _true_is_no_number(cls, value: object, validate: ValidatorFunctionWrapHandler) -> object:
        result = validate(value)
        if isinstance(value, bool) and not isinstance(result, bool):
            raise ValueError("must be a number, not true or false")
        return result


def _read_amount(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError("must be a number of dollars, such as 10.25")
    # A float's repr is the shortest text that reads back as it, which is what the user wrote.
    return parse_price(value if isinstance(value, str) else f"{Decimal(str(value)):f}")


def _read_price(value: object) -> int:
    price = _read_amount(value)
    if not 0 < price <= MAX_PRICE:
        raise ValueError(f"must be above 0 and at most {format_price(MAX_PRICE)}")
    return price


def _read_path(value: object, info: ValidationInfo) -> Path:
    """Text is from the settings file and is relative to it. A Path is taken as it stands."""
    if isinstance(value, Path):
        return value
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError("must be the path of a file or folder")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / (Path.home() / value[2:] if value.startswith("~/") else value)


_IN_DOLLARS = (
    PlainSerializer(format_price, return_type=str, when_used="json"),
    WithJsonSchema({"type": ["string", "number"], "examples": ["10.25"]}, mode="validation"),
)

# Given in dollars, as text or a number; held in units of $0.0001; written to JSON as decimal text.
Price = Annotated[int, BeforeValidator(_read_price), *_IN_DOLLARS]
# The same, but zero and negative amounts are allowed.
Amount = Annotated[int, BeforeValidator(_read_amount), *_IN_DOLLARS]

FilePath = Annotated[Path, BeforeValidator(_read_path)]
Port = Annotated[int, Field(ge=0, le=65535)]
