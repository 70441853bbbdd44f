"""Reads the order manager's requests out of FIX messages."""

from typing import Final

from fixvenue_exchange.caching import remember
from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_gateway.config import ENTRY_RULES
from fixvenue_gateway.message import Layout, Message
from fixvenue_gateway.order_entry.advice import advise_amendment
from fixvenue_gateway.order_entry.echoes import NOTHING, reply_to_of
from fixvenue_gateway.order_entry.fields import MASS_CANCEL_TAGS, check_modelled
from fixvenue_gateway.order_entry.instructions import (
    INSTRUCTION_TAGS,
    Instructions,
    check_unchanged,
    read_instructions,
)
from fixvenue_gateway.order_entry.instruments import (
    SERIES_TAGS,
    Instrument,
    as_asked,
    could_name,
    find_instrument,
    given_fields,
)
from fixvenue_gateway.order_entry.ownership import OWNERSHIP_TAGS, read_releases, with_ownership
from fixvenue_gateway.order_entry.refusal import FieldRefusal
from fixvenue_gateway.order_entry.values import (
    ORDER_TYPES,
    SIDES,
    check_locate,
    choose,
    read_count,
    read_limit,
    read_quantity,
    read_stop,
)
from fixvenue_gateway.orders.client_order import ClientOrder, Echo
from fixvenue_gateway.orders.requests import Amendment, NewOrder, Refusal
from fixvenue_gateway.tags import MsgType, Tag

_MAIN_TERMS: Final[tuple[int, ...]] = (
    Tag.Account,
    Tag.Side,
    Tag.OrderQty,
    Tag.OrdType,
    Tag.Price,
    Tag.StopPx,
    Tag.Currency,
    Tag.SecurityIDSource,
    Tag.SecurityID,
    Tag.ClientID,
)
_RARE_TAGS: Final[tuple[int, ...]] = (Tag.PossDupFlag, Tag.PossResend, Tag.RiskReset)


class _Positions:
    """Where one layout keeps the fields that are read as a group, and their tags as text."""

    __slots__ = ("instrument", "instrument_tags", "instructions", "instruction_tags",
                 "own_instructions", "mass_cancel", "rare")  # fmt: skip

    def __init__(self, index: dict[int, int]) -> None:
        naming = [tag for tag in (65, *SERIES_TAGS) if tag in index]
        self.own_instructions = [tag for tag in INSTRUCTION_TAGS if tag in index]
        instructing = self.own_instructions + [tag for tag in OWNERSHIP_TAGS if tag in index]
        self.instrument = [index[tag] for tag in naming]
        self.instrument_tags = "".join(f"\x01{tag}" for tag in naming)
        self.instructions = [index[tag] for tag in instructing]
        self.instruction_tags = "".join(f"\x01{tag}" for tag in instructing)
        self.mass_cancel = any(tag in index for tag in MASS_CANCEL_TAGS)
        self.rare = any(tag in index for tag in _RARE_TAGS)


class Sender:
    """What a session's settings add to the instructions of its orders."""

    __slots__ = ("firm", "survives_halt", "key")

    def __init__(self, firm: str, survives_halt: bool) -> None:
        self.firm = firm
        self.survives_halt = survives_halt
        self.key = f"{survives_halt:d}{firm}"


_NOBODY: Final = Sender("", False)


