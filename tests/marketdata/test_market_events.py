import pytest

from fixvenue_exchange.prices import format_price, parse_price
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.market_events import EventKind, EventRefused, MarketEvent
from fixvenue_marketdata.sip.bands import luld_state
from tests.support.loop import until
from tests.support.market import start_market_fixture  # noqa: F401


@pytest.fixture(params=["manual", "random"])
async def rig(request, start_market):
    rig = await start_market(request.param)
    if request.param == "manual":
        rig.quote("9.99", "10.01")
    return rig


def start(rig, kind, seconds=0, target="ZVZZT", rate=0):
    rig.market.events.start(MarketEvent(EventKind(kind), target, int(seconds * SECOND), rate))
    rig.scheduler.drain()


@pytest.mark.parametrize(
    ("kind", "seconds"), [("limit-up", 0), ("limit-down", 0), ("limit-up", 40)]
)
async def test_a_run_to_the_band_ends_in_one_pause(rig, kind, seconds):
    start(rig, kind, seconds)
    rig.run_for(seconds + 14)
    state = rig.state
    assert (state.bid == state.upper) if kind == "limit-up" else (state.ask == state.lower)
    rig.run_for(1)
    assert rig.sip.halt_causes("ZVZZT") == ["pause"]
    await rig.clock_to("10:06:20")
    assert (rig.state.halted, luld_state(rig.state)) == (False, "normal")
    assert rig.market.events.running == []


async def test_a_fall_restricts_short_sales_without_a_pause(rig):
    start(rig, "fall")
    assert (rig.state.restricted, rig.engine.market.last_sale) == (True, parse_price("9.00"))
    rig.run_for(30)
    assert (rig.state.halted, rig.bands) == (False, ("8.55", "9.45"))
    assert rig.state.bid < parse_price("9.10")


@pytest.mark.parametrize(("kind", "spread"), [("locked", "0"), ("crossed", "-0.02")])
async def test_a_locked_or_crossed_market_lasts_as_long_as_asked(rig, kind, spread):
    start(rig, kind, 5)
    rig.run_for(4)
    assert rig.state.ask - rig.state.bid == parse_price(spread)
    rig.run_for(1)
    assert rig.state.ask > rig.state.bid > 0


@pytest.mark.parametrize("members", [False, True])
@pytest.mark.parametrize("size", [500, 50_000])
@pytest.mark.parametrize(("kind", "spread"), [("locked", "0"), ("crossed", "-0.02")])
async def test_an_order_in_the_way_does_not_undo_a_lock_or_cross(
    start_market, kind, spread, size, members
):
    rig = await start_market("random", members=members)
    rig.order("sell", size, format_price(rig.state.ask))
    start(rig, kind, 5)
    rig.run_for(4)
    assert rig.state.ask - rig.state.bid == parse_price(spread)
    if kind == "crossed":
        assert rig.reports[-1].filled == size


async def test_a_dark_venue_withdraws_its_quotes_and_comes_back(rig):
    start(rig, "dark", 5, "ARCA")
    rig.run_for(4)
    assert rig.engine.market.quotes["ARCA"].ask == 0
    rig.run_for(10)
    assert rig.engine.market.quotes["ARCA"].ask > 0


async def test_every_quote_of_a_storm_changes_the_nbbo(rig):
    before = rig.state
    rig.states.clear()
    start(rig, "storm", 0.03, rate=10_000)
    await until(lambda: not rig.market.events.running)
    assert 300 <= len(rig.states) <= 320
    assert all(state.bid < state.ask for _, state in rig.states)
    assert (rig.state.bid, rig.state.ask) == (before.bid, before.ask)


async def test_a_new_event_ends_the_last_and_a_reset_ends_all(rig):
    start(rig, "crossed", 60)
    start(rig, "locked", 60)
    assert rig.state.bid == rig.state.ask
    assert [event.kind for event in rig.market.events.running] == ["locked"]
    rig.reset()
    assert rig.market.events.running == []
    assert not rig.state.ask or rig.state.bid < rig.state.ask


async def test_an_event_that_cannot_happen_says_why_and_changes_nothing(start_market):
    rig = await start_market(symbols=[{"symbol": "NEW"}])
    with pytest.raises(EventRefused, match="no price yet"):
        start(rig, "locked", 1, "NEW")
    await rig.clock_to("16:30")
    with pytest.raises(EventRefused, match="regular hours"):
        start(rig, "fall")
    assert not rig.engine.listing.automatic
