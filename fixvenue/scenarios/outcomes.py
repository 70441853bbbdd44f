"""What a step expects to happen to orders, what the reports say happened, and their comparison."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Final

from pydantic import PlainValidator, WithJsonSchema

from fixvenue.client.message import Message
from fixvenue.scenarios.values import DOLLARS_PATTERN, NAME_PATTERN, matching

_VERBS: Final = (
    "accepted|cancelled|replaced|rejected|refused|pending|restated|busted|corrected|status|"
    "purged|unanswered"
)
# Groups: order, size, price, other order, away venue, verb, reason, fields.
_GRAMMAR: Final = (
    f"({NAME_PATTERN}) "
    f"(?:fills ([0-9]{{1,12}}) at ({DOLLARS_PATTERN})(?: with ({NAME_PATTERN})| on ([A-Z0-9]+))?"
    f"|({_VERBS})(?: ([A-Za-z0-9]))?)"
    "((?: [0-9]{1,9}=[^ ]+)*)"
)
_FORMS: Final = (
    "an order's id and what happens to it, as in `a fills 100 at 10.00` (then `with b` or "
    f"`on ARCA` if you wish) or `a cancelled N`. The other words are {_VERBS.replace('|', ', ')}"
)
_BY_TRANS_TYPE: Final = {"1": "busted", "2": "corrected", "3": "status"}
_BY_EXEC_TYPE: Final = {
    "0": "accepted", "1": "fills", "2": "fills", "4": "cancelled", "5": "replaced",
    "6": "pending", "E": "pending", "8": "rejected", "D": "restated",
    "F": "fills", "G": "corrected", "H": "busted", "I": "status", "C": "cancelled",  # FIX 4.4
}  # fmt: skip
_OTHER_ANSWERS: Final = ("rejected", "refused", "pending", "unanswered")
_DECREMENT: Final = "5"  # ExecRestatementReason(378)
_NUMBER: Final = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)")


@dataclass(frozen=True)
class Outcome:
    order: str
    verb: str
    size: int | None = None
    price: Decimal | None = None
    other: str | None = None  # the resting order of a fill
    away: str | None = None  # the venue of a routed fill
    reason: str | None = None
    fields: tuple[tuple[int, str], ...] = ()

    def __str__(self) -> str:
        words = [
            f"{self.order} {self.verb}",
            self.size is not None and f"{self.size} at {self.price}",
            self.other and f"with {self.other}",
            self.away and f"on {self.away}",
            self.reason,
            *(f"{tag}={value}" for tag, value in self.fields),
        ]
        return " ".join(word for word in words if word)


@dataclass(frozen=True)
class Report:
    """A message from the venue about one of the scenario's orders."""

    outcome: Outcome
    message: Message

    def satisfies(self, expected: Outcome) -> bool:
        actual = self.outcome
        return (
            (actual.verb, actual.size, actual.price)
            == (expected.verb, expected.size, expected.price)
            and expected.reason in (None, actual.reason)
            and (actual.away == expected.away or not (expected.away or expected.other))
            and all(same_value(self.message.get(tag), value) for tag, value in expected.fields)
        )


def _read_outcome(value: object) -> Outcome:
    order, size, price, other, away, verb, reason, rest = matching(_GRAMMAR, value, _FORMS).groups()
    fields = tuple((int(tag), text) for tag, text in (pair.split("=", 1) for pair in rest.split()))
    if verb:
        return Outcome(order, verb, reason=reason, fields=fields)
    return Outcome(order, "fills", int(size), Decimal(price), other, away, fields=fields)


Expectation = Annotated[
    Outcome,
    PlainValidator(_read_outcome),
    WithJsonSchema({"type": "string", "pattern": f"^{_GRAMMAR}$"}),
]


def same_value(actual: str | None, expected: str) -> bool:
    """FIX lets a number be written in many ways."""
    if actual and _NUMBER.fullmatch(actual) and _NUMBER.fullmatch(expected):
        return Decimal(actual) == Decimal(expected)
    return actual == expected


def read_report(order: str, message: Message, home_venue: str) -> Report:
    letter = message[58][0] if message.get(58, "")[1:3] == ": " else None
    if message.type == "9":
        return Report(Outcome(order, "refused", reason=message.get(102)), message)
    if message.type in ("3", "j"):
        return Report(Outcome(order, "rejected"), message)
    if message.get(150) == "M":
        return Report(Outcome(order, "purged"), message)
    verb = _BY_TRANS_TYPE.get(message.get(20, "")) or _BY_EXEC_TYPE[message[150]]
    if verb != "fills":
        return Report(Outcome(order, verb, reason=letter), message)
    away = None if message.get(375) == home_venue else message.get(375)
    return Report(Outcome(order, verb, int(message[32]), Decimal(message[31]), away=away), message)


def with_plain_answer(expected: Sequence[Outcome], order: str, plain: str) -> list[Outcome]:
    """A request is taken to succeed, unless the step says how else it is answered."""
    if any(each.order == order and each.verb in (plain, *_OTHER_ANSWERS) for each in expected):
        return list(expected)
    return [Outcome(order, plain), *expected]


def difference(
    expected: Sequence[Outcome], reports: Sequence[Report], sessions: dict[str, str]
) -> str | None:
    """Why these are not the reports that were expected. `sessions` is each order's owner."""
    due: list[Outcome] = []
    for outcome in expected:
        if outcome.verb != "unanswered":
            due.append(outcome)
        if outcome.other:
            due.append(replace(outcome, order=outcome.other, other=outcome.order, fields=()))
    restated = {outcome.order for outcome in due if outcome.verb == "restated"}
    unmatched = [
        (place, report)
        for place, report in enumerate(reports)
        if not _is_optional(report) or report.outcome.order in restated
    ]
    latest_resting: dict[str, tuple[int, str]] = {}
    for outcome in due:
        found = next((each for each in unmatched if each[1].outcome.order == outcome.order), None)
        if found is None:
            return f'"{outcome}" did not happen'
        place, report = found
        if not report.satisfies(outcome):
            return f'expected "{outcome}", but "{describe(report, outcome)}"'
        unmatched.remove(found)
        if outcome.other and not any(outcome is each for each in expected):
            # Only within one session does the order of arrival show who traded first.
            earlier_place, earlier = latest_resting.get(sessions[outcome.order], (-1, ""))
            if place < earlier_place:
                return f"{outcome.order} traded ahead of {earlier}"
            latest_resting[sessions[outcome.order]] = place, outcome.order
    return f'"{describe(unmatched[0][1])}" was not expected' if unmatched else None


def describe(report: Report, beside: Outcome | None = None) -> str:
    """The report in the scenario's words, with the fields that `beside` asks about."""
    asked = beside.fields if beside else ()
    fields = tuple((tag, report.message.get(tag, "(absent)")) for tag, _ in asked)
    text = report.message.get(58, "").removeprefix(f"{report.outcome.reason}: ")
    return f"{replace(report.outcome, fields=fields)}{f' ({text})' if text else ''}"


def _is_optional(report: Report) -> bool:
    """Restatements other than a decrement depend on the session's settings, not on the rules."""
    return report.outcome.verb == "restated" and report.message.get(378) != _DECREMENT
