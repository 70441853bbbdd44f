"""The words that users write for an order's terms, and the FIX code of each."""

from collections.abc import Iterable, Mapping
from typing import Final

SIDES: Final = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
TIMES_IN_FORCE: Final = {
    "day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtx": "5", "gtd": "6", "rho": "R",
    "open": "2", "close": "7", "pre": "E", "ptd": "T", "ptx": "X",
}  # fmt: skip
PEGS: Final = {
    "primary": "R", "market": "P", "midpoint": "M", "midpoint-unlocked": "m",
    "alternate-midpoint": "L",
}  # fmt: skip
LATE: Final = "r"  # the ExecInst(18) of a late limit order, on open or on close
ROUTINGS: Final = {
    "routable": "R", "book-only": "B", "post-only": "P", "partial-post-only": "Q",
    "aggressive": "X", "super-aggressive": "S", "super-aggressive-odd-lot": "K",
    "non-displayed-swap": "N",
}  # fmt: skip
DISPLAYS: Final = {
    "slide": "S", "slide-multiple": "M", "slide-unless-crossed": "L", "adjust": "P",
    "adjust-multiple": "m", "cancel-back": "R", "hidden": "I", "hidden-cancel-back": "r",
    "displayed-peg": "v", "no-rescrape": "N",
}  # fmt: skip
ATTRIBUTIONS: Final = {"mpid": "Y", "retail": "R"}
RISK_RESETS: Final = {"mpid": "F", "symbol": "S", "risk-group": "C"}
PURGE_ANSWERS: Final = {"each": "M", "summary": "S", "both": "B"}


def code_of(codes: Mapping[str, str], word: str, what: str) -> str:
    """A word may be in either case, with hyphens or underscores. Raises ValueError."""
    code = codes.get(word.lower().replace("_", "-"))
    if code is None:
        raise ValueError(f"the {what} is one of {', '.join(codes)}, not {word!r}")
    return code


def risk_reset_code(scopes: str | Iterable[str]) -> str:
    """RiskReset(7692), for one scope or several. Raises ValueError."""
    words = [scopes] if isinstance(scopes, str) else scopes
    return "".join(code_of(RISK_RESETS, word, "risk reset") for word in words)


def tif_in_words(word: str) -> str:
    return f"on {word}" if word in ("open", "close") else word.upper()


def word_of(codes: Mapping[str, str], code: str) -> str | None:
    return next((word for word, each in codes.items() if each == code), None)
