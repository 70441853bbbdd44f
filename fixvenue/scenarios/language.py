"""The scenario language. These models check users' files and are the published JSON Schema."""

from typing import Annotated, Any, Final, Literal, Self, get_args

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from fixvenue.scenarios.fault_names import FaultName
from fixvenue.scenarios.outcomes import Expectation
from fixvenue.scenarios.responses import Response
from fixvenue.scenarios.terms import CLIENT, Order, Purge, Replace
from fixvenue.scenarios.values import (
    BookLevel,
    Count,
    Dollars,
    FieldText,
    Moment,
    Name,
    OneOrMore,
    Part,
    Signed,
    SizeSpan,
)
from fixvenue.settings.fix import SessionControls

Profile = Literal["bzx", "byx", "options"]
Year = Annotated[
    Literal[2014, 2026],
    BeforeValidator(lambda text: {"2014": 2014, "2026": 2026}.get(str(text), text)),
]
Duty = Literal[
    "logs-on", "sends-heartbeat", "sends-test-request", "answers-test-request", "asks-for-resend",
    "resends", "notices-silence", "answers-logout", "logs-out",
]  # fmt: skip

PROFILES: Final[tuple[Profile, ...]] = get_args(Profile)
YEARS: Final = (2014, 2026)
ALL_SESSIONS: Final = "all"
AWAY_VENUE: Final = "ARCA"  # the one that every profile has


class Quote(Part):
    """An away venue's quote. A side that is left out has none."""

    nullable = ("bid", "ask")

    bid: Dollars | None = None
    bid_size: Count = 100
    ask: Dollars | None = None
    ask_size: Count = 100
    venue: Name = AWAY_VENUE


class Trade(Part):
    price: Dollars
    size: Count = 100
    venue: Name = AWAY_VENUE
    conditions: FieldText | None = Field(default=None, description="Sale conditions, such as FI.")


class Bands(Part):
    """With neither price, there are no bands."""

    nullable = ("lower", "upper")

    lower: Dollars | None = None
    upper: Dollars | None = None


class Away(Part):
    venue: Name = AWAY_VENUE
    latency_ms: Count | None = Field(default=None, description="On the venue's clock.")
    fill_ratio: float | None = Field(default=None, ge=0, le=1)
    accessible: bool | None = None
    self_help: bool | None = None


class Listing(Part):
    prev_close: Dollars | None = None
    tier: Count | None = None
    round_lot: Count | None = None
    automatic: bool | None = Field(default=None, description="It works out its own bands.")
    listed: bool | None = Field(default=None, description="BZX lists it, so it has auctions.")
    all_pennies: bool | None = Field(
        default=None, description="An options series trades in cents at any price."
    )


class Fault(Part):
    kind: FaultName
    session: FieldText = Field(default=CLIENT, description="client, a CompID, or all.")
    count: Count | None = Field(
        default=None, description="How many times it applies; once by default."
    )
    until_cleared: bool | None = None
    delay_ms: Count | None = None
    msg_types: list[Name] | None = Field(default=None, description="The MsgTypes to affect.")
    text: FieldText | None = Field(default=None, description="Text(58) for reject_orders.")


class Controls(SessionControls):
    """Only what is given is changed."""

    session: FieldText = Field(default=CLIENT, description="client, or a CompID.")


class Correction(Part):
    id: Name = Field(description="The order whose latest fill is corrected.")
    price: Dollars


class Book(Part):
    """The whole displayed book, best price first. A side that is left out must be empty."""

    bids: list[BookLevel] = Field(default=[])
    asks: list[BookLevel] = Field(default=[])


class Check(Part):
    @model_validator(mode="after")
    def _checks_something(self) -> Self:
        if self.model_fields_set <= {"id"}:
            raise ValueError("names no figure to check")
        return self


class OrderCheck(Check):
    """Only what is given is checked. A price of null means that the order has none."""

    nullable = ("ranked_price", "display_price")

    id: Name
    filled: SizeSpan | None = None
    leaves: SizeSpan | None = None
    displayed: SizeSpan | None = None
    ranked_price: Dollars | None = None
    display_price: Dollars | None = None


class MarketCheck(Check):
    """Only what is given is checked. A price of null means that there is none."""

    nullable = ("bid", "ask", "last_sale", "lower", "upper", "indicative_price")

    bid: Dollars | None = Field(default=None, description="The national best bid.")
    ask: Dollars | None = Field(default=None, description="The national best offer.")
    last_sale: Dollars | None = None
    lower: Dollars | None = Field(default=None, description="The lower band.")
    upper: Dollars | None = Field(default=None, description="The upper band.")
    luld_state: Literal["normal", "straddle", "limit"] | None = None
    halted: bool | None = None
    restriction: bool | None = None
    indicative_price: Dollars | None = Field(default=None, description="Of the next auction.")
    imbalance: Signed | None = Field(default=None, description="Its shares to buy, less to sell.")


