"""Serves FIX 4.4's OrderMassCancelRequest and OrderMassStatusRequest."""

from typing import Final

from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Side
from fixvenue_gateway.codec import text_field
from fixvenue_gateway.message import OTHER_REASON, UNSUPPORTED_TYPE, Message
from fixvenue_gateway.order_entry import messages
from fixvenue_gateway.order_entry.criteria import NO_SYMBOL, matching_listings
from fixvenue_gateway.order_entry.instruments import find_listing, given_fields
from fixvenue_gateway.order_entry.refusal import invalid, reason_text
from fixvenue_gateway.order_entry.values import SIDES
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.mass import MassCancel, MassStatus, Scope
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

# MassCancelRequestType(530) and MassStatusReqType(585). MassCancelRejectReason(532) has the same
# numbers for a class that is not known.
_SECURITY: Final = "1"
_UNDERLYING: Final = "2"
_ALL: Final = "7"
_CLASSES: Final = {
    _UNDERLYING: (Tag.UnderlyingSymbol, "UnderlyingSymbol(311)"),
    "3": (Tag.Product, "Product(460)"),
    "4": (Tag.CFICode, "CFICode(461)"),
    "5": (Tag.SecurityType, "SecurityType(167)"),
}
_UNSUPPORTED: Final = "0"
_REPEATED: Final[tuple[int, ...]] = (
    Tag.SecondaryClOrdID,
    Tag.Symbol,
    Tag.SymbolSfx,
    Tag.UnderlyingSymbol,
    Tag.Side,
)


class MassRequests:
    def __init__(self, sessions: Sessions, manager: OrderManager) -> None:
        self._manager = manager
        sessions.handlers[MsgType.OrderMassCancelRequest] = self._on_cancel
        sessions.handlers[MsgType.OrderMassStatusRequest] = self._on_status

    def _on_cancel(self, session: Session, message: Message) -> Steps:
        manager, kind = self._manager, message.get(Tag.MassCancelRequestType) or ""
        yield BARRIER
        if session.config.drop_copy:
            text = "a drop-copy session may not cancel orders"
            session.business_reject(message, UNSUPPORTED_TYPE, text)
            return
        try:
            request = MassCancel(self._read_scope(session, message, kind), Reason.USER)
        except Refusal as refusal:
            code = kind if refusal.reason is Reason.UNKNOWN_SYMBOL else _UNSUPPORTED
            why = text_field(reason_text(refusal.reason, refusal.detail))
            outcome = f"531=0\x01532={code}\x01{why}"
        else:
            yield from manager.mass_cancel(request)
            outcome = f"531={kind}\x01533={len(request.affected)}\x01"
        repeated = given_fields(message.get, _REPEATED)
        body = (
            f"11={message.get(Tag.ClOrdID)}\x0137=M{manager.blotter.next_exec_id()}\x01"
            f"530={kind}\x01{outcome}60={session.timestamp(manager.link.now_ns())}\x01"
        ) + "".join([f"{tag}={value}\x01" for tag, value in repeated.items()])
        session.send(MsgType.OrderMassCancelReport, body, message.reply_header)

    def _on_status(self, session: Session, message: Message) -> Steps:
        kind = message.get(Tag.MassStatusReqType) or ""
        yield BARRIER
        try:
            request = MassStatus(self._read_scope(session, message, kind))
        except Refusal as refusal:
            text = reason_text(refusal.reason, refusal.detail)
            session.business_reject(message, OTHER_REASON, text)
            return
        yield from self._manager.mass_status(request)
        orders = request.orders
        series = f"584={message.get(Tag.MassStatusReqID)}\x01911={len(orders)}\x01"
        for order in orders:
            body = messages.order_status(session, message, order)
            body += f"{series}912={'Y' if order is orders[-1] else 'N'}\x01"
            session.send(MsgType.ExecutionReport, body, message.reply_header)
        if not orders:  # silence would leave the client waiting
            now = session.timestamp(self._manager.link.now_ns())
            body = (
                f"37=NONE\x0117=0\x01150=I\x0139=8\x0155={NO_SYMBOL}\x0154=7\x01151=0\x0114=0\x01"
                f"6=0\x0160={now}\x0158=O: no open orders\x01{series}912=Y\x01"
            )
            session.send(MsgType.ExecutionReport, body, message.reply_header)

    def _read_scope(self, session: Session, message: Message, kind: str) -> Scope:
        """Raises Refusal."""
        scope = Scope([self._manager.member(session.comp_id)])
        if kind == _SECURITY:
            scope.symbols = {self._read_security(message)}
        elif kind in _CLASSES:
            scope.symbols = self._read_class(message, kind)
        elif kind != _ALL:
            raise invalid("the request's type must be 1 to 5, or 7 for all orders")
        if message.get(Tag.TradingSessionID) is not None:
            raise invalid("orders cannot be chosen by TradingSessionID(336): leave it out")
        code = message.get(Tag.Side)
        if code is not None:
            if code not in SIDES:
                raise invalid(f"Side(54) must be one of {' '.join(SIDES)}, or left out")
            side = SIDES[code]
            scope.sides = set(SIDES.values()) - {Side.BUY} if side is Side.SELL else {side}
        scope.echoed = given_fields(message.get, (Tag.Account,))
        return scope

    def _read_security(self, message: Message) -> str:
        try:
            return find_listing(message.get, self._manager.link).symbol
        except Refusal as refusal:
            raise Refusal(Reason.UNKNOWN_SYMBOL, refusal.detail) from None

    def _read_class(self, message: Message, kind: str) -> set[str]:
        tag, label = _CLASSES[kind]
        value = message.get(tag)
        if value is None:
            raise Refusal(Reason.UNKNOWN_SYMBOL, f"{label} is required for this type of request")
        given = {Tag.Symbol if kind == _UNDERLYING else tag: value}
        listings = matching_listings(given.get, self._manager.link)
        if not listings:
            raise Refusal(Reason.UNKNOWN_SYMBOL, f"nothing listed has {label} {quoted(value)}")
        return {listing.symbol for listing in listings}
