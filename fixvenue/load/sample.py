"""What one process saw over a short spell. Percentiles are worked out elsewhere, off its clock."""

import re
from array import array
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Final

SAMPLE_NS: Final = 250_000_000
REASON_LIMIT: Final = 20  # kinds of refusal that are told apart
REASON_CHARACTERS: Final = 200
OTHER_REASONS: Final = "(other reasons)"

# A quoted value, or a word with a digit in it, unless it is a tag as in Price(44).
_VALUE: Final = re.compile(r"('[^']*'|#|(?<![\w.])(?!\d+\))[^\W\d]*\d(?:[.,]?\w)*)")

_times = partial(array, "q")


@dataclass
class Sample:
    index: int = 0  # which spell of SAMPLE_NS since the start
    sent: Counter[str] = field(default_factory=Counter)  # by kind
    latency_us: "array[int]" = field(default_factory=_times)  # from due to answered
    service_us: "array[int]" = field(default_factory=_times)  # from sent to answered
    lateness_us: "array[int]" = field(default_factory=_times)  # from due to sent
    last_answer_ns: int = 0
    reports: int = 0
    fills: int = 0
    too_late: int = 0  # cancels and replaces of orders that were done by then
    rejected: Counter[str] = field(default_factory=Counter)  # by the acceptor's text


@dataclass
class Ending:
    """How one process finished."""

    stopped_ns: int | None = None  # if it stopped before the schedule did
    unsent: int = 0
    held_back: bool = False  # the acceptor fell so far behind that sending had to wait
    unanswered: Counter[str] = field(default_factory=Counter)  # by kind
    unanswered_examples: list[str] = field(default_factory=list)
    left_open: int = 0
    problems: list[str] = field(default_factory=list)


def count_reason(reasons: Counter[str], text: str, count: int = 1) -> None:
    """Texts that differ only in their values are counted as one, with # where they differ."""
    text = text[:REASON_CHARACTERS]
    if text not in reasons:
        parts = _split(text)
        alike = next((known for known in reasons if _split(known)[::2] == parts[::2]), None)
        if alike is not None:
            pairs = zip(parts, _split(alike), strict=True)
            text = "".join(one if one == other else "#" for one, other in pairs)
            count += reasons.pop(alike)
        elif len(reasons) >= REASON_LIMIT:
            text = OTHER_REASONS
    reasons[text] += count


@lru_cache(maxsize=10 * REASON_LIMIT)
def _split(text: str) -> list[str]:
    """Words and values by turns."""
    return _VALUE.split(text)
