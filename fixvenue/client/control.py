"""The control API as methods. Each returns once the venue has acted on it in full."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time
from typing import Any
from urllib.parse import quote, urlencode

from fixvenue.client.answers import (
    Fault,
    Lockout,
    Order,
    OrderSummary,
    ReplayProgress,
    ResponseRule,
    Session,
    SymbolState,
    VenueInfo,
)
from fixvenue.client.http import ControlError, JsonApi
from fixvenue.client.message import Dollars, Message
from fixvenue.client.waiting import MessageReader, transcript, wait_until

__all__ = ["Control", "ControlError"]


_SHOWN_ON_TIMEOUT = 10  # orders or messages


class Control(JsonApi):
    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout_s: float = 30
    ) -> None:
        super().__init__(url, token, timeout_s)
        self._recording = False
        self._messages = MessageReader(self)
        self._orders_given: set[tuple[str, str | None]] = set()  # each with the status asked for

    def healthy(self) -> bool:
        try:
            self.request("GET", "/health")
        except ControlError:
            return False
        return True

    def info(self) -> VenueInfo:
        return VenueInfo.model_validate(self.request("GET", "/api/venue"))

    def reset(self) -> None:
        """Back to the state at start. FIX connections close."""
        self.request("POST", "/api/reset")
        self._messages = MessageReader(self)
        self._orders_given.clear()

    def list_symbol(
        self,
        symbol: str,
        *,
        prev_close: Dollars | None = None,
        tier: int | None = None,
        round_lot: int | None = None,
        automatic: bool | None = None,
        listed: bool | None = None,
        **other_terms: object,
    ) -> None:
        """Lists a symbol or an options series, or changes one. `listed` gives it auctions."""
        body = _given(prev_close=prev_close, tier=tier, round_lot=round_lot, automatic=automatic)
        self.request("PUT", _path("symbols", symbol), body | _given(listed=listed) | other_terms)

    def symbols(self, prefix: str = "") -> list[str]:
        """The listed symbols that begin with `prefix`, in order."""
        names: list[str] = []
        after = ""
        while after is not None:
            query = urlencode({"prefix": prefix, "after": after})
            page = self.request("GET", f"/api/symbols?{query}")
            names += [listing["symbol"] for listing in page["symbols"]]
            after = page["next"]
        return names

    def symbol(self, symbol: str) -> SymbolState:
        return SymbolState.model_validate(self.request("GET", _path("symbols", symbol)))

    def quote(
        self,
        symbol: str,
        bid: Dollars | None,
        ask: Dollars | None,
        *,
        bid_size: int | None = None,
        ask_size: int | None = None,
        venue: str = "ARCA",
    ) -> None:
        """Sets an away venue's quote. A price of None is no quote; a size of None, a round lot."""
        body = {"venue": venue, "bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}
        self.request("POST", _path("symbols", symbol, "quote"), body)

    def trade(
        self,
        symbol: str,
        price: Dollars,
        size: int = 100,
        *,
        venue: str = "ARCA",
        conditions: str | None = None,
    ) -> None:
        """Prints an away venue's trade on the tape."""
        body = _given(venue=venue, price=price, size=size, conditions=conditions)
        self.request("POST", _path("symbols", symbol, "trade"), body)

    def set_bands(self, symbol: str, lower: Dollars | None, upper: Dollars | None) -> None:
        """None for both removes the bands."""
        self.request("PUT", _path("symbols", symbol, "bands"), {"lower": lower, "upper": upper})

    def restrict_short_sales(self, symbol: str, active: bool = True) -> None:
        self.request("PUT", _path("symbols", symbol, "short-sale-restriction"), {"active": active})

    def halt(self, symbol: str) -> None:
        self.request("PUT", _path("symbols", symbol, "halt"), {"halted": True})

    def resume(self, symbol: str) -> None:
        self.request("PUT", _path("symbols", symbol, "halt"), {"halted": False})

    def circuit_breaker(self, level: int) -> bool:
        """False if the rules give that level no effect now."""
        return bool(self.request("POST", "/api/circuit-breaker", {"level": level})["applied"])

    def start_event(
        self,
        kind: str,
        symbol: str | None = None,
        *,
        venue: str | None = None,
        duration_s: float | None = None,
        rate: int | None = None,
    ) -> None:
        """Starts a ready-made market event, as `fixvenue event` does."""
        body = _given(kind=kind, symbol=symbol, venue=venue, duration_s=duration_s, rate=rate)
        self.request("POST", "/api/market-events", body)

    def end_events(self) -> None:
        self.request("DELETE", "/api/market-events")

    def set_away_venue(
        self,
        name: str,
        *,
        latency_ms: int | None = None,
        fill_ratio: float | None = None,
        accessible: bool | None = None,
        self_help: bool | None = None,
    ) -> None:
        body = _given(
            latency_ms=latency_ms, fill_ratio=fill_ratio, accessible=accessible, self_help=self_help
        )
        self.request("PUT", _path("away-venues", name), body)

    def clock(self) -> datetime:
        return datetime.fromisoformat(self.request("GET", "/api/clock")["time"])

    def set_clock(self, moment: datetime | time | str) -> None:
        """Fires every timer on the way. A time of day is Eastern, on the venue's current day."""
        self.request("PUT", "/api/clock", {"time": moment})

    def replay(self) -> ReplayProgress:
        return ReplayProgress.model_validate(self.request("GET", "/api/replay"))

    def set_replay(self, *, paused: bool | None = None, speed: float | str | None = None) -> None:
        self.request("PUT", "/api/replay", _given(paused=paused, speed=speed))

    def sessions(self) -> list[Session]:
        return list(map(Session.model_validate, self.request("GET", "/api/sessions")["sessions"]))

    def session(self, comp_id: str) -> Session:
        return Session.model_validate(self.request("GET", _path("sessions", comp_id)))

    def set_sequence_numbers(
        self, comp_id: str, *, next_in: int | None = None, next_out: int | None = None
    ) -> None:
        """`next_in` is what the venue expects next, and `next_out` what it sends next."""
        body = _given(next_in=next_in, next_out=next_out)
        self.request("PUT", _path("sessions", comp_id, "sequence-numbers"), body)

    def reset_session(self, comp_id: str) -> None:
        """Closes its connection and restarts both of its numbers at 1."""
        self.request("POST", _path("sessions", comp_id, "reset"))

    def delete_session(self, comp_id: str) -> None:
        """Cancels its open orders, logs it out, and forgets its numbers, messages and ClOrdIDs."""
        self.request("DELETE", _path("sessions", comp_id))

    def controls(self, comp_id: str) -> dict[str, Any]:
        """A session's risk controls and the like, by their names in the settings."""
        return dict(self.request("GET", _path("controls", comp_id))["controls"])

    def set_controls(self, comp_id: str, **controls: object) -> None:
        """Such as `max_order_size=500` or `purge=True`. They last until a reset."""
        self.request("PUT", _path("controls", comp_id), controls)

    def lockouts(self, comp_id: str) -> list[Lockout]:
        """What purges have locked out, of that session's firm."""
        held = self.request("GET", _path("lockouts", comp_id))["lockouts"]
        return list(map(Lockout.model_validate, held))

    def release_lockouts(self, comp_id: str) -> None:
        self.request("DELETE", _path("lockouts", comp_id))

    def set_fault(
        self,
        kind: str,
        session: str | None = None,
        *,
        count: int | None = None,
        until_cleared: bool | None = None,
        delay_ms: int | None = None,
        msg_types: Sequence[str] | None = None,
        text: str | None = None,
    ) -> None:
        """By default it strikes once, on any session."""
        body = _given(kind=kind, session=session, count=count, until_cleared=until_cleared)
        body |= _given(delay_ms=delay_ms, msg_types=msg_types, text=text)
        self.request("POST", "/api/faults?brief=true", body)

    def faults(self) -> list[Fault]:
        return list(map(Fault.model_validate, self.request("GET", "/api/faults")["faults"]))

    def clear_faults(self, kind: str | None = None, session: str | None = None) -> None:
        """Lets go whatever they held."""
        self.request("DELETE", f"/api/faults?{urlencode(_given(kind=kind, session=session))}")

    def add_response(
        self,
        when: Mapping[str, object] | None = None,
        then: Sequence[Mapping[str, object]] = (),
        *,
        count: int | None = None,
        name: str | None = None,
    ) -> int:
        """Adds a response rule, written as in the settings, and gives its id."""
        body = _given(when=when, then=then, count=count, name=name)
        rules = self.request("POST", "/api/responses", body)["responses"]
        return int(max(rule["id"] for rule in rules))

    def responses(self) -> list[ResponseRule]:
        rules = self.request("GET", "/api/responses")["responses"]
        return list(map(ResponseRule.model_validate, rules))

    def remove_response(self, rule_id: int) -> None:
        self.request("DELETE", _path("responses", str(rule_id)))

    def clear_responses(self) -> None:
        """Removes every rule, those of the settings too."""
        self.request("DELETE", "/api/responses")

    def start_crowd(
        self,
        symbols: Sequence[str] | None = None,
        *,
        rate: float | None = None,
        max_piece: int | None = None,
        duration_s: float | None = None,
        seed: int | None = None,
    ) -> None:
        """Starts a crowd of simulated members, as `fixvenue crowd` does."""
        body = _given(symbols=symbols, rate=rate, max_piece=max_piece, duration_s=duration_s)
        self.request("PUT", "/api/crowd", body | _given(seed=seed))

    def stop_crowd(self) -> None:
        self.request("DELETE", "/api/crowd")

    def order(self, order_id: str) -> Order:
        """An order and its history, by OrderID(37)."""
        return Order.model_validate(self.request("GET", _path("orders", order_id)))

    def orders(
        self,
        *,
        cl_ord_id: str | None = None,
        session: str | None = None,
        symbol: str | None = None,
        open: bool | None = None,
        limit: int | None = None,
        members: bool | None = None,
    ) -> list[OrderSummary]:
        query = _given(cl_ord_id=cl_ord_id, session=session, symbol=symbol, open=open, limit=limit)
        query |= _given(members=members)
        found = self.request("GET", f"/api/orders?{urlencode(query)}")["orders"]
        return [OrderSummary.model_validate(order) for order in found]

    def house_order(
        self,
        side: str,
        quantity: int,
        symbol: str,
        price: Dollars | None = None,
        *,
        tags: Mapping[int, str | int] | None = None,
    ) -> Order:
        """Enters an order for the venue's own account, to make or take liquidity."""
        side = side.replace("-", "_")
        body = _given(side=side, quantity=quantity, symbol=symbol, price=price, tags=tags)
        return Order.model_validate(self.request("POST", "/api/orders", body))

    def cancel_order(self, order_id: str) -> Order:
        """Cancels an order that its owner did not ask to cancel."""
        return Order.model_validate(self.request("DELETE", _path("orders", order_id)))

    def fill_order(
        self, order_id: str, quantity: int | None = None, price: Dollars | None = None
    ) -> Order:
        """Fills an open order by hand: by default all that is left, where it stands."""
        body = _given(quantity=quantity, price=price)
        return Order.model_validate(self.request("POST", _path("orders", order_id, "fill"), body))

    def bust_trade(self, exec_id: str) -> None:
        self.request("POST", _path("trades", exec_id, "bust"))

    def correct_trade(self, exec_id: str, price: Dollars) -> None:
        self.request("POST", _path("trades", exec_id, "correct"), {"price": price})

    def record_messages(self, recording: bool = True) -> None:
        """Has the venue keep its latest FIX messages, for `wait_for_message`."""
        self.request("PUT", "/api/fix-log", {"recording": recording})
        self._recording = recording

    def wait_for_logon(self, comp_id: str | None = None, *, timeout_s: float = 10) -> Session:
        """That session, or any, once it is logged on. Raises TimeoutError."""
        __tracebackhide__ = True

        def look() -> Session | None:
            present = (each for each in self.sessions() if each.state == "logged_on")
            return next((each for each in present if comp_id in (None, each.comp_id)), None)

        def explain() -> str:
            answer = self.request("GET", "/api/sessions")
            seen = [f"{each['comp_id']} is {each['state']}" for each in answer["sessions"]]
            seen += [each["reason"] for each in answer["refused_logons"][:1]]
            return f"a Logon from {comp_id or 'any client'}; {'; '.join(seen) or 'none came'}"

        return wait_until(look, timeout_s, explain)

    def wait_for_order(
        self,
        cl_ord_id: str | None = None,
        *,
        session: str | None = None,
        symbol: str | None = None,
        status: str | None = None,
        timeout_s: float = 10,
    ) -> Order:
        """The oldest client's order that matches. Raises TimeoutError.

        Without a ClOrdID, it passes over those that earlier calls for that status gave.
        """
        __tracebackhide__ = True

        def look() -> Order | None:
            found = self.orders(cl_ord_id=cl_ord_id, session=session, symbol=symbol, limit=10_000)
            for order in found[:1] if cl_ord_id else reversed(found):
                if (
                    status in (None, order.status)
                    and (order.session != "HOUSE" or session == "HOUSE")
                    and (cl_ord_id or (order.order_id, status) not in self._orders_given)
                ):
                    self._orders_given.add((order.order_id, status))
                    return self.order(order.order_id)
            return None

        def explain() -> str:
            wanted = _given(cl_ord_id=cl_ord_id, session=session, symbol=symbol, status=status)
            seen = "".join(
                f"\n{each.session} {each.cl_ord_id}: {each.side} {each.symbol}, {each.status}"
                for each in reversed(self.orders(limit=_SHOWN_ON_TIMEOUT))
            )
            what = f"an order with {wanted}" if wanted else "a new order"
            return f"{what}; seen:{seen or ' none'}"

        return wait_until(look, timeout_s, explain)

    def wait_for_message(
        self,
        msg_type: str,
        tags: Mapping[int, object] | None = None,
        *,
        session: str | None = None,
        sent_by: str = "client",
        timeout_s: float = 10,
    ) -> Message:
        """The oldest message that matches and has not been given before. Raises TimeoutError."""
        __tracebackhide__ = True
        wanted = {35: msg_type, **(tags or {})}

        def explain() -> str:
            fields = "|".join(f"{tag}={value}" for tag, value in wanted.items())
            return f"{fields} from the {sent_by}; seen:\n{transcript(self, _SHOWN_ON_TIMEOUT)}"

        return wait_until(lambda: self._messages.take(sent_by, session, wanted), timeout_s, explain)

    def _note_restart(self) -> None:
        """A new process has no FIX log, and has the old orders only if it has a data folder."""
        self._messages = MessageReader(self)
        if self._recording:
            self.record_messages()
        if self._orders_given:
            kept = {order.order_id for order in self.orders(limit=10_000)}
            self._orders_given = {given for given in self._orders_given if given[0] in kept}


def _path(*segments: str) -> str:
    return "/api/" + "/".join(quote(segment, safe="") for segment in segments)


def _given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
