"""What several commands' options and arguments have in common."""

from enum import StrEnum
from typing import Any

import typer


class FixVersion(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"


def option(metavar: str, words: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=words, **details)


def as_listed(symbol: str) -> str:
    """In capitals, unless its case has a meaning: BACpB is a preferred, and BACPB is not."""
    return symbol if any(letter.isupper() for letter in symbol[1:]) else symbol.upper()
