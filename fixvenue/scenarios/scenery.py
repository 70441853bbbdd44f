"""The steps that change the market or set a fault, and how to take each of them back."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from urllib.parse import urlencode

from fixvenue.client import Control, ControlError
from fixvenue.scenarios.language import ALL_SESSIONS, Fault, Step


class Scenery:
    def __init__(self, control: Control, symbol: str, comp_id_of: Callable[[str], str]) -> None:
        self._control = control
        self._symbol = symbol
        self._comp_id_of = comp_id_of
        self._undo: dict[str, Callable[[], None]] = {}
        self._faults: list[dict[str, str]] = []

    def change(self, step: Step) -> None:
        control, symbol, undo = self._control, self._symbol, self._undo
        if step.quote:
            quote = step.quote
            control.quote(symbol, **dict(quote))
            withdraw = partial(control.quote, symbol, None, None, venue=quote.venue)
            undo[f"quote {quote.venue}"] = withdraw
        elif step.trade:
            control.trade(symbol, **dict(step.trade))
        elif step.bands:
            control.set_bands(symbol, step.bands.lower, step.bands.upper)
            undo["bands"] = partial(control.set_bands, symbol, None, None)
        elif step.restriction is not None:
            control.restrict_short_sales(symbol, step.restriction)
            undo["restriction"] = partial(control.restrict_short_sales, symbol, False)
        elif step.halt is not None:
            (control.halt if step.halt else control.resume)(symbol)
            undo["halt"] = partial(control.resume, symbol)
        elif step.circuit_breaker is not None:
            control.circuit_breaker(step.circuit_breaker)
        elif step.clock or step.advance_s is not None:
            now = control.clock()
            control.set_clock(step.clock or now + timedelta(seconds=float(step.advance_s or 0)))
            undo.setdefault("clock", partial(control.set_clock, now))
        elif step.away:
            name = step.away.venue
            control.set_away_venue(name, **step.away.model_dump(exclude={"venue"}))
            undo[f"away {name}"] = lambda: control.set_away_venue(
                name, latency_ms=0, fill_ratio=1, accessible=True, self_help=False
            )
        elif step.listing:
            control.list_symbol(symbol, **dict(step.listing))
        elif step.fault:
            self._set(step.fault)
        elif step.clear:
            self.clear_faults()
        else:
            raise NotImplementedError(step.action)

    def clear_faults(self) -> None:
        """Only this scenario's. What they held is let go."""
        while self._faults:
            self._control.request("DELETE", f"/api/faults?{urlencode(self._faults.pop(0))}")

    def restore(self) -> None:
        """Trades, listings and circuit breakers cannot be taken back."""
        while self._undo:
            # The clock will not go back while somebody else has an order open.
            with suppress(ControlError):
                self._undo.popitem()[1]()

    def _set(self, fault: Fault) -> None:
        aim: dict[str, str] = {"kind": fault.kind}
        of_the_feed = fault.kind == "drop_datagrams" and "session" not in fault.model_fields_set
        if fault.session != ALL_SESSIONS and not of_the_feed:
            aim["session"] = self._comp_id_of(fault.session)
        body = fault.model_dump(exclude={"session"}, exclude_none=True)
        self._control.request("POST", "/api/faults", body | aim)
        self._faults.append(aim)
