"""The market around the venue: its symbols, the SIP, and whatever moves the away venues."""

import asyncio
import logging
import time
from collections.abc import Callable
from datetime import time as time_of_day
from typing import Any, Final

from fixvenue.errors import UserError
from fixvenue.files.tape_rows import Cause
from fixvenue.files.tapes import TapeReport
from fixvenue.settings.market import SymbolTerms
from fixvenue.settings.model import Settings
from fixvenue.unit.catalog import Catalog
from fixvenue.unit.replay_progress import describe_skipped, show_progress
from fixvenue_exchange.commands import AwayQuote, AwayVenue, Tick
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import SECOND, eastern_ns, to_datetime
from fixvenue_gateway.symbology import find_ticker
from fixvenue_marketdata.away import AwayMarket
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.market_events import MarketEvents
from fixvenue_marketdata.members.auctions import AuctionMembers
from fixvenue_marketdata.members.crowd import Crowd, CrowdPlan, CrowdProgress
from fixvenue_marketdata.members.from_tape import TapeMembers
from fixvenue_marketdata.members.open_orders import MemberOrder, find_order, newest_orders
from fixvenue_marketdata.members.orders import MemberOrders
from fixvenue_marketdata.order_replay import OrderReplay
from fixvenue_marketdata.protection import Protection
from fixvenue_marketdata.random_market.market import RandomMarket
from fixvenue_marketdata.replay import Replay
from fixvenue_marketdata.sip.processor import Sip
from fixvenue_marketdata.stale_quotes import StaleQuotes
from fixvenue_marketdata.tape import Tape

log = logging.getLogger(__name__)

_MANUAL_START: Final = time_of_day(10)
_SYMBOLS_IN_BANNER: Final = 6


def starting_time(settings: Settings, tape: Tape | None) -> int | None:
    """Where the clock stands at start and after a reset. None is the running wall clock."""
    if tape is not None:
        return tape.first_ns
    if settings.market.mode == "manual":
        return eastern_ns(to_datetime(time.time_ns()).date(), _MANUAL_START)
    return None


def always_open(settings: Settings) -> bool:
    return settings.market.mode == "random" and not settings.market.timetable


