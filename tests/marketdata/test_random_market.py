from datetime import timedelta

import pytest

from fixvenue_exchange.commands import AwayQuote, Tick
from fixvenue_exchange.prices import DOLLAR, parse_price
from fixvenue_marketdata.random_market.market import (
    BEATS_A_SECOND,
    MAX_MOVING,
    MOVING_AT_START,
    WOKEN_A_BEAT,
)
from fixvenue_marketdata.sip.bands import luld_state
from tests.support.market import (
    DAY,
    start_market_fixture,  # noqa: F401
)


def history(rig):
    return rig.trades, [(symbol, state.bid, state.ask) for symbol, state in rig.states]


def assert_orderly(rig):
    assert rig.states
    for symbol, state in rig.states:
        assert not state.ask or state.bid < state.ask, symbol
        assert luld_state(state) != "limit", symbol
        assert not state.halted, symbol


async def test_a_seed_gives_one_market_and_a_reset_gives_it_again(start_market):
    first, same, other = [await start_market("random", seed=seed) for seed in (7, 7, 8)]
    for rig in (first, same, other):
        rig.run_for(20)
    assert history(first) == history(same) != history(other)
    first.reset()
    first.run_for(20)
    assert history(first) == history(same)


@pytest.mark.parametrize("start", ["03:00", "10:00", "22:00"])
async def test_a_newcomers_order_fills_at_any_hour(start_market, start):
    rig = await start_market("random", start=start)
    rig.symbol = "AAPL"
    rig.order("buy", 100, "190.10")
    assert rig.exchange.open_orders() == 0
    assert rig.reports[-1].filled == 100


async def test_several_venues_quote_and_trade_without_locks_crosses_or_pauses(start_market):
    wild = [{"symbol": "WILD", "price": 40, "volatility": 20}, {"symbol": "PENNY", "price": 1}]
    rig = await start_market("random", symbols=wild)
    rig.run_for(120)
    assert_orderly(rig)
    assert len({venue for symbol, _, venue, _, _ in rig.trades if symbol == "AAPL"}) >= 4
    assert len({state.upper for symbol, state in rig.states if symbol == "WILD"}) > 2


async def test_without_protection_away_venues_quote_around_this_venues_orders(start_market):
    rig = await start_market("random", order_protection=False)
    rig.symbol = "TSLA"
    bid, ask = rig.state.bid, rig.state.ask
    rig.order("buy", 100, str(bid / DOLLAR))
    rig.order("sell", 100, str(ask / DOLLAR))
    rig.run_for(60)
    assert_orderly(rig)
    assert rig.exchange.open_orders() == 2


async def test_quotes_that_routing_used_up_come_back(start_market):
    rig = await start_market("random", symbols=[{"symbol": "ZVZZT", "activity": 0.001}])
    rig.run_for(1)
    rig.order("buy", 100_000)
    assert rig.state.ask == 0
    rig.run_for(1)
    assert 0 < rig.state.ask - rig.state.bid <= parse_price("0.05")


async def test_no_activity_holds_a_symbol_still(start_market):
    still = [{"symbol": "ZVZZT", "activity": 0}]
    rig = await start_market("random", symbols=still, timetable=True, start="07:59:59")
    rig.run_for(2)
    before = rig.state
    rig.run_for(20)
    assert before.bid and rig.state is before


async def test_an_operators_quote_stands_for_a_minute(start_market):
    rig = await start_market("random")
    quote = AwayQuote("NSX", parse_price("10.30"), 100, parse_price("10.31"), 100)
    rig.market.quote("ZVZZT", quote)
    rig.run_for(59)
    assert rig.state.bid == quote.bid
    rig.run_for(5)
    assert rig.state.bid < rig.state.ask < quote.bid


async def test_a_new_price_takes_the_quotes_and_bands_with_it(start_market):
    rig = await start_market("random")
    rig.symbol = "AAPL"
    rig.change(price=50)
    assert rig.bands == ("47.50", "52.50")
    assert abs(rig.state.bid - 50 * DOLLAR) < DOLLAR // 10
    rig.run_for(20)
    assert not (rig.state.restricted or rig.state.halted)


async def test_a_jump_of_years_plays_only_its_last_seconds(start_market):
    rig = await start_market("random")
    await rig.clock_to("12:00", DAY + timedelta(days=3650))
    assert 16 < len(rig.trades) < 1000
    assert rig.bands is not None


async def test_it_goes_on_after_the_clock_is_put_back(start_market):
    rig = await start_market("random")
    await rig.clock_to("05:00")
    rig.trades.clear()
    rig.run_for(5)
    assert rig.trades


async def test_under_the_timetable_nothing_moves_while_the_venue_is_closed(start_market):
    rig = await start_market("random", timetable=True, start="07:59:50")
    rig.run_for(9)
    assert (rig.trades, rig.state.bid) == ([], 0)
    rig.run_for(20)
    assert rig.trades and rig.state.bid
    assert (rig.engine.market.last_sale, rig.bands) == (0, None)


async def test_series_are_quoted_at_sensible_prices_as_soon_as_they_are_used(start_market):
    rig = await start_market("random", "options")
    assert not rig.exchange.engines
    middles = {}
    for name, listing in rig.exchange.listings.items():
        if name.startswith("AAPL260417"):
            rig.symbol = name
            middles[listing.series.call, listing.series.strike] = (
                rig.state.bid + rig.state.ask
            ) / 2
    strikes = sorted({strike for _, strike in middles})
    calls = [middles[True, strike] for strike in strikes]
    assert len(calls) == 7 and calls == sorted(calls, reverse=True)
    for strike in strikes:  # put-call parity
        forward = middles[True, strike] - middles[False, strike] + strike
        assert abs(forward - parse_price("189.30")) < DOLLAR / 10
    rig.order("buy", 5)
    assert rig.reports[-1].filled == 5


async def test_however_many_series_are_used_only_the_latest_move(start_market):
    names = [f"XYZ301220C{strike:05d}000" for strike in range(1, MAX_MOVING + 101)]
    rig = await start_market("random", "options", symbols=[{"symbol": name} for name in names])
    for rig.symbol in names:
        assert rig.state.ask
    rig.states.clear()
    rig.run_for(4)
    assert_orderly(rig)
    assert MAX_MOVING / 2 < len({symbol for symbol, _ in rig.states}) <= MAX_MOVING


async def test_still_symbols_that_are_used_again_start_moving_in_turn(start_market):
    names = [f"XYZ301220C{strike:05d}000" for strike in range(1, 2 * MAX_MOVING + 1)]
    symbols = [{"symbol": name, "activity": 2} for name in names]
    rig = await start_market("random", "options", symbols=symbols)
    for rig.symbol in names:
        assert rig.state.ask
    rig.run_for(1)
    still = set(names[MOVING_AT_START:MAX_MOVING])
    for rig.symbol in sorted(still):
        rig.submit(Tick())

    def moved_within(seconds):
        rig.states.clear()
        rig.run_for(seconds)
        return still & {symbol for symbol, _ in rig.states}

    assert 0 < len(moved_within(1)) <= WOKEN_A_BEAT * BEATS_A_SECOND
    assert len(moved_within(10)) > WOKEN_A_BEAT * BEATS_A_SECOND
