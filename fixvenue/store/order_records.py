"""The gateway's record of an order, as a JSON object. What is rare is left out when it is empty."""

from json.encoder import encode_basestring_ascii
from typing import Any, Final

from fixvenue_exchange.caching import remember
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Kind, Liquidity, OrderUpdate, Report
from fixvenue_exchange.snapshot import compact_json, load_terms, terms_json
from fixvenue_gateway.codec import render
from fixvenue_gateway.orders.client_order import ClientOrder, Echo, PendingRequest, Remark, Status
from fixvenue_gateway.orders.members import Member

quote: Final = encode_basestring_ascii  # compiled, a Final name is not looked up at each call
_echo_texts: Final[dict[Echo, str]] = {}


def encode(order: ClientOrder) -> str:
    totals = ""
    if order.status is not Status.PENDING_NEW:
        last = order.last
        totals = render(
            ',"time_ns":%s,"leaves":%s,"filled":%s,"notional":%s',
            (last.time_ns, last.leaves, last.filled, last.notional),
        )
    return render(
        '{"id":%s,"member":%s,"cl_ord_id":%s,"symbol":%s,"status":"%s",%s%s,'
        '"naming":%s,"instructions":%s%s}',
        (
            order.order_id, quote(order.owner.name), quote(order.cl_ord_id), quote(order.symbol),
            order.status, terms_json(order.terms), totals,
            _echo_json(order.naming), _echo_json(order.instructions), _rarities(order),
        ),
    )  # fmt: skip


def _rarities(order: ClientOrder) -> str:
    text, earlier, as_sent = "", order.used_ids(), order.as_sent()
    if order.reply_to is not None:
        text += f',"reply_to":{_echo_json(order.reply_to)}'
    if earlier:
        text += f',"earlier_ids":[{",".join([quote(name) for name in earlier])}]'
    if as_sent is not None:
        text += f',"as_sent":{compact_json(as_sent.fields)}'
    if order.pending is not None and not order.done:
        pending = [
            {
                "cl_ord_id": request.cl_ord_id,
                "renames": request.renames,
                "reply_to": None if request.reply_to is None else request.reply_to.fields,
            }
            for request in order.pending
        ]
        text += f',"pending":{compact_json(pending)}'
    if order.rule:
        fills = [_save_fill(order, step) for step in order.steps() if isinstance(step, Fill)]
        text += f',"rule":{quote(order.rule)},"fills":{compact_json(fills)}'
    return text


def _save_fill(order: ClientOrder, fill: Fill) -> dict[str, Any]:
    """A scripted order keeps its fills, since its rule may bust them after a restart."""
    booking = order.booking(fill)
    return {
        "time_ns": fill.time_ns,
        "leaves": fill.leaves,
        "filled": fill.filled,
        "notional": fill.notional,
        "venue": fill.venue,
        "price": fill.price,
        "size": fill.size,
        "execution_id": fill.execution_id,
        "contra": fill.contra,
        "cl_ord_id": booking.cl_ord_id,
        "booked_at": booking.price,
        "corrections": booking.correction_ids,
    }


def _restore_scripted(order: ClientOrder, saved: dict[str, Any]) -> None:
    order.rule = saved["rule"]
    time_ns = min(each["time_ns"] for each in (saved, *saved["fills"]))
    steps: list[Report] = [Remark(order.order_id, time_ns, f"{order.rule} answers the order")]
    for each in saved["fills"]:
        fill = Fill(
            order.order_id, Reason.OFF_MARKET, each["time_ns"], NO_MARKET, order.terms,
            each["leaves"], each["filled"], each["notional"], each["venue"], each["price"],
            each["size"], each["execution_id"], Liquidity.ADDED, each["contra"],
        )  # fmt: skip
        booking = order.booking(fill)
        booking.cl_ord_id, booking.price = each["cl_ord_id"], each["booked_at"]
        booking.correction_ids = each["corrections"]
        steps.append(fill)
    order.history.steps = [*steps, order.last]


def _echo_json(echo: Echo) -> str:
    text = _echo_texts.get(echo)
    return remember(_echo_texts, echo, compact_json(echo.fields)) if text is None else text


class Decoder:
    """The orders of one load share their echoes, as new ones do."""

    def __init__(self) -> None:
        self._echoes: dict[str, Echo] = {}

    def decode(self, saved: dict[str, Any], member: Member) -> ClientOrder:
        order_id, terms = saved["id"], load_terms(saved)
        order = ClientOrder(
            order_id,
            member,
            saved["cl_ord_id"],
            saved["symbol"],
            terms,
            self._echo(saved["naming"]),
            self._echo(saved["instructions"]),
            self._optional(saved.get("reply_to")),
        )
        order.status = Status(saved["status"])
        if order.status is not Status.PENDING_NEW:
            order.last = OrderUpdate(
                order_id, Kind.NOTED, Reason.RESTORED, saved["time_ns"], NO_MARKET,
                terms, saved["leaves"], saved["filled"], saved["notional"],
            )  # fmt: skip
        if "earlier_ids" in saved or "as_sent" in saved:
            order.history.earlier_ids = saved.get("earlier_ids")
            order.history.as_sent = self._optional(saved.get("as_sent"))
        if "rule" in saved:
            _restore_scripted(order, saved)
        for each in saved.get("pending", []):
            reply_to = self._optional(each["reply_to"])
            member.await_answer(order, PendingRequest(each["cl_ord_id"], each["renames"], reply_to))
        return order

    def _optional(self, fields: dict[str, str] | None) -> Echo | None:
        return self._echo(fields) if fields else None

    def _echo(self, fields: dict[str, str]) -> Echo:
        key = repr(fields)
        if key not in self._echoes:
            self._echoes[key] = Echo({int(number): value for number, value in fields.items()})
        return self._echoes[key]
