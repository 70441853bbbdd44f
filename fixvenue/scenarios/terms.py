"""An order's terms in plain words, and the FIX fields that they stand for."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from typing import Final, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from fixvenue.client.codes import DISPLAYS, PEGS, ROUTINGS, SIDES, TIMES_IN_FORCE, code_of
from fixvenue.scenarios.values import Count, Dollars, FieldText, Name, Part, Signed, TimeOfDay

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
    tif: Literal["day", "gtc", "ioc", "fok", "gtx", "gtd", "rho"] | None = Field(
        default=None, description="TimeInForce(59)."
    )
    expires: TimeOfDay | None = Field(
        default=None, description="ExpireTime(126) for gtd: Eastern, on the venue's day."
    )
    peg: Literal["primary", "market", "midpoint", "midpoint-unlocked"] | None = Field(
        default=None, description="Makes it a pegged order, by ExecInst(18)."
    )
    offset: Signed | None = Field(default=None, description="PegDifference(211).")
    display: (
        Literal[
            "slide", "slide-multiple", "slide-unless-crossed", "adjust", "adjust-multiple",
            "cancel-back", "hidden", "hidden-cancel-back", "displayed-peg",
        ]
        | None
    ) = Field(default=None, description="DisplayIndicator(9479).")  # fmt: skip
    display_range: Count | None = Field(default=None, description="DisplayRange(8020).")
    min_quantity: Count | None = Field(default=None, description="MinQty(110).")
    routing: (
        Literal[
            "routable", "book-only", "post-only", "partial-post-only",
            "aggressive", "super-aggressive", "super-aggressive-odd-lot",
        ]
        | None
    ) = Field(default=None, description="RoutingInst(9303).")  # fmt: skip
    max_remove_pct: Count | None = Field(default=None, description="MaxRemovePct(9618).")
    iso: bool = Field(default=False, description="An intermarket sweep: ExecInst(18)=f.")
    self_match: FieldText | None = Field(
        default=None, description="PreventMemberMatch(7928), such as NF."
    )

    def fields(self, side: str, day: date) -> Fields:
        instructions = [PEGS[self.peg]] if self.peg else []
        instructions += ["f"] if self.iso else []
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
            self.tif and self.tif.upper(),
            self.expires and f"until {self.expires} Eastern",
            self.max_floor is not None and f"showing {self.max_floor}",
            self.display_range is not None and f"give or take {self.display_range}",
            self.min_quantity is not None and f"minimum {self.min_quantity}",
            self.display,
            self.routing,
            self.max_remove_pct is not None and f"removing up to {self.max_remove_pct}%",
            self.iso and "ISO",
            self.self_match and f"self-match prevention {self.self_match}",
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


def _given(terms: Mapping[int, object]) -> Fields:
    return {tag: str(value) for tag, value in terms.items() if value is not None}


def _utc_timestamp(day: date, time_of_day: str) -> str:
    moment = datetime.combine(day, time.fromisoformat(time_of_day), ZoneInfo("America/New_York"))
    return moment.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S")
