"""Where a certification stands. The API, the checklist and the reports all show these values."""

import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict, Field, computed_field

from fixvenue.fix_text import split_fields
from fixvenue.scenarios.failure import side_by_side

SYNC_PREFIX: Final = "SYNC-"  # of a TestReqID
ROUTINE_TAGS: Final = ("8", "9", "10", "49", "52", "56", "60")

Action = Literal["log-on", "log-out", "send", "answer", "wait", "decide"]
CaseState = Literal[
    "waiting", "running", "passed", "failed", "skipped", "not-reached", "unsupported"
]
RETRIABLE: Final = ("failed", "skipped")

_FIGURE: Final = re.compile(
    r"([+-]?) ?\$?((?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]*)(?:\.[0-9]*)?) ?(?:shares?|contracts?)?"
)


def read_figure(typed: str) -> Decimal | None:
    """As a person writes one: 300, -1,000 shares or $10.05."""
    match = _FIGURE.fullmatch(typed.strip().lower())
    return Decimal(match[1] + match[2].replace(",", "")) if match and match[2].strip(".") else None


def seconds_until(deadline: datetime) -> int:
    return max(0, round((deadline - datetime.now(UTC)).total_seconds()))


class Value(BaseModel):
    model_config = ConfigDict(frozen=True)


class Choice(Value):
    """What the command line chose. A resumed run chooses the same."""

    plan: str = "full"
    only: list[str] = []
    supports: list[str] | None = Field(default=None, description="Null: as the plan says, or all.")
    without: list[str] = []
    symbol: str | None = None
    price: Decimal | None = None
    lot: int | None = None


class Prompt(Value):
    """What the client, or the person driving it, is to do now."""

    number: int = Field(description="Counts up through the run. Act on each number once.")
    case: str
    action: Action = Field(
        description="For `wait`, the client's engine must act by itself. For `decide`, which only "
        "an attended run has, the case has failed: retry it, or skip to go on."
    )
    text: str = Field(description="The instruction, in words.")
    note: str | None = None
    msg_type: str | None = Field(default=None, description="For `send`: D, F, G, H or 1.")
    fields: dict[int, str] = Field(
        default={}, description="For `send`: the terms by tag. The client adds its ids and times."
    )
    order: str | None = Field(
        default=None, description="The order concerned, by the ClOrdID that it was entered with."
    )
    figure: str | None = Field(
        default=None, description="For `answer`: position, leaves or average_price."
    )
    deadline: datetime | None = Field(default=None, description="Null if there is no limit.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def seconds_left(self) -> int | None:
        return seconds_until(self.deadline) if self.deadline else None


class Entry(Value):
    """A line of a case's transcript."""

    time: datetime
    source: Literal["client", "venue", "lost", "event", "step"] = Field(
        description="`lost` is a message of the venue's that the client was not sent intact."
    )
    text: str = Field(description="A FIX message, with | for SOH, or words.")

    @property
    def gist(self) -> str:
        if self.source in ("step", "event"):
            return self.text
        fields = split_fields(self.text, "|")
        return "".join(f"{tag}={value}|" for tag, value in fields if tag not in ROUTINE_TAGS)

    @property
    def is_news(self) -> bool:
        """It is a message, and not one by which the venue only waits for the client to catch up."""
        return self.source not in ("step", "event") and f"|112={SYNC_PREFIX}" not in self.text


Transcripts = dict[str, list[list[Entry]]]  # by case: one for each attempt


class Finding(Value):
    reason: str
    place: str = Field(default="", description="The file and line of the step.")
    expected: list[str] = []
    actual: list[str] = []
    messages: list[Entry] = Field(default=[], description="Those that show the fault.")
    histories: dict[str, list[str]] = {}

    def as_text(self) -> str:
        lines = [self.reason, *side_by_side(self.expected, self.actual)]
        return "\n".join([*lines, *(f"  {each.source:7}{each.gist}" for each in self.messages)])


class Attempt(Value):
    state: Literal["passed", "failed", "skipped", "interrupted"]
    started: datetime
    seconds: float
    finding: Finding | None = None


class Case(Value):
    name: str
    group: str
    about: str
    required: bool
    needs: list[str] = Field(description="The features that a client needs for it.")
    state: CaseState
    seconds: float = 0
    finding: Finding | None = Field(default=None, description="Why it did not pass.")
    attempts: list[Attempt] = Field(default=[], description="Those that are over, oldest first.")

    @property
    def blocks(self) -> bool:
        return self.required and self.state != "passed"


class Progress(Value):
    plan: str
    profile: str
    rules: int = Field(default=2014, description="The rulebook's year.")
    dialect: str
    comp_id: str = Field(description="The venue's.")
    started: datetime
    attended: bool = Field(default=False, description="A person is there, and may retry cases.")
    choice: Choice | None = None
    deadline: datetime | None = Field(default=None, description="When the run times out.")
    state: Literal["running", "passed", "failed"] = "running"
    client: str | None = Field(default=None, description="The first CompID to log on.")
    fix_version: str | None = None
    step: Prompt | None = Field(default=None, description="Null while the venue is acting.")
    hint: str | None = Field(default=None, description="Why the latest Logon was refused.")
    cases: list[Case]

    @property
    def venue(self) -> str:
        return self.profile if self.rules == 2014 else f"{self.profile}-{self.rules}"

    def count(self, *states: CaseState) -> int:
        return sum(case.state in states for case in self.cases)

    def summary(self) -> str:
        required = [case for case in self.cases if case.required]
        optional = [c for c in self.cases if not c.required and c.state != "unsupported"]
        parts = [
            f"{sum(case.state == 'passed' for case in cases)} of {len(cases)} {kind} cases passed"
            for kind, cases in (("required", required), ("optional", optional))
            if cases
        ]
        passed = [case for case in self.cases if case.state == "passed"]
        if retried := sum(any(a.state == "failed" for a in case.attempts) for case in passed):
            parts.append(f"{retried} passed after failing")
        if unsupported := self.count("unsupported"):
            parts.append(f"{unsupported} left out as unsupported")
        return "; ".join(parts)
