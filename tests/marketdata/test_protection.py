"""The away market trades with an order rather than through it."""

import pytest

from fixvenue_exchange.history import describe
from fixvenue_exchange.prices import CENT, format_price, parse_price
from fixvenue_exchange.reports import Fill
from fixvenue_exchange.terms import Display, Routing
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.market_events import EventKind, MarketEvent
from tests.support.market import start_market_fixture  # noqa: F401
from tests.support.tapes import fills, play_fixture  # noqa: F401

OPENING = "NYSE,10.00,500,10.05,500,,,"


@pytest.mark.parametrize(
    ("side", "limit", "sale"), [("buy", "10.02", "10.01"), ("sell", "10.03", "10.035")]
)
async def test_a_sale_through_an_order_fills_it_at_its_limit(play, side, limit, sale):
    rig = await play(OPENING, f"ARCA,,,,,{sale},200,")
    rig.order(side, 300, limit)
    await rig.play_on()
    assert fills(rig) == [(200, limit, "BATS")]
    assert f"swept: ARCA traded at {sale}" in describe(rig.reports[-1])
    assert [venue for _, _, venue, _, _ in rig.trades] == ["BATS", "ARCA"]


@pytest.mark.parametrize("sale", ["10.02,200,", "10.01,99,", "10.01,200,Z", "10.01,200,W"])
async def test_a_sale_at_its_price_or_no_last_sale_leaves_it(play, sale):
    rig = await play(OPENING, f"ARCA,,,,,{sale}")
    rig.order("buy", 300, "10.02")
    await rig.play_on()
    assert not fills(rig)


@pytest.mark.parametrize(("size", "filled", "left"), [(100, 100, 400), (800, 500, 0)])
async def test_a_crossing_offer_is_used_up_by_its_sweep(play, size, filled, left):
    rig = await play(OPENING, "ARCA,9.99,100,10.01,500,,,")
    rig.order("buy", size, "10.02")
    await rig.play_on()
    assert fills(rig) == [(filled, "10.02", "BATS")]
    assert rig.engine.market.quotes["ARCA"].ask_size == left
    assert all(state.bid < state.ask for _, state in rig.states)


async def test_a_lock_sweeps_nothing(play):
    rig = await play(OPENING, "ARCA,9.99,100,10.02,500,,,")
    rig.order("buy", 100, "10.02")
    await rig.play_on()
    assert not fills(rig) and rig.state.bid == rig.state.ask


async def test_re_route_acts_before_the_sweep(play):
    rig = await play(OPENING, "ARCA,9.99,100,10.01,300,,,")
    rig.order("buy", 500, "10.02")
    rig.order("buy", 100, "10.02", routing=Routing.AGGRESSIVE)
    await rig.play_on()
    assert fills(rig) == [(100, "10.01", "ARCA"), (200, "10.02", "BATS")]


async def test_a_hidden_bid_above_the_market_does_not_last(play):
    rig = await play(OPENING, *["ARCA,,,,,10.00,100,"] * 20)
    rig.order("buy", 100, "10.03", display=Display.HIDDEN)
    await rig.play_on()
    assert fills(rig) == [(100, "10.03", "BATS")]


async def test_it_can_be_turned_off(play):
    rig = await play(OPENING, "ARCA,9.99,100,10.01,500,,,", order_protection=False)
    rig.order("buy", 100, "10.02")
    await rig.play_on()
    assert not fills(rig) and rig.state.bid > rig.state.ask


def away_quotes(rig, seconds):
    path = []
    for _ in range(seconds):
        rig.run_for(1)
        path.append((rig.engine.market.buyers.away, rig.engine.market.sellers.away))
    return path


@pytest.mark.parametrize("size", [1, 100])
async def test_small_orders_fill_and_change_no_away_quote(start_market, size):
    alone, rig = [await start_market("random", builtin_symbols=False, symbols=TSLA) for _ in "12"]
    alone.symbol = rig.symbol = "TSLA"
    limits = format_price(rig.state.bid), format_price(rig.state.ask)
    rig.order("buy", size, limits[0])
    rig.order("sell", size, limits[1])
    assert away_quotes(rig, 200) == away_quotes(alone, 200)
    assert sorted(fills(rig)) == [(size, limit, "BATS") for limit in limits]


TSLA = [{"symbol": "TSLA", "prev_close": 240, "volatility": 0.55}]


async def test_a_large_order_holds_the_price_until_it_has_filled(start_market):
    rig = await start_market("random", builtin_symbols=False, symbols=TSLA)
    rig.symbol = "TSLA"
    limit = rig.state.ask + 300 * CENT
    rig.order("buy", 30_000, format_price(limit), iso=True)
    held = away_quotes(rig, 3)
    assert 0 < rig.reports[-1].filled < 30_000
    assert -held[-1][1] == limit + CENT and sum(held[-1]) >= -5 * CENT
    assert -away_quotes(rig, 60)[-1][1] < limit and rig.reports[-1].filled == 30_000


async def test_the_random_market_locks_an_order_so_that_re_route_fires(start_market):
    rig = await start_market("random", symbols=[{"symbol": "ZVZZT", "volatility": 1}])
    rig.order("buy", 100, format_price(rig.state.bid), routing=Routing.SUPER_AGGRESSIVE)
    rig.order("sell", 100, format_price(rig.state.ask), routing=Routing.SUPER_AGGRESSIVE)
    rig.run_for(60)
    assert fills(rig) and all(venue != "BATS" for _, _, venue in fills(rig))


@pytest.mark.parametrize("members", [False, True])
@pytest.mark.parametrize(
    ("kind", "side", "limit"),
    [("limit-down", "buy", "9.80"), ("limit-up", "sell", "10.20"), ("fall", "buy", "9.50")],
)
async def test_an_event_fills_what_it_passes(start_market, kind, side, limit, members):
    rig = await start_market("random", members=members)
    rig.order(side, 50_000, limit)
    rig.market.events.start(MarketEvent(EventKind(kind), "ZVZZT", 5 * SECOND))
    rig.run_for(6)
    assert sum(report.size for report in rig.reports if isinstance(report, Fill)) == 50_000
    assert {price for _, price, _ in fills(rig)} == {limit}
    assert all(not state.ask or state.bid <= state.ask for _, state in rig.states)


@pytest.mark.parametrize(("setting", "filled"), [(None, False), (True, True)])
async def test_a_manual_market_protects_nothing_unless_asked(start_market, setting, filled):
    rig = await start_market(order_protection=setting)
    rig.quote("9.99", "10.01")
    rig.order("buy", 100, "9.80")
    rig.market.events.start(MarketEvent(EventKind.LIMIT_DOWN, "ZVZZT", 0))
    assert bool(fills(rig)) is filled
    assert (rig.state.bid == parse_price("9.80")) is not filled
