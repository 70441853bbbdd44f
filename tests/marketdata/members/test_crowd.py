"""The crowd's choices and its pace, on a venue in this process that has no listener."""

import pytest

from fixvenue.settings.model import Settings
from fixvenue.unit.queries.market import SetCrowd
from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.commands import AwayQuote, SetHalt, Tick
from fixvenue_exchange.link.local import LocalLink
from fixvenue_exchange.reports import Fill, Liquidity
from fixvenue_exchange.tasks import INBOX_LIMIT, Scheduler
from fixvenue_gateway.faults import Faults
from fixvenue_gateway.order_entry.refusal import FIELD_NAMES
from fixvenue_gateway.order_entry.translation import Translator
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_marketdata.members.crowd import CrowdPlan
from fixvenue_marketdata.members.orders import MemberOrders
from fixvenue_marketdata.members.pace import BATCH_LIMIT, Pace
from fixvenue_marketdata.members.traders import RESTING_PER_SYMBOL, Traders

SETTINGS = {"market": {"mode": "manual"}, "feed": {"address": "127.0.0.1:9"}}


@pytest.fixture
async def house():
    scheduler = Scheduler(lambda: None)
    unit = MatchingUnit(Settings.model_validate(SETTINGS), scheduler)
    unit.scheduler, unit.link = scheduler, LocalLink(unit)
    unit.orders = OrderManager(unit.link, Faults(), FIELD_NAMES, 100, 100)
    await unit.start()
    yield unit
    await unit.close()


def rest(venue, side, price, more=None):
    fields = {11: "mine", 55: "ZVZZT", 54: side, 38: "100000", 40: "2", 44: price} | (more or {})
    request = Translator(venue.link).trial_order(fields)
    order = venue.orders.enter(venue.orders.member("USER"), request)
    venue.scheduler.drain()
    return order


def quote(venue, bid, ask):
    venue.exchange.submit("ZVZZT", AwayQuote("ARCA", bid, 100, ask, 100))
    venue.scheduler.drain()


def trade(venue, turns=500, symbols=("ZVZZT",), seed=1, orders=None):
    traders = Traders(orders or MemberOrders(venue.exchange), tuple(symbols), 10, seed)
    for _ in range(turns):
        traders.act()
    return traders


def fills(*orders):
    return [step for order in orders for step in order.steps() if isinstance(step, Fill)]


def all_fills(venue, seed=1):
    reports = []
    venue.exchange.on_every_report.append(reports.extend)
    trade(venue, seed=seed)
    return [report for report in reports if isinstance(report, Fill)]


async def test_alone_it_trades_with_itself_within_its_bound_and_leaves_nothing(house):
    orders = MemberOrders(house.exchange)
    traders = trade(house, orders=orders)
    assert (traders.requests, traders.rejected) == (500, 0) and traders.shares_taken > 500
    book_state = house.exchange.activate("ZVZZT").book_state
    assert 0 < len(book_state.orders) <= RESTING_PER_SYMBOL and not house.orders.blotter.orders
    orders.withdraw()
    house.scheduler.drain()
    assert not book_state.orders


@pytest.mark.parametrize(
    ("side", "price", "more"),
    [("1", "9.50", {}), ("2", "10.50", {}), ("1", "55", {}), ("2", "10", {9479: "I"})],
)
async def test_a_users_order_is_filled_in_small_pieces_wherever_it_is(house, side, price, more):
    orders = MemberOrders(house.exchange)
    trade(house, seed=2, orders=orders)
    orders.withdraw()
    house.scheduler.drain()
    mine = rest(house, side, price, more)
    trade(house)
    assert {fill.size for fill in fills(mine)} == set(range(1, 11))
    assert mine.last.filled > 400


async def test_a_midpoint_peg_between_ticks_is_reached(house):
    quote(house, 10_0000, 10_0100)
    mine = rest(house, "1", "11", {40: "P", 18: "M"})
    assert trade(house).rejected == 0
    assert {fill.price for fill in fills(mine)} == {10_0050}


async def test_it_neither_trades_through_an_away_quote_nor_routes(house):
    quote(house, 10_0000, 10_0500)
    mine = rest(house, "1", "9.99")
    everyones = all_fills(house)
    assert not fills(mine) and everyones
    assert all(10_0000 <= fill.price <= 10_0500 for fill in everyones)
    assert all(fill.liquidity is not Liquidity.ROUTED for fill in everyones)


async def test_among_many_symbols_it_favours_the_users(house):
    mine = rest(house, "1", "10")
    trade(house, symbols=sorted(house.exchange.listings))
    assert len(fills(mine)) > 50


async def test_it_sends_nothing_to_a_halted_symbol(house):
    house.exchange.submit("ZVZZT", SetHalt(True))
    house.scheduler.drain()
    assert trade(house).requests == 0


async def test_the_seed_fixes_its_trades(house):
    def tape(seed):
        house.reset()
        return [(fill.price, fill.size) for fill in all_fills(house, seed)]

    assert tape(1) == tape(1) != tape(2)


async def test_the_pace_keeps_its_rate_yields_and_owns_up_to_what_it_drops(house):
    turns = []
    pace = Pace(house.scheduler, lambda: turns.append(1), rate=200, duration_s=10)
    assert pace.catch_up(0) == pytest.approx(0.005) and len(turns) == 1
    assert pace.catch_up(0.25) > 0 and len(turns) == 51
    assert pace.catch_up(5) == 0 and len(turns) == 51 + BATCH_LIMIT
    assert pace.missed == 750
    assert pace.catch_up(11) is None
    assert (len(turns), len(turns) + pace.missed) == (51 + BATCH_LIMIT, 2000)


async def test_the_pace_waits_while_a_queue_is_full(house):
    turns = []
    for _ in range(INBOX_LIMIT):
        house.exchange.submit("ZVZZT", Tick())
    pace = Pace(house.scheduler, lambda: turns.append(1), rate=200, duration_s=None)
    assert pace.catch_up(0) == 0 and not turns
    assert pace.catch_up(0) > 0 and turns == [1]


async def test_a_unit_with_none_of_the_crowds_symbols_has_no_crowd(house):
    shares = SetCrowd(CrowdPlan(("ZVZZT",), 50, 10, None, 1)).split(2)
    shares[1].answer(house)
    assert house.market.crowd_progress().running
    shares[2].answer(house)
    assert house.market.crowd_progress() is None
