"""Brings one of Python 3.12's changes to 3.11, for the venue's own process."""

from enum import EnumType


def speed_up_enums() -> None:
    """The hook finds nothing that is not found without it, and 3.12 removed it.

    While it is there, reading `Side.BUY` takes five times as long, and the plain build reads about
    fifty such names for each order.
    """
    if "__getattr__" in vars(EnumType):
        delattr(EnumType, "__getattr__")
