"""What the SIP works out for one automatic symbol. Sales, quotes and time go in; decisions stand
in `bands`, `restricted` and `paused` for the processor to publish.

A decision that an operator has overridden is left alone until `release`.
"""

from dataclasses import replace
from enum import StrEnum
from typing import Any, Final

from fixvenue_exchange.events import MarketState
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.timetable import NEVER, SECOND
from fixvenue_marketdata.sip.bands import NO_BANDS, LuldState, bands_around, luld_state, quoted_band
from fixvenue_marketdata.sip.day import day_at
from fixvenue_marketdata.sip.reference import Reference

LIMIT_STATE_NS: Final = 15 * SECOND
PAUSE_NS: Final = 300 * SECOND


class Override(StrEnum):
    BANDS = "bands"
    RESTRICTION = "short_sale_restriction"


class LuldMonitor:
    def __init__(
        self, listing: Listing, always_open: bool, now_ns: int, doubles_every_band: bool = True
    ) -> None:
        self.listing = listing
        self.bands: tuple[int, int] = NO_BANDS
        self.restricted = False
        self.overrides: set[Override] = set()
        self._always_open = always_open
        self._doubles_every_band = doubles_every_band
        self._day = day_at(now_ns)
        self._now_ns = now_ns
        self._change_ns = self._day.next_change_ns(now_ns)
        self._reference: Reference | None = None
        self._halted = False
        self._awaits_reopening = False  # from a halt until the first sale after it
        self._quoted_band = 0  # the band that the NBBO is on, halted or not
        self._last_sale = 0  # today's
        self._close = (0, 0, 0)  # today's likeliest closing trade: rank, size, price
        self._pause_starts_ns = NEVER  # set during a Limit State
        self._pause_ends_ns = NEVER
        self._restriction_ends_ns = NEVER

    @property
    def paused(self) -> bool:
        return self._pause_ends_ns != NEVER

    @property
    def pause_ends_ns(self) -> int:
        return self._pause_ends_ns if self.paused else 0

    def advance(self, now_ns: int) -> None:
        """Brings time up to date. It comes before whatever else happens at that time."""
        reference = self._reference
        test_due = reference is not None and reference.next_test_ns(self._now_ns) <= now_ns
        self._now_ns = now_ns
        if now_ns >= self._change_ns:
            self._turn_of_day()
        if now_ns >= self._pause_starts_ns:
            self._pause_starts_ns, self._pause_ends_ns = NEVER, now_ns + PAUSE_NS
        if test_due and reference is not None:
            reference.expire(now_ns)
            self._test_reference()
        if now_ns >= self._pause_ends_ns:
            self.end_pause()
        if now_ns >= self._restriction_ends_ns:
            self.restricted, self._restriction_ends_ns = False, NEVER

    def next_deadline_ns(self) -> int:
        deadline_ns = min(self._pause_starts_ns, self._pause_ends_ns, self._restriction_ends_ns)
        if self._reference is not None:
            deadline_ns = min(deadline_ns, self._reference.next_test_ns(self._now_ns))
        if self._closing_price or (self.bands != NO_BANDS and Override.BANDS not in self.overrides):
            deadline_ns = min(deadline_ns, self._change_ns)
        return deadline_ns

    def on_sale(self, price: int, reopening: bool = False) -> None:
        self._last_sale = price
        if 10 * price <= 9 * self.listing.prev_close and Override.RESTRICTION not in self.overrides:
            self.restricted, self._restriction_ends_ns = True, self._day.next_day_end_ns
        if reopening or (self._awaits_reopening and not self._halted):
            self._reopen(price)
        elif self._reference is None:
            self._reference = Reference(price, self._now_ns)
            self.draw_bands()
        assert self._reference is not None
        self._reference.add_sales(self._now_ns, price)
        self._test_reference()

    def on_closing_price(self, rank: int, size: int, price: int) -> None:
        """Several venues may print a close. The listing market's is taken to be the largest."""
        if (rank, size) >= self._close[:2]:
            self._close = (rank, size, price)

    def on_market(self, market: MarketState) -> bool:
        """Returns whether it mattered, which few changes of the NBBO do."""
        self._quoted_band = quoted_band(market)
        limit = luld_state(market) is LuldState.LIMIT and self._in_session and not self.paused
        was_limit = self._pause_starts_ns != NEVER
        if limit == was_limit and market.halted == self._halted:
            return False
        self._awaits_reopening |= market.halted and not self._halted
        self._halted = market.halted
        self._pause_starts_ns = self._now_ns + LIMIT_STATE_NS if limit else NEVER
        if was_limit:  # the reference could not move during the Limit State
            self._test_reference()
        self.draw_bands()
        return True

    def end_pause(self) -> None:
        """A band that is still quoted becomes the reference, or one pause would begin the next."""
        was_paused, self._pause_ends_ns = self.paused, NEVER
        if was_paused and self._quoted_band and Override.BANDS not in self.overrides:
            self._reference = Reference(self._quoted_band, self._now_ns)
            self.draw_bands()

    def forget_reference(self) -> None:
        """The next last sale sets the reference, as an opening trade does."""
        self._reference = None
        self._pause_starts_ns = NEVER

    def override_bands(self, bands: tuple[int, int]) -> None:
        self.overrides.add(Override.BANDS)
        self.bands = bands

    def override_restriction(self, active: bool) -> None:
        self.overrides.add(Override.RESTRICTION)
        self.restricted, self._restriction_ends_ns = active, NEVER

    def release(self) -> None:
        """Hands every decision back. What stands goes on standing until the rules change it."""
        self.overrides.clear()
        if self.restricted and self._restriction_ends_ns == NEVER:
            self._restriction_ends_ns = self._day.next_day_end_ns
        self.draw_bands()

    def draw_bands(self) -> None:
        limit_or_pause = self._pause_starts_ns != NEVER or self.paused
        if self._reference is None or limit_or_pause or Override.BANDS in self.overrides:
            return
        listing, price = self.listing, self._reference.price
        doubled = self._day.near_close(self._now_ns)
        if self._doubles_every_band:
            doubled |= self._day.near_open(self._now_ns)
        else:
            doubled &= listing.tier == 1 or (listing.prev_close or price) <= 3 * DOLLAR
        self.bands = bands_around(price, listing.prev_close, listing.tier, doubled)

    def rewind(self, now_ns: int) -> None:
        """The clock has gone back: what began after the new time has not happened."""
        same_day = now_ns >= self._day.start_ns
        self._now_ns, self._day = now_ns, day_at(now_ns)
        self._change_ns = self._day.next_change_ns(now_ns)
        if self._pause_starts_ns != NEVER:
            self._pause_starts_ns = min(self._pause_starts_ns, now_ns + LIMIT_STATE_NS)
        if self._pause_ends_ns > now_ns + PAUSE_NS:
            self._pause_ends_ns = NEVER
        if self._day.next_day_end_ns < self._restriction_ends_ns < NEVER:
            self.restricted, self._restriction_ends_ns = False, NEVER
        if not (same_day and self._in_session):
            self._last_sale, self._close = 0, (0, 0, 0)
            self._end_session()
        elif self._reference is not None:
            self._reference.rewind(now_ns)
            self.draw_bands()

    def save(self) -> dict[str, Any]:
        return {
            "time_ns": self._now_ns,
            "bands": list(self.bands),
            "restricted": self.restricted,
            "overrides": sorted(map(str, self.overrides)),
            "reference": None if self._reference is None else self._reference.save(),
            "halted": self._halted,
            "awaits_reopening": self._awaits_reopening,
            "last_sale": self._last_sale,
            "close": list(self._close),
            "pause_starts_ns": self._pause_starts_ns,
            "pause_ends_ns": self._pause_ends_ns,
            "restriction_ends_ns": self._restriction_ends_ns,
        }

    @classmethod
    def load(
        cls,
        listing: Listing,
        always_open: bool,
        saved: dict[str, Any],
        doubles_every_band: bool = True,
    ) -> "LuldMonitor":
        monitor = cls(listing, always_open, saved["time_ns"], doubles_every_band)
        monitor.bands = (saved["bands"][0], saved["bands"][1])
        monitor.restricted = saved["restricted"]
        monitor.overrides = set(map(Override, saved["overrides"]))
        monitor._reference = saved["reference"] and Reference.load(saved["reference"])
        monitor._halted = saved["halted"]
        monitor._awaits_reopening = saved.get("awaits_reopening", monitor._halted)
        monitor._last_sale = saved["last_sale"]
        monitor._close = tuple(saved.get("close", monitor._close))
        monitor._pause_starts_ns = saved["pause_starts_ns"]
        monitor._pause_ends_ns = saved["pause_ends_ns"]
        monitor._restriction_ends_ns = saved["restriction_ends_ns"]
        return monitor

    @property
    def _in_session(self) -> bool:
        return self._always_open or self._day.in_session(self._now_ns)

    @property
    def _frozen(self) -> bool:
        return self._pause_starts_ns != NEVER or self._halted or self.paused

    @property
    def _closing_price(self) -> int:
        return self._close[2] or self._last_sale

    def _reopen(self, price: int) -> None:
        """The reopening price is the reference, and the mean starts again from it."""
        self._awaits_reopening, self._pause_ends_ns = False, NEVER
        bands, pause_starts_ns = self.bands, self._pause_starts_ns
        self._reference, self._pause_starts_ns = Reference(price, self._now_ns), NEVER
        self.draw_bands()
        if self.bands == bands:  # so a Limit State goes on
            self._pause_starts_ns = pause_starts_ns

    def _test_reference(self) -> None:
        reference = self._reference
        if reference is not None and not self._frozen and reference.adopt_mean(self._now_ns):
            self.draw_bands()

    def _turn_of_day(self) -> None:
        if self._now_ns >= self._day.end_ns:
            self._day = day_at(self._now_ns)
            if self._closing_price:
                self.listing = replace(self.listing, prev_close=self._closing_price)
                self._last_sale, self._close = 0, (0, 0, 0)
            self._end_session()
        elif not self._in_session:
            self._end_session()
        self._change_ns = self._day.next_change_ns(self._now_ns)
        self.draw_bands()

    def _end_session(self) -> None:
        self.forget_reference()
        self._quoted_band = 0
        if Override.BANDS not in self.overrides:
            self.bands = NO_BANDS
