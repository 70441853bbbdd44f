"""What the control API answers, typed. Fields that a later venue adds are kept as attributes."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, ConfigDict


class Answer(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)


class VenueInfo(Answer):
    version: str
    profile: str
    comp_id: str
    dialect: str
    market: str
    compiled: bool
    ports: dict[str, int]
    rules: int = 2014


class Nbbo(Answer):
    bid: Decimal | None
    ask: Decimal | None


class Bands(Answer):
    lower: Decimal | None
    upper: Decimal | None


class Level(Answer):
    price: Decimal
    size: int


class Book(Answer):
    bids: list[Level]
    asks: list[Level]


class Auction(Answer):
    type: str
    time: datetime | None
    reference_price: Decimal | None
    buy_shares: int
    sell_shares: int
    imbalance: int
    indicative_price: Decimal | None
    auction_only_price: Decimal | None


class SymbolState(Answer):
    nbbo: Nbbo
    last_sale: Decimal | None
    bands: Bands | None
    luld_state: str
    halted: bool
    short_sale_restriction: bool
    book: Book
    listed: bool = False
    auction: Auction | None = None


class ReplayProgress(Answer):
    rows: int
    skipped: dict[str, int]
    done: bool


class Session(Answer):
    comp_id: str
    state: str
    next_in: int
    next_out: int
    last_disconnect: str | None


class Lockout(Answer):
    mpid: str
    symbol: str | None
    risk_group: str | None


class Fault(Answer):
    kind: str
    session: str | None
    count: int | None


class ResponseRule(Answer):
    id: int
    name: str | None
    when: dict[str, Any]
    then: list[dict[str, Any]]
    count: int | None
    used: int


class MarketThen(Nbbo, Bands):
    short_sale_restriction: bool
    halted: bool


class Step(Answer):
    time: datetime
    text: str
    rule: str | None
    market: MarketThen | None = None


class OrderSummary(Answer):
    order_id: str
    cl_ord_id: str
    session: str
    symbol: str
    side: str
    type: str
    auction: str | None = None
    terms: str
    quantity: int
    price: str | None  # text, since a rejected order's may be no number
    stop_price: str | None
    status: str
    where: str
    filled: int
    leaves: int
    displayed: int
    ranked_price: Decimal | None
    display_price: Decimal | None


class Order(OrderSummary):
    history: list[Step]
    steps_forgotten: int
