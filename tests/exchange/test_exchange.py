"""Many symbols on one clock, and what becomes of a symbol whose engine raises."""

import pytest

from fixvenue_exchange.commands import (
    AwayQuote,
    AwayVenue,
    Cancel,
    Command,
    Enter,
    Replace,
    SetHalt,
)
from fixvenue_exchange.events import Added, Deleted
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import Ticks
from fixvenue_exchange.profiles import BZX
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import MILLISECOND, SECOND, Timetable
from fixvenue_marketdata.clock import Clock
from tests.support.script import at, terms

DAY_NS = 86_400 * SECOND


class Floor:
    """An exchange with two symbols, and a record of all that it says."""

    def __init__(self):
        self.scheduler = Scheduler(lambda: None)
        self.clock = Clock(self.scheduler, at("10:00:00"))
        self.exchange = exchange = Exchange(
            BZX, Timetable(BZX.hours), self.clock, self.scheduler, 1
        )
        self.reports, self.batches, self.failures = [], [], []
        exchange.on_reports.append(self.reports.extend)
        exchange.observers.append(lambda *batch: self.batches.append(batch))
        exchange.on_failure.append(
            lambda symbol, error: self.failures.append((symbol, type(error)))
        )
        for symbol in ("A", "B"):
            exchange.add_listing(Listing(symbol))

    def send(self, symbol, *commands):
        for command in commands:
            self.exchange.submit(symbol, command)
        return self.heard()

    def move_to(self, time_ns):
        self.clock.move_to(time_ns)
        return self.heard()

    def heard(self):
        self.scheduler.drain()
        heard = [
            f"{each.order_id} {getattr(each, 'kind', 'refused')} {each.reason}"
            for each in self.reports
        ]
        self.times = [report.time_ns for report in self.reports]
        self.reports.clear()
        return heard


def enter(order_id, words):
    return Enter(order_id, terms(*words.split()))


@pytest.fixture
async def floor():
    return Floor()


async def test_a_symbol_has_no_engine_until_it_is_touched(floor):
    started = []
    floor.exchange.on_start.append(started.append)
    floor.send("B", enter(1, "buy 100 10.00"), enter(2, "buy 100 10.00"))
    assert (list(floor.exchange.engines), started) == (["B"], ["B"])
    assert floor.exchange.open_orders() == 2


async def test_standing_state_reaches_a_new_engine_before_its_first_command(floor):
    floor.exchange.on_start.append(lambda symbol: floor.exchange.submit(symbol, SetHalt(True)))
    assert floor.send("A", enter(1, "buy 100 10.00")) == ["1 rejected halt"]


async def test_symbols_do_not_trade_with_each_other(floor):
    floor.send("A", enter(1, "buy 100 10.00"))
    assert floor.send("B", enter(2, "sell 100 10.00")) == ["2 accepted at_limit"]


async def test_a_changed_listing_takes_effect(floor):
    floor.send("A", enter(1, "buy 100 9.00"))
    floor.exchange.add_listing(Listing("A", round_lot=10))
    assert floor.send("A", enter(2, "buy 100 10.00 floor=10")) == ["2 accepted at_limit"]


async def test_timers_fire_in_time_order_across_symbols(floor):
    floor.send("A", enter(1, "buy 100 10.00 gtx"), enter(2, "buy 100 10.00 until=12:00:00"))
    floor.send("B", enter(3, "buy 100 10.00"), enter(4, "buy 100 10.00 until=11:00:00"))
    assert floor.move_to(at("10:59:59")) == []
    assert floor.move_to(at("10:00:00") + 3 * DAY_NS) == [f"{n} cancelled expired" for n in "4231"]
    assert floor.times == [at(f"{hour}:00:00") for hour in (11, 12, 16, 17)]


async def test_an_empty_book_skips_the_days_between_and_keeps_time_afterwards(floor):
    floor.send("A", AwayQuote("ARCA", 99_900, 100, 100_100, 100))
    floor.batches.clear()
    floor.move_to(at("09:00:00") + 1000 * DAY_NS - 3600 * SECOND)
    assert len(floor.batches) < 5
    assert floor.exchange.activate("A").state.phase == "pre_opening"
    floor.send("A", enter(1, "buy 100 9.00"))
    assert floor.move_to(floor.clock.now_ns() + DAY_NS) == ["1 cancelled expired"]


async def test_an_away_venue_is_set_for_engines_old_and_new(floor):
    floor.send("A", AwayQuote("ARCA", 99_900, 100, 100_100, 100))
    floor.exchange.set_away_venue(AwayVenue("ARCA", latency_ms=5))
    floor.send("B", AwayQuote("ARCA", 99_900, 100, 100_100, 100))
    for order_id, symbol in enumerate("AB", 1):
        assert (
            floor.send(symbol, enter(order_id, "buy 100 10.01"))[-1] == f"{order_id} routed routed"
        )
    assert floor.move_to(at("10:00:01")) == ["1 filled routed", "2 filled routed"]
    assert floor.times == [at("10:00:00") + 5 * MILLISECOND] * 2


async def test_a_reset_forgets_orders_and_their_timers(floor):
    floor.send("A", enter(1, "buy 100 10.00 until=11:00:00"))
    floor.exchange.submit("A", enter(2, "sell 100 10.00"))
    floor.exchange.reset()
    assert floor.move_to(at("12:00:00")) == []
    assert (floor.exchange.engines, floor.exchange.listings) == ({}, {})


async def test_an_engine_that_raises_cancels_its_orders_and_halts_for_good(floor):
    heard = floor.send("A", enter(1, "buy 100 10.00"), Command(), enter(2, "buy 100 10.00"))
    assert heard == ["1 accepted at_limit", "1 cancelled engine_failed", "2 rejected engine_failed"]
    assert floor.failures == [("A", TypeError)]
    book = [type(event) for event in floor.batches[-1][2] if isinstance(event, Added | Deleted)]
    assert book == [Added, Deleted]
    assert floor.send("A", SetHalt(False), enter(3, "buy 100 10.00")) == [
        "3 rejected engine_failed"
    ]
    assert floor.send("B", enter(4, "buy 100 10.00")) == ["4 accepted at_limit"]


def make_checking_a_price_raise(floor, symbol):
    floor.exchange.activate(symbol).market.ticks = Ticks(0, 0, 0)


async def test_the_order_that_broke_an_engine_is_rejected(floor):
    make_checking_a_price_raise(floor, "A")
    assert floor.send("A", enter(1, "buy 100 10.00")) == ["1 rejected engine_failed"]


async def test_the_request_that_broke_it_and_those_that_were_pending_are_refused(floor):
    floor.exchange.set_away_venue(AwayVenue("ARCA", latency_ms=5))
    floor.send("A", AwayQuote("ARCA", 99_900, 100, 100_100, 100), enter(1, "buy 100 9.00"))
    floor.send("A", enter(2, "buy 200 10.01"), Cancel(2, "pending", Reason.USER))
    make_checking_a_price_raise(floor, "A")
    assert floor.send("A", Replace(1, "broken", quantity=200)) == [
        "1 refused engine_failed",
        "1 cancelled engine_failed",
        "2 refused engine_failed",
        "2 cancelled engine_failed",
    ]
    assert floor.move_to(at("10:00:01")) == []
