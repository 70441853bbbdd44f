"""An order's terms in plain words, and the FIX fields that they stand for."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from typing import Annotated, Final, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from fixvenue.client.codes import (
    ATTRIBUTIONS,
    DISPLAYS,
    LATE,
    PEGS,
    ROUTINGS,
    SIDES,
    TIMES_IN_FORCE,
    code_of,
    risk_reset_code,
    tif_in_words,
)
from fixvenue.client.fix import purge_tags
from fixvenue.scenarios.values import (
    Count,
    Dollars,
    FieldText,
    Name,
    OneOrMore,
    Part,
    Signed,
    TimeOfDay,
)

CLIENT: Final = "client"
HOUSE: Final = "house"

Fields = dict[int, str]


class Amendable(Part):
    """The terms that an order and a replace have in common."""

    price: Dollars | None = Field(default=None, description="Price(44), the limit.")
    stop: Dollars | None = Field(default=None, description="StopPx(99).")
    max_floor: Count | None = Field(default=None, description="MaxFloor(111), the size to show.")
    tags: dict[Count, FieldText] = Field(
        default={}, description="Any FIX fields, by tag. They replace those that the words give."
    )


class Order(Amendable):
    """With no price, stop or peg, it is a market order."""

    id: Name | None = Field(default=None, description="What other steps call this order.")
    by: Name = Field(
        default=CLIENT, description="client, house (the venue's account), or another CompID."
    )
    quantity: Count = Field(description="OrderQty(38).")
    tif: (
        Literal[
            "day", "gtc", "ioc", "fok", "gtx", "gtd", "rho", "open", "close", "pre", "ptd", "ptx"
        ]
        | None
    ) = Field(default=None, description="TimeInForce(59).")
    late: bool = Field(default=False, description="A late auction order: ExecInst(18)=r.")
    expires: TimeOfDay | None = Field(
        default=None, description="ExpireTime(126) for gtd or ptd: Eastern, on the venue's day."
    )
    peg: (
        Literal["primary", "market", "midpoint", "midpoint-unlocked", "alternate-midpoint"] | None
    ) = Field(default=None, description="Makes it a pegged order, by ExecInst(18).")
    offset: Signed | None = Field(default=None, description="PegDifference(211).")
    display: (
        Literal[
            "slide", "slide-multiple", "slide-unless-crossed", "adjust", "adjust-multiple",
            "cancel-back", "hidden", "hidden-cancel-back", "displayed-peg", "no-rescrape",
        ]
        | None
    ) = Field(default=None, description="DisplayIndicator(9479).")  # fmt: skip
    display_range: Count | None = Field(default=None, description="DisplayRange(8020).")
    min_quantity: Count | None = Field(default=None, description="MinQty(110).")
    routing: (
        Literal[
            "routable", "book-only", "post-only", "partial-post-only",
            "aggressive", "super-aggressive", "super-aggressive-odd-lot", "non-displayed-swap",
        ]
        | None
    ) = Field(default=None, description="RoutingInst(9303).")  # fmt: skip
    max_remove_pct: Count | None = Field(default=None, description="MaxRemovePct(9618).")
    iso: bool = Field(default=False, description="An intermarket sweep: ExecInst(18)=f.")
    self_match: FieldText | None = Field(
        default=None, description="PreventMemberMatch(7928), such as NF."
    )
    attribution: Literal["mpid", "retail"] | None = Field(
        default=None, description="AttributedQuote(9732): whose the feed says it is."
    )
    mpid: Name | None = Field(default=None, description="ClearingFirm(439).")
    risk_group: Count | None = Field(default=None, description="RiskGroupID(7699).")
    risk_reset: Annotated[list[Literal["mpid", "symbol", "risk-group"]], OneOrMore] = Field(
        default=[], description="RiskReset(7692): the lockouts that it releases."
    )

    def fields(self, side: str, day: date) -> Fields:
        instructions = [PEGS[self.peg]] if self.peg else []
        instructions += ["f"] * self.iso + [LATE] * self.late
        kind = "P" if self.peg else "1234"[(self.price is not None) + 2 * (self.stop is not None)]
        terms = {
            54: code_of(SIDES, side, "side"),
            38: self.quantity,
            40: kind,
            44: self.price,
            99: self.stop,
            59: self.tif and TIMES_IN_FORCE[self.tif],
            126: self.expires and _utc_timestamp(day, self.expires),
            18: " ".join(instructions) or None,
            211: self.offset,
            111: self.max_floor,
            8020: self.display_range,
            110: self.min_quantity,
            9479: self.display and DISPLAYS[self.display],
            9303: self.routing and ROUTINGS[self.routing],
            9618: self.max_remove_pct,
            7928: self.self_match,
            9732: self.attribution and ATTRIBUTIONS[self.attribution],
            439: self.mpid,
            7699: self.risk_group,
            7692: risk_reset_code(self.risk_reset) or None,
        }
        return _given(terms) | self.tags

    def in_words(self, side: str, symbol: str) -> str:
        action = {"short": "sell short", "short_exempt": "sell short exempt"}.get(side, side)
        at_market = self.price is None and self.stop is None and self.peg is None
        price = " at market" if at_market else f" at {self.price}" * (self.price is not None)
        clauses = [
            f"{action} {self.quantity} {symbol}{price}",
            self.stop is not None and f"stop {self.stop}",
            self.peg and f"{self.peg} peg",
            self.offset is not None and f"offset {self.offset:+}",
            self.late and "late",
            self.tif and tif_in_words(self.tif),
            self.expires and f"until {self.expires} Eastern",
            self.max_floor is not None and f"showing {self.max_floor}",
            self.display_range is not None and f"give or take {self.display_range}",
            self.min_quantity is not None and f"minimum {self.min_quantity}",
            self.display,
            self.routing,
            self.max_remove_pct is not None and f"removing up to {self.max_remove_pct}%",
            self.iso and "ISO",
            self.self_match and f"self-match prevention {self.self_match}",
            self.attribution and f"attributed to {self.attribution}",
            self.mpid and f"MPID {self.mpid}",
            self.risk_group is not None and f"risk group {self.risk_group}",
            *(f"releasing the {scope} lockout" for scope in self.risk_reset),
        ]
        return ", ".join(clause for clause in clauses if clause)


class Replace(Amendable):
    """Terms that are left out stay as they were."""

    id: Name = Field(description="The order to replace.")
    quantity: Count | None = Field(default=None, description="The new total, fills included.")
    side: Literal["buy", "sell", "short", "short_exempt"] | None = Field(
        default=None, description="Side(54)."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.changes():
            raise ValueError("needs a term to change, such as quantity or price")
        return self

    def changes(self) -> Fields:
        side = self.side and code_of(SIDES, self.side, "side")
        terms = {54: side, 38: self.quantity, 44: self.price, 99: self.stop, 111: self.max_floor}
        return _given(terms) | self.tags

    def in_words(self) -> str:
        terms = {name: getattr(self, name) for name in ("side", "quantity", "price", "stop")}
        terms |= {"max floor": self.max_floor}
        terms |= {f"tag {tag}": value for tag, value in self.tags.items()}
        return ", ".join(f"{name} {value}" for name, value in terms.items() if value is not None)


class Purge(Part):
    """By default it cancels all the firm's orders."""

    id: Name | None = Field(default=None, description="What `expect` calls this purge.")
    by: Name = Field(default=CLIENT, description="client, or another CompID.")
    mpid: Name | None = Field(default=None, description="Only this MPID's orders.")
    symbol: bool = Field(default=False, description="Only those in the scenario's symbol.")
    risk_group: Count | None = Field(default=None, description="Only this RiskGroupID(7699).")
    answer: Literal["each", "summary", "both"] = Field(
        default="each", description="A report for each order, a summary, or both."
    )
    lockout: bool = Field(default=False, description="Reject such orders until a risk_reset.")

    @model_validator(mode="after")
    def _is_from_a_session(self) -> Self:
        if self.by == HOUSE:
            raise ValueError("the house has no FIX session to purge from")
        return self

    def fields(self, name: str, firm: str, symbol: str) -> Fields:
        """A lockout needs an MPID, and that of an order which names none is its firm."""
        mpid = self.mpid or (firm if self.lockout else None)
        groups = [] if self.risk_group is None else [self.risk_group]
        scope = symbol if self.symbol else None
        tags = dict(purge_tags(name, mpid, scope, groups, self.answer, self.lockout))
        return _given(tags | {7695: None} if self.answer == "each" else tags)

    def in_words(self, symbol: str) -> str:
        clauses = [
            f"purge the orders of {f'MPID {self.mpid}' if self.mpid else 'the firm'}",
            self.symbol and f"in {symbol}",
            self.risk_group is not None and f"in risk group {self.risk_group}",
            self.answer != "each" and "with a summary" + " only" * (self.answer == "summary"),
            self.lockout and "and lock them out",
        ]
        return ", ".join(clause for clause in clauses if clause)


def _given(terms: Mapping[int, object]) -> Fields:
    return {tag: str(value) for tag, value in terms.items() if value is not None}


def _utc_timestamp(day: date, time_of_day: str) -> str:
    moment = datetime.combine(day, time.fromisoformat(time_of_day), ZoneInfo("America/New_York"))
    return moment.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S")
