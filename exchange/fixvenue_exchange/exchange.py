"""All the symbols: one engine, inbox and task for each that has been touched."""

from collections.abc import Callable
from typing import Protocol

from fixvenue_exchange.commands import AwayVenue, Command, Relist, Tick
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.events import Event
from fixvenue_exchange.failure import answer_unlisted, wind_up
from fixvenue_exchange.ids import unit_ids
from fixvenue_exchange.link.values import UnitNotice
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reports import Report
from fixvenue_exchange.tasks import Inbox, Scheduler
from fixvenue_exchange.timetable import NEVER, Timetable


class TimeSource(Protocol):
    heading_ns: int  # where a move of the clock that is under way will end; else 0
    offset_ns: int  # how far a running clock is from the wall clock

    @property
    def running(self) -> bool: ...

    def now_ns(self) -> int: ...

    def call_at(self, time_ns: int, callback: Callable[[], None]) -> None: ...


class Exchange:
    def __init__(
        self,
        profile: Profile,
        timetable: Timetable,
        clock: TimeSource,
        scheduler: Scheduler,
        seed: int,
        number: int = 1,
    ) -> None:
        self.profile = profile
        self.timetable = timetable
        self.clock = clock
        self.scheduler = scheduler
        self.seed = seed
        self.number = number  # of its unit
        self.ids = unit_ids(self.number)
        self.listings: dict[str, Listing] = {}
        self.engines: dict[str, Engine] = {}
        self.tasks: dict[str, SymbolTask] = {}
        self.away_venues = self._default_venues()
        self.on_listing: list[Callable[[Listing], None]] = []
        self.on_delisting: list[Callable[[str], None]] = []
        self.on_reports: list[Callable[[list[Report]], None]] = []
        self.on_every_report: list[Callable[[list[Report]], None]] = []  # simulated orders' too
        self.observers: list[Callable[[str, int, list[Event]], None]] = []
        self.on_notice: list[Callable[[UnitNotice], None]] = []
        self.on_start: list[Callable[[str], None]] = []
        self.on_failure: list[Callable[[str, Exception], None]] = []

    def add_listing(self, listing: Listing) -> None:
        """Lists a symbol, or changes its listing."""
        self.listings[listing.symbol] = listing
        for listed in self.on_listing:
            listed(listing)
        if listing.symbol in self.tasks:
            self.submit(listing.symbol, Relist(listing))

    def remove_listing(self, symbol: str) -> None:
        """For a symbol with no orders, and with nothing in its inbox."""
        for delisted in self.on_delisting:
            delisted(symbol)
        del self.listings[symbol]
        if symbol in self.tasks:
            self.tasks.pop(symbol).close()
            del self.engines[symbol]

    def submit(self, symbol: str, command: Command) -> None:
        self.task(symbol).inbox.put(command)

    def receive(self, symbol: str, command: Command) -> None:
        """A gateway's command. Its symbol may have been delisted while it was on the way."""
        task = self.tasks.get(symbol)
        if task is not None:
            task.inbox.put(command)
        elif symbol in self.listings:
            self.submit(symbol, command)
        elif reports := answer_unlisted(command, self.clock.now_ns()):
            self.scheduler.drain()
            for deliver in self.on_reports:
                deliver(reports)

    def task(self, symbol: str) -> "SymbolTask":
        task = self.tasks.get(symbol)
        if task is None:
            task = self.tasks[symbol] = SymbolTask(self, self.new_engine(symbol))
            for started in self.on_start:
                started(symbol)
        return task

    def activate(self, symbol: str) -> Engine:
        """The symbol's engine. The first call starts it, and tells `on_start`."""
        return self.task(symbol).engine

    def new_engine(self, symbol: str) -> Engine:
        listing, now_ns = self.listings[symbol], self.clock.now_ns()
        engine = Engine(self.profile, listing, self.timetable, self.ids, self.seed, now_ns)
        engine.market.venues = dict(self.away_venues)
        self.engines[symbol] = engine
        return engine

    def set_away_venue(self, venue: AwayVenue) -> None:
        self.away_venues[venue.name] = venue
        self.broadcast(venue)

    def broadcast(self, command: Command) -> None:
        for task in self.tasks.values():
            task.inbox.put(command)

    def notify(self, notice: UnitNotice) -> None:
        for tell in self.on_notice:
            tell(notice)

    def open_orders(self) -> int:
        """Not counting the simulated market's."""
        book_states = [engine.book_state for engine in self.engines.values()]
        return sum(len(book_state.orders) - book_state.simulated for book_state in book_states)

    def reset(self) -> None:
        """Forgets every listing, order and id."""
        for task in self.tasks.values():
            task.close()
        self.tasks.clear()
        self.engines.clear()
        self.listings.clear()
        self.ids = unit_ids(self.number)
        self.away_venues = self._default_venues()

    def _default_venues(self) -> dict[str, AwayVenue]:
        return {name: AwayVenue(name) for name in sorted(self.profile.away_venues.values())}


class SymbolTask:
    """Feeds one engine from its inbox, hands on its output, and wakes it when time matters."""

    def __init__(self, exchange: Exchange, engine: Engine) -> None:
        self.engine = engine
        self.symbol = engine.listing.symbol
        self.inbox: Inbox[Command] = Inbox(exchange.scheduler, self.symbol, self._run)
        self._exchange = exchange
        self._alarm_ns = NEVER

    def close(self) -> None:
        self._alarm_ns = NEVER
        self.inbox.close()

    def _run(self, commands: list[Command]) -> None:
        exchange = self._exchange
        now_ns = exchange.clock.now_ns()
        try:
            self.engine.advance(now_ns)
        except Exception as error:
            self._fail(error, None, 0)
        for command in commands:
            first_report = len(self.engine.book_state.reports)
            try:
                self.engine.handle(command)
            except Exception as error:
                self._fail(error, command, first_report)
        engine = self.engine
        for listen in exchange.on_every_report:
            listen(engine.book_state.reports)
        reports = engine.take_users_reports()
        if reports:
            for deliver in exchange.on_reports:
                deliver(reports)
        events = engine.take_events()
        for observe in exchange.observers:
            observe(self.symbol, now_ns, events)
        if engine.wake_ns() < self._alarm_ns:
            self._set_alarm()

    def _set_alarm(self) -> None:
        clock, alarm_ns = self._exchange.clock, self.engine.wake_ns()
        if not self.engine.book_state.orders:
            alarm_ns = max(alarm_ns, clock.heading_ns)  # an empty book can skip the days between
        if alarm_ns < self._alarm_ns:
            self._alarm_ns = alarm_ns
            clock.call_at(alarm_ns, self._wake)

    def _wake(self) -> None:
        if self._alarm_ns <= self._exchange.clock.now_ns():
            self._alarm_ns = NEVER
            self.inbox.put(Tick())

    def _fail(self, error: Exception, command: Command | None, first_report: int) -> None:
        failed, self.engine = self.engine, self._exchange.new_engine(self.symbol)
        wind_up(failed, self.engine, command, first_report)
        for notify in self._exchange.on_failure:
            notify(self.symbol, error)