class Question(Part):
    id: Name = Field(description="The order that the question is about.")
    figure: Literal["position", "leaves", "average_price"]
    answer: Signed = Field(description="The right answer, which the client is not shown.")


def _action(description: str) -> Any:
    return Field(default=None, description=description)


def _one_action(schema: dict[str, Any]) -> None:
    schema["oneOf"] = [{"required": [action]} for action in ACTIONS]


class Step(Part):
    """One action or check, and the reports that it must cause: those and no others."""

    model_config = ConfigDict(json_schema_extra=_one_action)

    buy: Order | None = _action("Enter an order to buy.")
    sell: Order | None = _action("Enter an order to sell.")
    short: Order | None = _action("Enter an order to sell short.")
    short_exempt: Order | None = _action("Enter an order to sell short exempt.")
    replace: Replace | None = _action("Ask to replace an order.")
    cancel: Name | None = _action("Ask to cancel the order with this id.")
    status: Name | None = _action("Ask for the status of the order with this id.")
    purge: Purge | None = _action("Ask to cancel many of the firm's orders.")
    quote: Quote | None = _action("Set an away venue's quote.")
    trade: Trade | None = _action("Print an away venue's trade.")
    bands: Bands | None = _action("Set or remove the price bands.")
    restriction: bool | None = _action("Turn the short sale restriction on or off.")
    halt: bool | None = _action("Halt or resume the symbol.")
    circuit_breaker: Count | None = _action("Declare a market-wide halt of this level.")
    clock: Moment | None = _action("Set the venue's clock, in Eastern time.")
    advance_s: Dollars | None = _action("Move the venue's clock on by this many seconds.")
    away: Away | None = _action("Change how an away venue behaves.")
    listing: Listing | None = _action("List the symbol, or change its listing.")
    controls: Controls | None = _action("Change a session's risk controls.")
    fault: Fault | None = _action("Set a fault.")
    respond: Response | None = _action("Add a response rule, by default for the client alone.")
    wait_ms: Count | None = _action("Let real time pass, for a response rule that waits.")
    clear: Literal["faults", "responses"] | None = _action("Clear those that the scenario set.")
    cancel_unasked: Name | None = _action("The venue cancels the order with this id.")
    bust: Name | None = _action("The venue breaks the latest fill of the order with this id.")
    correct: Correction | None = _action("The venue corrects the price of a fill.")
    book: Book | None = _action("Check the displayed book.")
    check: OrderCheck | None = _action("Check an order.")
    market: MarketCheck | None = _action("Check the state of the market.")
    client: Duty | None = _action("Certification only: what the client must do in its session.")
    ask: Question | None = _action("Certification only: ask for a figure that the client holds.")
    expect: list[Expectation] = Field(
        default=[], description="What happens to orders. A request's plain answer is implied."
    )
    note: str | None = Field(default=None, description="Shown with the step.")

    @model_validator(mode="after")
    def _has_one_action(self) -> Self:
        given = [action for action in ACTIONS if action in self.model_fields_set]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; start each step with a dash")
        if not given:
            raise ValueError(f"each step needs one of {', '.join(ACTIONS)}")
        return self

    @property
    def action(self) -> str:
        return next(action for action in ACTIONS if action in self.model_fields_set)

    @property
    def argument(self) -> object:
        return getattr(self, self.action)


ACTIONS: Final = tuple(name for name in Step.model_fields if name not in ("expect", "note"))


class Script(Part):
    """A fixvenue scenario or certification case."""

    model_config = ConfigDict(title="fixvenue scenario")

    name: str | None = Field(
        default=None, min_length=1, max_length=200, description="By default, the file's name."
    )
    about: str = Field(default="", description="What it shows, in a sentence.")
    profiles: list[Profile] = Field(default=[], description="Where it runs. By default, anywhere.")
    rules: Annotated[list[Year], OneOrMore] = Field(
        default=[], description="The rulebook's years that it is for. By default, any."
    )
    symbol: FieldText | None = Field(
        default=None, description="By default ZVZZT, or for options a call on it."
    )
    needs: list[Name] = Field(
        default=[], description="Certification: the features that a client needs for this case."
    )
    optional: bool = Field(
        default=False, description="Certification: failing it does not fail the run."
    )
    steps: list[Step] = Field(min_length=1)


def json_schema() -> dict[str, Any]:
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **Script.model_json_schema()}