class MarketService:
    def __init__(
        self,
        settings: Settings,
        exchange: Exchange,
        clock: Clock,
        scheduler: Scheduler,
        tapes: tuple[Tape | None, TapeReport],
    ) -> None:
        self._settings = settings
        self._exchange = exchange
        self._clock = clock
        self._scheduler = scheduler
        market = settings.market
        self.mode = market.mode
        protects = (
            self.mode != "manual" if market.order_protection is None else market.order_protection
        )
        self._protection = Protection(exchange) if protects else None
        self._members = MemberOrders(exchange) if market.members else None
        self._bidders = AuctionMembers(exchange) if market.members else None
        self._crowd = Crowd(exchange)
        self.on_problem = self._crowd.on_problem
        self._away = away = AwayMarket(exchange, self._protection, self._members)
        self.sip = Sip(exchange, clock, scheduler)
        self.catalog = Catalog(settings, exchange, self.sip.relist)
        self.events = MarketEvents(
            away, self.sip, clock, scheduler, self._settle_at, replaying=self.mode == "replay"
        )
        self._random: RandomMarket | None = None
        if self.mode == "random":
            self._random = RandomMarket(
                away, clock, scheduler, settings.seed, self.catalog.dynamics
            )
        self.tape, self.tape_report = tapes
        self.replay: Replay | None = None
        self._progress: asyncio.Task[None] | None = None
        self._saved_replay: dict[str, Any] = {}
        self.on_rewind: list[Callable[[], None]] = []
        self._set_up()

    async def start(self) -> dict[str, int]:
        report = self.tape_report
        if warning := report.odd_lots.warning(self._round_lot):
            log.warning("%s", warning)
            report.warnings.append(warning)
        self._run()
        return {}

    def reset(self) -> None:
        self._stop()
        self.sip.reset()
        if self._protection is not None:
            self._protection.reset()
        if self._members is not None and self._bidders is not None:
            self._members.forget()
            self._bidders.forget()
        self._set_up()
        self._run()

    async def close(self) -> None:
        self._stop()
        self.sip.close()

    def describe(self) -> list[str]:
        market, listings = self._settings.market, list(self._exchange.listings)
        if self.tape is not None:
            first, last = map(to_datetime, (self.tape.first_ns, self.tape.last_ns))
            what = (
                f"replay of {self.tape.length:,} rows, {first:%Y-%m-%d %H:%M:%S} to "
                f"{last:%Y-%m-%d %H:%M:%S} Eastern, at speed {market.speed}"
                f"{', paused' * market.paused}; {describe_skipped(self.skipped_rows())}"
            )
            listings.sort(key=lambda symbol: symbol not in self.tape_report.symbols)
        elif self.mode == "manual":
            what = "manual: quotes, trades and the clock move only through the control API"
        else:
            hours = "keeping the timetable" if market.timetable else "always in regular hours"
            what = f"random with seed {self._settings.seed}, {hours}"
        shown = listings[: 2 if self._exchange.profile.lists_series else _SYMBOLS_IN_BANNER]
        more = f" and {len(listings) - len(shown):,} more" * (len(listings) > len(shown))
        lines = [f"Market  {what}", f"Symbols {', '.join(shown) or 'none'}{more}"]
        if market.members and self.tape is not None and not self.tape_report.quoting_venues:
            lines.append("Members none, since the tapes have no quotes to build a book from")
        elif market.members:
            lines.append("Members simulated members fill the books and trade with you")
        elif self.mode != "manual":
            lines.append("Members none, so the books hold only your orders; --members fills them")
        return lines

    def changes(self) -> dict[str, object]:
        changes = self.sip.changes() | self.catalog.changes()
        if self.replay is not None:
            position = [self.replay.played, self.replay.displaced]
            state = {"tape": self._tape_identity(), "position": position}
            if state != self._saved_replay:
                changes["replay"] = self._saved_replay = state
        return changes

    def restore(self, saved: dict[str, Any]) -> None:
        if self.replay is not None and (state := saved.get("replay")):
            if state["tape"] != self._tape_identity():
                raise UserError(
                    f"{self._settings.data_dir} holds a replay of other tapes: "
                    "give the same tapes, or another --data-dir"
                )
            self.replay.fast_forward(*state["position"])
        self.catalog.restore(saved)
        self.sip.restore(saved)
        self.roll_series()

    def roll_series(self) -> None:
        """Delists the series that have expired, and lists the built-in chains' next expiries."""
        exchange, today = self._exchange, to_datetime(self._clock.now_ns()).date()
        expired = self.catalog.expired(today)
        if self.replay is not None and not self.replay.done:
            expired = [symbol for symbol in expired if symbol not in self.tape_report.symbols]
        for symbol in expired:
            if symbol in exchange.engines:
                self.events.end_in(symbol)
                exchange.submit(symbol, Tick())  # its engine cancels what still rests
        self._scheduler.drain()
        for symbol in expired:
            if symbol not in exchange.engines or not exchange.engines[symbol].book_state.orders:
                exchange.remove_listing(symbol)
        self.catalog.list_chains(today)

    def tape_symbols(self) -> list[str]:
        """As they are listed."""
        return sorted(map(self._listed, self.tape_report.symbols))

    def skipped_rows(self) -> dict[str, int]:
        counts = {str(cause): count for cause, count in self.tape_report.skipped.most_common()}
        if self.replay is not None and self.replay.displaced:
            counts[str(Cause.MARKET_EVENT)] = self.replay.displaced
        return counts

    def change_symbol(self, name: str, terms: SymbolTerms) -> str:
        """Returns the symbol's name. On a ValueError nothing has changed."""
        before = self.catalog.dynamics(name) if name in self._exchange.engines else None
        name = self.catalog.change(name, terms)
        if terms.automatic:
            self.sip.release(name)
        self._scheduler.drain()
        after = self.catalog.dynamics(name)
        if self._random is not None and (after != before or terms.price):
            repriced = bool(terms.price) or before is None or after.price != before.price
            if repriced:
                self.sip.reopen(name)
            self._random.revise(name, reopen=repriced)
        return name

    def quote(self, symbol: str, quote: AwayQuote) -> None:
        """An operator's quote, which neither an event nor the random market may wipe out."""
        self.events.end_in(symbol)
        self._exchange.submit(symbol, quote)
        if self._random is not None:
            self._random.rest(symbol)

    def start_crowd(self, plan: CrowdPlan) -> None:
        self._crowd.start(plan)

    def stop_crowd(self) -> None:
        self._crowd.stop()

    def crowd_progress(self) -> CrowdProgress | None:
        return self._crowd.progress()

    def member_orders(self, symbol: str | None, count: int) -> list[MemberOrder]:
        """The newest open orders of the members and the crowd."""
        return newest_orders(self._exchange, symbol, count)

    def member_order(self, order_id: int) -> MemberOrder | None:
        return find_order(self._exchange, order_id)

    async def set_clock(self, time_ns: int) -> None:
        """The caller has made sure that the clock may go back, if this is back."""
        if time_ns < self._clock.now_ns():
            self.events.end_all()
            self._crowd.orders.withdraw()  # an engine's time goes back only while its book is empty
            if self._members is not None and self._bidders is not None:
                self._members.withdraw()
                self._bidders.withdraw()
            self._clock.move_to(time_ns)
            self.sip.rewind()
            self.catalog.list_again(to_datetime(time_ns).date())
            for rewound in self.on_rewind:
                rewound()
            self._exchange.broadcast(Tick())
            if self._random is not None:
                self._random.set_timer()
        elif self.replay is not None and not self.replay.done:
            await self.replay.skip_to(time_ns)
        else:
            self._clock.move_to(time_ns)

    def _set_up(self) -> None:
        exchange, market = self._exchange, self._settings.market
        self.catalog.list_all(to_datetime(self._clock.now_ns()).date(), self.tape_report.symbols)
        own, quoting = exchange.profile.venue, self.tape_report.quoting_venues
        for name in sorted(quoting - {own, *exchange.away_venues}):
            exchange.set_away_venue(AwayVenue(name))
        if self.tape is not None:
            speed = None if market.speed == "max" else market.speed
            patience_ns = round((market.stale_quote_s or 0) * SECOND)
            report = self.tape_report
            names = {one: self._listed(one) for one in report.symbols}
            books = {
                names[symbol]: venue
                for symbol, venue in report.own_books(own).items()
                if names[symbol] in exchange.listings
            }
            self.replay = Replay(
                self.tape,
                self._away,
                self._clock,
                self._scheduler,
                speed,
                market.paused,
                members=TapeMembers(self._members, own in quoting) if self._members else None,
                stale_quotes=StaleQuotes(exchange, patience_ns) if market.stale_quote_s else None,
                orders=OrderReplay(self._away, books, self.sip.set_halt),
                listed_as={name: listed for name, listed in names.items() if name != listed},
            )
            self._saved_replay = {}

    def _round_lot(self, symbol: str) -> int:
        listing = self._exchange.listings.get(self._listed(symbol))
        return 1 if listing is None else listing.round_lot  # None if it is another unit's

    def _listed(self, symbol: str) -> str:
        """A tape may spell a class or a preferred otherwise than its listing does."""
        return find_ticker(symbol, self._exchange.listings) or symbol

    def _run(self) -> None:
        if self._random is not None:
            self._random.start()
        if self.replay is not None and self.tape is not None:
            self.replay.start()
            progress = show_progress(self.replay, self.tape.length, self._clock, self.skipped_rows)
            self._progress = asyncio.create_task(progress, name="replay progress")
        self._scheduler.request_flush()

    def _stop(self) -> None:
        self._crowd.forget()
        self.events.abandon_all()
        if self._random is not None:
            self._random.stop()
        if self.replay is not None:
            self.replay.stop()
        if self._progress is not None:
            self._progress.cancel()

    def _settle_at(self, symbol: str, price: int) -> None:
        """A market event has left the price here, and the random market goes on from it."""
        if self._random is not None:
            self.catalog.set_dynamics(symbol, price=price)
            self._random.revise(symbol, reopen=False)

    def _tape_identity(self) -> list[int]:
        return [self.tape.length, self.tape.first_ns, self.tape.last_ns] if self.tape else []
