"""The steps that change the market or set a fault or a rule, and how to take each of them back."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from urllib.parse import urlencode

from fixvenue.client import Control, ControlError
from fixvenue.scenarios.language import ALL_SESSIONS, Away, Bands, Controls, Fault, Listing, Step
from fixvenue.scenarios.terms import CLIENT
from fixvenue.settings.responses import ResponseRule


class MarketSteps:
    def __init__(self, control: Control, symbol: str, comp_id_of: Callable[[str], str]) -> None:
        self._control = control
        self._symbol = symbol
        self._comp_id_of = comp_id_of
        self._undo: dict[str, Callable[[], None]] = {}
        self._faults: list[dict[str, str]] = []
        self._responses: list[int] = []
        self._start: datetime | None = None  # the clock, before it was first moved
        self._latency_ms = 0

    def change(self, step: Step) -> None:
        control, symbol = self._control, self._symbol
        if step.quote:
            control.quote(symbol, **dict(step.quote))
            withdraw = partial(control.quote, symbol, None, None, venue=step.quote.venue)
            self._undo[f"quote {step.quote.venue}"] = withdraw
        elif step.trade:
            control.trade(symbol, **dict(step.trade))
        elif step.bands:
            bands = control.symbol(symbol).bands or Bands()
            control.set_bands(symbol, step.bands.lower, step.bands.upper)
            self._undo.setdefault(
                "bands", partial(control.set_bands, symbol, bands.lower, bands.upper)
            )
        elif step.restriction is not None:
            active = control.symbol(symbol).short_sale_restriction
            control.restrict_short_sales(symbol, step.restriction)
            self._undo.setdefault("short", partial(control.restrict_short_sales, symbol, active))
        elif step.halt is not None:
            was_halted = control.symbol(symbol).halted
            self._undo.setdefault(
                "halt", partial(control.halt, symbol) if was_halted else self._reopen
            )
            (control.halt if step.halt else control.resume)(symbol)
        elif step.circuit_breaker is not None:
            control.circuit_breaker(step.circuit_breaker)
        elif step.clock:
            self._set_clock(step.clock)
        elif step.advance_s is not None:
            self._set_clock(control.clock() + timedelta(seconds=float(step.advance_s)))
        elif step.away:
            self._set_away_venue(step.away)
        elif step.listing:
            self._change_listing(step.listing)
        elif step.controls:
            self._set_controls(step.controls)
        elif step.fault:
            self._set_fault(step.fault)
        elif step.respond:
            self._add_response(step.respond)
        elif step.wait_ms is not None:
            time.sleep(step.wait_ms / 1000)
        elif step.clear == "responses":
            self._clear_responses()
        else:
            assert step.clear, step.action
            self.clear_faults()

    def clear_faults(self) -> None:
        """Only this scenario's. What they held is let go."""
        while self._faults:
            self._control.request("DELETE", f"/api/faults?{urlencode(self._faults.pop(0))}")

    def release_lockouts_later(self, comp_id: str) -> None:
        self._undo[f"lockouts {comp_id}"] = partial(self._control.release_lockouts, comp_id)

    def restore(self) -> None:
        """Trades, circuit breakers and a listing's other terms cannot be taken back."""
        self._clear_responses()
        while self._undo:
            self._undo.popitem()[1]()
        # A clock that runs by itself cannot be set, and none goes back while an order is open.
        with suppress(ControlError):
            if self._latency_ms:  # brings home any shares that are still away
                self._set_clock(self._control.clock() + timedelta(milliseconds=self._latency_ms))
            if self._start is not None:
                self._control.set_clock(self._start)

    def _set_clock(self, moment: datetime | str) -> None:
        self._start = self._start or self._control.clock()
        self._control.set_clock(moment)

    def _reopen(self) -> None:
        """At once. A symbol that is listed here would quote for five minutes first."""
        control, symbol = self._control, self._symbol
        state = control.symbol(symbol)
        if state.listed and state.halted:
            control.list_symbol(symbol, listed=False)
            control.halt(symbol)  # which calls off an auction that is already due
            control.resume(symbol)
            control.list_symbol(symbol, listed=True)
        else:
            control.resume(symbol)

    def _change_listing(self, listing: Listing) -> None:
        control, symbol = self._control, self._symbol
        if listing.listed is not None:
            was = symbol in control.symbols(symbol) and control.symbol(symbol).listed
            self._undo.setdefault("listed", partial(control.list_symbol, symbol, listed=was))
        control.list_symbol(symbol, **listing.model_dump(exclude_none=True))

    def _set_controls(self, controls: Controls) -> None:
        control, comp_id = self._control, self._comp_id_of(controls.session)
        before = control.controls(comp_id)
        changes = controls.model_dump(mode="json", exclude_unset=True, exclude={"session"})
        control.set_controls(comp_id, **changes)
        self._undo.setdefault(
            f"controls {comp_id}", partial(control.set_controls, comp_id, **before)
        )

    def _set_away_venue(self, away: Away) -> None:
        control, changes = self._control, away.model_dump(exclude={"venue"})
        venues = {each["name"]: each for each in control.request("GET", "/api/away-venues")}
        control.set_away_venue(away.venue, **changes)
        before = {name: venues[away.venue][name] for name in changes}
        self._undo.setdefault(
            f"away {away.venue}", partial(control.set_away_venue, away.venue, **before)
        )
        self._latency_ms = max(self._latency_ms, away.latency_ms or 0)

    def _add_response(self, rule: ResponseRule) -> None:
        written = rule.model_dump(mode="json", exclude_defaults=True)
        who = rule.when.session if "session" in rule.when.model_fields_set else CLIENT
        session = "*" if who == ALL_SESSIONS else self._comp_id_of(who)
        written["when"] = written.get("when", {}) | {"session": session}
        self._responses.append(self._control.add_response(**written))

    def _clear_responses(self) -> None:
        while self._responses:
            with suppress(ControlError):  # somebody else has removed it
                self._control.remove_response(self._responses.pop())

    def _set_fault(self, fault: Fault) -> None:
        aim: dict[str, str] = {"kind": fault.kind}
        of_the_feed = fault.kind == "drop_datagrams" and "session" not in fault.model_fields_set
        if fault.session != ALL_SESSIONS and not of_the_feed:
            aim["session"] = self._comp_id_of(fault.session)
        body = fault.model_dump(exclude={"session"}, exclude_none=True)
        self._control.request("POST", "/api/faults", body | aim)
        self._faults.append(aim)
