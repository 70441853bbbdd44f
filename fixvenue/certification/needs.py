"""The features that a case needs of a client, read from the requests that it asks for."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from fixvenue.scenarios.language import Script, Step
from fixvenue.scenarios.terms import CLIENT, Fields, Order

# A tag needs its feature whatever its value, or else the feature of that value.
_BY_TAG: Final = {
    99: "stop", 110: "minimum-quantity", 111: "reserve", 7928: "self-match", 8020: "random-reserve",
    7692: "lockout", 7699: "risk-group",
}  # fmt: skip
_BY_VALUE: Final = {
    18: {"R": "peg", "P": "peg", "f": "iso", "r": "late", **dict.fromkeys("MmL", "midpoint")},
    40: {"1": "market"},
    54: {"5": "short", "6": "short-exempt"},
    59: {
        "1": "gtc", "3": "ioc", "4": "fok", "5": "gtx", "6": "gtd", "R": "rho", "2": "on-open",
        "7": "on-close", "E": "pre", "T": "ptd", "X": "ptx",
    },
    9303: {
        "R": "routing", "B": "book-only", "P": "post-only", "Q": "partial-post-only",
        "N": "non-displayed-swap", **dict.fromkeys("XSK", "re-route"),
    },
    9479: {
        "I": "hidden", "r": "hidden", "R": "cancel-back", "v": "displayed-peg",
        **dict.fromkeys("SMLPmN", "sliding"),
    },
}  # fmt: skip

FEATURES: Final = frozenset({"replace", "status", "purge", "purge-summary"}).union(
    _BY_TAG.values(), *(each.values() for each in _BY_VALUE.values())
)


def needs_of(script: Script) -> list[str]:
    """Those that it declares, and those of its steps."""
    derived = [feature for step in script.steps for feature in _of_step(step)]
    return list(dict.fromkeys([*script.needs, *derived]))


def _of_step(step: Step) -> Iterator[str]:
    if isinstance(step.argument, Order) and step.argument.by == CLIENT:
        yield from _of_fields(step.argument.fields(step.action, date.today()))
    elif step.replace:
        yield "replace"
        yield from _of_fields(step.replace.changes())
    elif step.status:
        yield "status"
    elif purge := step.purge:
        yield "purge"
        yield from ["purge-summary"] * (purge.answer != "each") + ["lockout"] * purge.lockout


def _of_fields(fields: Fields) -> Iterator[str]:
    for tag, text in fields.items():
        if tag in _BY_TAG:
            yield _BY_TAG[tag]
        features = _BY_VALUE.get(tag, {})
        yield from (features[code[0]] for code in text.split() if code[0] in features)