class Translator:
    """Clients repeat themselves, so instruments and instructions are read once and remembered."""

    def __init__(self, link: Link) -> None:
        self.rules = ENTRY_RULES[link.profile.year]
        self._link = link
        self._ignores_fixed_fields = self.rules.ignores_fixed_fields
        self._instruments: dict[str, Instrument] = {}
        self._instructions: dict[str, Instructions] = {}

    def forget(self) -> None:
        self._instruments.clear()
        self._instructions.clear()

    def new_order(self, message: Message, sender: Sender) -> NewOrder:
        """One that cannot be read has a `refusal`."""
        positions = _positions(message)
        try:
            request = self._read_order(message, positions, sender)
        except Refusal as refusal:
            request = _unread_order(message, refusal)
        request.reply_to = reply_to_of(message.reply_header)
        if positions.rare:
            self._read_rare_fields(message, request)
        return request

    def trial_order(self, fields: dict[int, str]) -> NewOrder:
        """Raises Refusal."""
        layout = Layout(MsgType.NewOrderSingle, tuple(fields), set(), {}, None)
        message = Message(layout, tuple(fields.values()), 0)
        return self._read_order(message, _positions(message), _NOBODY)

    def cancel(self, message: Message, order: ClientOrder, cl_ord_id: str) -> Cancel:
        if _positions(message).mass_cancel:
            check_modelled(message.get, MASS_CANCEL_TAGS)
        if not self._ignores_fixed_fields:
            self._check_symbol(message, order)
        return Cancel(order.order_id, cl_ord_id, Reason.USER)

    def replacement(self, message: Message, order: ClientOrder, cl_ord_id: str) -> Replace:
        if not self._ignores_fixed_fields:
            self._check_symbol(message, order)
            check_unchanged(order, _instruction_fields(message), self._link.profile)
        code = message.get(Tag.Side)
        side = None if code is None else choose(Tag.Side, code, SIDES)
        check_locate(side or order.terms.side, message.get(Tag.LocateReqd))
        code = message.get(Tag.OrdType)
        order_type = None if code is None else choose(Tag.OrdType, code, ORDER_TYPES)
        quantity, limit = message.get(Tag.OrderQty), message.get(Tag.Price)
        stop, max_floor = message.get(Tag.StopPx), message.get(Tag.MaxFloor)
        return Replace(
            order.order_id,
            cl_ord_id,
            side,
            order_type,
            None if quantity is None else read_quantity(quantity),
            None if limit is None else read_limit(order_type or order.terms.type, limit),
            None if stop is None else read_stop(stop),
            None if max_floor is None else read_count("MaxFloor(111)", max_floor),
            message.get(Tag.CancelOrigOnReject) == "Y",
        )

    def _read_rare_fields(self, message: Message, request: NewOrder) -> None:
        request.resent = message.get(Tag.PossResend) == "Y"
        request.releases = read_releases(message.get(Tag.RiskReset) or "") or None
        if self.rules.refuses_resent_orders and message.get(Tag.PossDupFlag) == "Y":
            detail = "an order with PossDupFlag(43)=Y is never accepted; send a gap fill instead"
            request.refusal = Refusal(Reason.REPLAYED, detail)

    def _read_order(self, message: Message, positions: _Positions, sender: Sender) -> NewOrder:
        instrument = self._instrument(message, positions)
        instructions = self._read_instructions(message, positions, sender)
        terms = _read_terms(message, instructions.handling)
        cl_ord_id = message.get(Tag.ClOrdID) or ""
        return NewOrder(cl_ord_id, instrument.symbol, terms, instrument.naming, instructions.echo)

    def _instrument(self, message: Message, positions: _Positions) -> Instrument:
        link = self._link
        key = message.get(Tag.Symbol) or ""
        if positions.instrument:
            key = _with_values(key + positions.instrument_tags, message, positions.instrument)
        instrument = self._instruments.get(key)
        if instrument is None or (
            link.profile.lists_series and instrument.expires_ns <= link.now_ns()
        ):
            instrument = remember(self._instruments, key, find_instrument(message.get, link))
        return instrument

    def _read_instructions(
        self, message: Message, positions: _Positions, sender: Sender
    ) -> Instructions:
        key = _with_values(sender.key + positions.instruction_tags, message, positions.instructions)
        instructions = self._instructions.get(key)
        if instructions is None:
            instructions = with_ownership(
                read_instructions(_instruction_fields(message), self._link.profile, sender.firm),
                given_fields(message.get, OWNERSHIP_TAGS),
                self.rules,
                sender.survives_halt,
            )
            remember(self._instructions, key, instructions)
        return instructions

    def _check_symbol(self, message: Message, order: ClientOrder) -> None:
        """A cancel or replace need not name the instrument, but may not name another."""
        own, symbol = order.symbol, message.get(Tag.Symbol)
        if not _positions(message).instrument and (symbol is None or symbol == own):
            return
        if not (self._names(message, own) or could_name(message.get, own, order.naming)):
            raise Refusal(
                Reason.CHANGE_NOT_ALLOWED,
                f"Symbol(55), with any suffix or series, must be the order's own, {own}",
            )

    def _names(self, message: Message, symbol: str) -> bool:
        try:
            return self._instrument(message, _positions(message)).symbol == symbol
        except Refusal:
            return False


class FixAmendment(Amendment):
    """Most of its fields can be read only against the order that it names."""

    __slots__ = ("_message", "_translator")

    def __init__(self, message: Message, translator: Translator) -> None:
        super().__init__(
            message.get(Tag.ClOrdID) or "", message.get(Tag.OrigClOrdID), message.get(Tag.OrderID)
        )
        self.is_replace = message.type == MsgType.OrderCancelReplaceRequest
        self.cancel_if_refused = self.is_replace and message.get(Tag.CancelOrigOnReject) == "Y"
        self.reply_to = reply_to_of(message.reply_header)
        self.resent = message.get(Tag.PossResend) == "Y"
        self._message = message
        self._translator = translator

    def command(self, order: ClientOrder) -> Cancel | Replace:
        try:
            if self.is_replace:
                return self._translator.replacement(self._message, order, self.cl_ord_id)
            return self._translator.cancel(self._message, order, self.cl_ord_id)
        except FieldRefusal as refusal:
            raise advise_amendment(refusal, dict(self._message.pairs())) from None


def main_terms(message: Message) -> Echo:
    """Exactly as the client wrote them."""
    return Echo(given_fields(message.get, _MAIN_TERMS))


def _unread_order(message: Message, refusal: Refusal) -> NewOrder:
    instrument = as_asked(message.get)
    side = SIDES.get(message.get(Tag.Side) or "", Side.BUY)
    order_type = ORDER_TYPES.get(message.get(Tag.OrdType) or "", OrderType.LIMIT)
    terms = Terms(side, order_type, 0, 0, 0, 0, Handling())
    request = NewOrder(
        message.get(Tag.ClOrdID) or "", instrument.symbol, terms, instrument.naming, NOTHING
    )
    request.refusal = refusal
    return request


def _read_terms(message: Message, handling: Handling) -> Terms:
    order_type = choose(Tag.OrdType, message.get(Tag.OrdType) or "", ORDER_TYPES)
    side = choose(Tag.Side, message.get(Tag.Side) or "", SIDES)
    if side is not Side.BUY:
        check_locate(side, message.get(Tag.LocateReqd))
    limit, stop, max_floor = (
        message.get(Tag.Price),
        message.get(Tag.StopPx),
        message.get(Tag.MaxFloor),
    )
    return Terms(
        side,
        order_type,
        read_quantity(message.get(Tag.OrderQty) or ""),
        0 if limit is None else read_limit(order_type, limit),
        0 if stop is None else read_stop(stop),
        0 if max_floor is None else read_count("MaxFloor(111)", max_floor),
        handling,
    )


def _instruction_fields(message: Message) -> dict[int, str]:
    index, values = message.layout.index, message.values
    return {tag: values[index[tag]] for tag in _positions(message).own_instructions}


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
