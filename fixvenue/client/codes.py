"""The words that users write for an order's terms, and the FIX code of each."""

from collections.abc import Mapping
from typing import Final

SIDES: Final = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
TIMES_IN_FORCE: Final = {
    "day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtx": "5", "gtd": "6", "rho": "R",
}  # fmt: skip
PEGS: Final = {"primary": "R", "market": "P", "midpoint": "M", "midpoint-unlocked": "m"}
ROUTINGS: Final = {
    "routable": "R", "book-only": "B", "post-only": "P", "partial-post-only": "Q",
    "aggressive": "X", "super-aggressive": "S", "super-aggressive-odd-lot": "K",
}  # fmt: skip
DISPLAYS: Final = {
    "slide": "S", "slide-multiple": "M", "slide-unless-crossed": "L", "adjust": "P",
    "adjust-multiple": "m", "cancel-back": "R", "hidden": "I", "hidden-cancel-back": "r",
    "displayed-peg": "v",
}  # fmt: skip


def code_of(codes: Mapping[str, str], word: str, what: str) -> str:
    """A word may be in either case, with hyphens or underscores. Raises ValueError."""
    code = codes.get(word.lower().replace("_", "-"))
    if code is None:
        raise ValueError(f"the {what} is one of {', '.join(codes)}, not {word!r}")
    return code


def word_of(codes: Mapping[str, str], code: str) -> str | None:
    return next((word for word, each in codes.items() if each == code), None)
