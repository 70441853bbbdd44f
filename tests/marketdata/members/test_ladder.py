"""Members in the random market."""

import pytest

from fixvenue_exchange.commands import AwayQuote
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill
from fixvenue_exchange.terms import Routing, TimeInForce
from tests.support.market import start_market_fixture  # noqa: F401

SYMBOLS = [
    {"symbol": "ZVZZT", "prev_close": 10, "volatility": 0.5},
    {"symbol": "TSLA", "prev_close": 240, "volatility": 0.55},
    {"symbol": "PENNY", "prev_close": "0.50", "round_lot": 1},
]


@pytest.fixture
async def rig(start_market):
    return await start_market("random", members=True, builtin_symbols=False, symbols=SYMBOLS)


def levels(rig):
    return min(len(rig.engine.displayed_levels(buy)) for buy in (True, False))


@pytest.mark.parametrize("symbol", ["ZVZZT", "TSLA", "PENNY"])
async def test_the_book_is_deep_mixed_and_mostly_at_the_nbbo(rig, symbol):
    rig.symbol, at_nbbo, kinds = symbol, 0, set()
    for _ in range(200):
        rig.run_for(1)
        assert levels(rig) >= 10
        at_nbbo += rig.engine.displayed_levels(True)[0][0] == rig.state.bid
        for order in rig.engine.book_state.orders.values():
            kinds.add((order.hidden, order.handling.midpoint, order.terms.max_floor > 0))
    assert at_nbbo > 160 and len(kinds) == 4
    assert all(state.bid < state.ask for _, state in rig.states if state.ask)
    assert not rig.reports and not rig.exchange.open_orders()


@pytest.mark.parametrize("venue", ["bzx", "byx", "options"])
async def test_a_symbol_has_its_book_before_its_first_order(start_market, venue):
    late = [] if venue == "options" else [{"symbol": f"LATE{name}"} for name in "ABCDEFGH"]
    rig = await start_market("random", venue, symbols=late, members=True)
    rig.symbol = "AAPL260417C00190000" if venue == "options" else "LATEH"
    assert rig.symbol not in rig.exchange.engines
    rig.order("buy", 5, "30", time_in_force=TimeInForce.FOK, routing=Routing.BOOK_ONLY)
    assert (rig.reports[-1].filled, rig.reports[-1].contra) == (5, "a simulated member")


async def test_an_order_fills_only_after_those_ahead_of_it(rig):
    bid = rig.state.bid
    ahead = {order.feed_id for order in rig.engine.displayed_orders() if order.price == bid}
    rig.order("buy", 100, format_price(bid))
    for _ in range(120):
        if isinstance(rig.reports[-1], Fill):
            break
        rig.run_for(1)
    assert ahead and isinstance(rig.reports[-1], Fill)
    assert not ahead & {
        order.feed_id for order in rig.engine.displayed_orders() if order.price == bid
    }


@pytest.mark.parametrize("activity", [0, 1])
async def test_a_large_order_walks_the_book_which_then_refills(rig, activity):
    rig.change(activity=activity)
    rig.run_for(1)
    rig.order("buy", 10_000)
    prices = [report.price for report in rig.reports if isinstance(report, Fill)]
    assert rig.reports[-1].filled == 10_000 and prices == sorted(prices) and len(set(prices)) > 5
    rig.run_for(2)
    assert levels(rig) >= 10


async def test_a_seed_gives_one_market_and_a_reset_gives_it_again(rig):
    def play():
        rig.order("buy", 700, "10.00")
        rig.run_for(30)
        return list(rig.trades), rig.engine.displayed_levels(True)

    first = play()
    rig.reset()
    assert play() == first


async def test_a_halt_empties_the_book_and_it_comes_back(rig):
    rig.sip.set_halt("ZVZZT", True)
    rig.run_for(3)
    assert not rig.engine.book_state.orders
    rig.sip.set_halt("ZVZZT", False)
    rig.run_for(1)
    assert levels(rig) >= 10


async def test_the_clock_goes_back_under_them(rig):
    await rig.clock_to("05:00")
    assert rig.order("buy", 100, "9.50") == [Reason.AT_LIMIT]
    assert rig.reports[-1].time_ns == rig.clock.now_ns()
    rig.run_for(1)
    assert levels(rig) >= 10


async def test_they_keep_the_timetable(start_market):
    rig = await start_market("random", members=True, timetable=True, start="15:59:58")
    rig.run_for(4)
    assert levels(rig) >= 10
    await rig.clock_to("17:00:05")
    assert not rig.engine.book_state.orders


async def test_they_step_aside_for_an_operators_quote(rig):
    rig.market.quote("ZVZZT", AwayQuote("NSX", 10_3000, 100, 10_3100, 100))
    rig.run_for(1)
    assert rig.engine.displayed_levels(False)[0][0] > 10_3000
