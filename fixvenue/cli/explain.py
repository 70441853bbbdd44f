"""`fixvenue explain`."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.errors import UserError
from fixvenue.logs import printable

if TYPE_CHECKING:
    from fixvenue.client import Control
    from fixvenue.client.answers import MarketThen, Order

SHOWN_LIMIT = 10  # orders that share one ClOrdID
_FOR_AUCTION = {"opening": " on open", "closing": " on close"}
_WAITING = {"queued": "queued off the book", "scripted": "answered by a rule, off the book"}


def register(app: typer.Typer) -> None:
    app.command()(explain)


def explain(
    order: Annotated[
        str, typer.Argument(metavar="CLORDID", help="The order's ClOrdID(11) or its OrderID(37).")
    ],
    session: Annotated[
        str | None, typer.Option(metavar="COMPID", help="Look only at this session's orders.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Show each step of an order, with the market and the rule.

    \b
    Example:
      fixvenue explain ORDER1 --session BROKER1
    """
    from fixvenue.client import Control

    orders = _find(Control(url, token), order, session)
    if as_json:
        print(json.dumps([each.model_dump(mode="json") for each in orders], indent=2))
    else:
        stories = ("\n".join(map(printable, _story(each))) for each in orders[:SHOWN_LIMIT])
        print("\n\n".join(stories))
    if len(orders) > SHOWN_LIMIT:
        advice = "Many orders have this ClOrdID. Narrow them with --session, or give an OrderID."
        print(f"\n{advice}", file=sys.stderr if as_json else sys.stdout)


def _find(venue: "Control", name: str, session: str | None) -> list["Order"]:
    from fixvenue.client import ControlError

    if not name:
        raise UserError("give a ClOrdID or an OrderID")
    if found := venue.orders(cl_ord_id=name, session=session, limit=SHOWN_LIMIT + 1):
        return [venue.order(each.order_id) for each in found]
    try:
        order = venue.order(name)
        if session in (None, order.session):
            return [order]
    except ControlError as error:
        if error.status not in (404, 422):
            raise
    raise UserError(
        f"no order{f' of {session!r}' if session else ''} has the ClOrdID or OrderID {name!r}. "
        "A message that got a Reject (35=3) made no order. "
        "The venue forgets orders at a reset, and done ones past limits.remembered_orders."
    )


def _story(order: "Order") -> list[str]:
    state = [order.status.replace("_", " "), f"{order.filled:,} filled", f"{order.leaves:,} open"]
    if order.leaves and order.ranked_price is not None:
        shown = order.display_price is not None
        state.append(f"ranked at {order.ranked_price}")
        state.append(f"showing {order.displayed:,} at {order.display_price}" if shown else "hidden")
    elif order.leaves and order.where in _WAITING:
        state.append(_WAITING[order.where])
    lines = [
        f"{order.cl_ord_id} from {order.session} (OrderID {order.order_id}): {_asked(order)}",
        f"Now: {', '.join(state)}",
        "",
    ]
    market_shown = None
    for step in order.history:
        if step.market is not None and step.market != market_shown:
            market_shown = step.market
            lines.append(f"{'':12}  [{_market(step.market)}]")
        rule = f" ({step.rule})" if step.rule and step.rule not in step.text else ""
        lines.append(f"{step.time.time().isoformat('milliseconds')}  {step.text}{rule}")
        if order.steps_forgotten and step is order.history[0]:
            lines.append(f"{'':12}  ({order.steps_forgotten:,} steps here are no longer kept)")
    return lines


def _asked(order: "Order") -> str:
    if not order.quantity or "unknown" in (order.side, order.type):
        return f"{order.symbol}, {order.terms}"
    words = f"{order.side} {order.quantity:,} {order.symbol}, {order.type}"
    words += _FOR_AUCTION.get(order.auction or "", "")
    if order.status == "rejected":  # it has no step that gives its prices
        words += "" if order.price is None else f" at {order.price}"
        words += "" if order.stop_price is None else f", stop price {order.stop_price}"
    return words


def _market(market: "MarketThen") -> str:
    facts = [
        f"NBBO {market.bid or 'none'} x {market.ask or 'none'}",
        (market.lower or market.upper) and f"bands {market.lower} to {market.upper}",
        market.short_sale_restriction and "short sales restricted",
        market.halted and "halted",
    ]
    return ", ".join(str(fact) for fact in facts if fact)
