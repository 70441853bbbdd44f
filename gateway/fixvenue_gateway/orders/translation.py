"""Reads the terms out of a new order or a replace. Every function may raise Refusal."""

from typing import Final

from fixvenue_exchange.admission import check_order
from fixvenue_exchange.commands import Replace
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_gateway.message import Message
from fixvenue_gateway.orders.fields import MASS_CANCEL_TAGS, check_modelled
from fixvenue_gateway.orders.instructions import (
    INSTRUCTION_TAGS,
    Instructions,
    check_unchanged,
    read_instructions,
)
from fixvenue_gateway.orders.instruments import SERIES_TAGS, Instrument, could_name, find_instrument
from fixvenue_gateway.orders.refusal import Refusal, invalid, name_fields
from fixvenue_gateway.orders.tickets import Ticket
from fixvenue_gateway.orders.values import (
    ORDER_TYPES,
    SIDES,
    choose,
    read_count,
    read_price,
    read_quantity,
)

_CACHE_LIMIT: Final = 50_000
_CACHED_CHARACTERS: Final = 200


class _Positions:
    """Where one layout keeps the fields that are read as a group, and their tags as text."""

    __slots__ = ("instrument", "instrument_tags", "instructions", "instruction_tags", "mass_cancel")

    def __init__(self, index: dict[int, int]) -> None:
        naming = [tag for tag in (65, *SERIES_TAGS) if tag in index]
        instructing = [tag for tag in INSTRUCTION_TAGS if tag in index]
        self.instrument = [index[tag] for tag in naming]
        self.instrument_tags = "".join(f"\x01{tag}" for tag in naming)
        self.instructions = [index[tag] for tag in instructing]
        self.instruction_tags = "".join(f"\x01{tag}" for tag in instructing)
        self.mass_cancel = any(tag in index for tag in MASS_CANCEL_TAGS)


class Translator:
    """Clients repeat themselves, so instruments and instructions are read once and remembered."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._instruments: dict[str, Instrument] = {}
        self._instructions: dict[str, Instructions] = {}

    def instrument(self, message: Message) -> Instrument:
        positions, exchange = _positions(message), self._exchange
        key = message.get(55) or ""
        if positions.instrument:
            key = _with_values(key + positions.instrument_tags, message, positions.instrument)
        instrument = self._instruments.get(key)
        if instrument is None or (
            exchange.profile.lists_series and instrument.expires_ns <= exchange.clock.now_ns()
        ):
            instrument = find_instrument(message.get, exchange, exchange.clock.now_ns())
            if len(self._instruments) >= _CACHE_LIMIT:
                self._instruments.clear()
            if len(key) <= _CACHED_CHARACTERS:
                self._instruments[key] = instrument
        return instrument

    def instructions(self, message: Message, firm: str) -> Instructions:
        positions = _positions(message)
        key = _with_values(firm + positions.instruction_tags, message, positions.instructions)
        instructions = self._instructions.get(key)
        if instructions is None:
            fields = _instruction_fields(message)
            instructions = read_instructions(fields, self._exchange.profile, firm)
            if len(self._instructions) >= _CACHE_LIMIT:
                self._instructions.clear()
            if len(key) <= _CACHED_CHARACTERS:
                self._instructions[key] = instructions
        return instructions

    def objection(self, message: Message) -> str:
        """Why a new order would be rejected now, or nothing. The engines must be at rest."""
        try:
            symbol = self.instrument(message).symbol
            terms = read_terms(message, self.instructions(message, "").handling)
        except Refusal as refusal:
            return refusal.detail
        market, now_ns = self._exchange.activate(symbol).market, self._exchange.clock.now_ns()
        fault = check_order(Order(0, terms, 0), market, now_ns)
        if fault is None:
            return ""
        return name_fields(fault.detail) or EXPLANATIONS[fault.reason].words

    def replacement(self, message: Message, ticket: Ticket, request: str) -> Replace:
        self.check_symbol(message, ticket)
        check_unchanged(ticket.instructions, _instruction_fields(message), self._exchange.profile)
        command = Replace(ticket.order_id, request, cancel_if_refused=message.get(9619) == "Y")
        if (text := message.get(54)) is not None:
            command.side = choose(54, text, SIDES)
        _check_locate(message, ticket.last.terms.side if text is None else SIDES[text])
        if (text := message.get(40)) is not None:
            command.type = choose(40, text, ORDER_TYPES)
        if (text := message.get(38)) is not None:
            command.quantity = read_quantity(text)
        if (text := message.get(44)) is not None:
            command.limit = _read_limit(command.type or ticket.last.terms.type, text)
        if (text := message.get(99)) is not None:
            command.stop = _read_stop(text)
        if (text := message.get(111)) is not None:
            command.max_floor = read_count("MaxFloor(111)", text)
        return command

    def check_symbol(self, message: Message, ticket: Ticket) -> None:
        """A cancel or replace need not name the instrument, but may not name another."""
        own, symbol = ticket.instrument, message.get(55)
        if not _positions(message).instrument and (symbol is None or symbol == own.symbol):
            return
        if not (self._names(message, own) or could_name(message.get, own)):
            raise Refusal(
                Reason.CHANGE_NOT_ALLOWED,
                f"Symbol(55), with any suffix or series, must be the order's own, {own.symbol}",
            )

    def _names(self, message: Message, own: Instrument) -> bool:
        try:
            return self.instrument(message).symbol == own.symbol
        except Refusal:
            return False


def check_single_cancel(message: Message) -> None:
    if _positions(message).mass_cancel:
        check_modelled(message.get, MASS_CANCEL_TAGS)


def read_terms(message: Message, handling: Handling) -> Terms:
    order_type = choose(40, message.get(40) or "", ORDER_TYPES)
    limit, stop, max_floor = message.get(44), message.get(99), message.get(111)
    return Terms(
        _read_side(message, message.get(54) or ""),
        order_type,
        read_quantity(message.get(38) or ""),
        0 if limit is None else _read_limit(order_type, limit),
        0 if stop is None else _read_stop(stop),
        0 if max_floor is None else read_count("MaxFloor(111)", max_floor),
        handling,
    )


def _read_side(message: Message, code: str) -> Side:
    side = choose(54, code, SIDES)
    _check_locate(message, side)
    return side


def _check_locate(message: Message, side: Side) -> None:
    if (side is Side.SHORT or side is Side.SHORT_EXEMPT) and message.get(114) == "Y":
        raise invalid("LocateReqd(114) must be N: the venue does not locate shares to borrow")


def _read_limit(order_type: OrderType, text: str) -> int:
    if order_type is OrderType.MARKET:
        return 0
    if order_type is OrderType.LIMIT or order_type is OrderType.STOP_LIMIT:
        return read_price("Price(44)", text)
    return _zero_or_price("Price(44)", text)


def _read_stop(text: str) -> int:
    return _zero_or_price("StopPx(99)", text)


def _zero_or_price(name: str, text: str) -> int:
    """Where a price is optional, many engines send 0 for none."""
    return read_price(name, text) if text.strip("0.") else 0


def _instruction_fields(message: Message) -> dict[int, str]:
    index, values = message.layout.index, message.values
    return {tag: values[index[tag]] for tag in INSTRUCTION_TAGS if tag in index}


def _positions(message: Message) -> _Positions:
    memo = message.layout.memo
    if isinstance(memo, _Positions):
        return memo
    positions = message.layout.memo = _Positions(message.layout.index)
    return positions


def _with_values(key: str, message: Message, positions: list[int]) -> str:
    for position in positions:
        key = f"{key}\x01={message.values[position]}"
    return key
