import json
from datetime import timedelta

import pytest

from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.reasons import Reason
from fixvenue_marketdata.sip.bands import luld_state
from tests.support.market import (
    DAY,
    MarketRig,
    start_market_fixture,  # noqa: F401
)

TOMORROW = DAY + timedelta(days=1)
OPENING_BANDS = ("95.00", "105.00")


@pytest.fixture
async def rig(start_market):
    """An automatic symbol that opened at 100.00 at 10:00:00."""
    rig = await start_market()
    rig.change(prev_close=100, automatic=True)
    rig.trade("100")
    return rig


async def test_only_a_last_sale_opens_the_bands(start_market):
    rig = await start_market(start="09:00")
    rig.change(prev_close=100, automatic=True)
    rig.trade("50")
    await rig.clock_to("09:30")
    rig.trade("50", size=99)
    rig.trade("50", conditions="FI")
    assert (rig.bands, rig.state.restricted) == (None, False)
    rig.trade("100")
    assert rig.bands == ("90.00", "110.00")


@pytest.mark.parametrize(
    ("time", "bands"),
    [("15:34:59", OPENING_BANDS), ("15:35", ("90.00", "110.00")), ("16:00", None)],
)
async def test_bands_through_the_day(rig, time, bands):
    await rig.clock_to(time)
    assert rig.bands == bands


@pytest.mark.parametrize(
    ("time", "price", "tier", "upper"),
    [
        ("09:31", "100", 1, "105.00"),
        ("15:36", "100", 1, "110.00"),
        ("15:36", "100", 2, "110.00"),
        ("15:36", "3", 2, "4.20"),
    ],
)
async def test_in_2026_only_some_bands_double_and_only_at_the_close(
    start_market, time, price, tier, upper
):
    rig = await start_market(start=time, rules=2026)
    rig.change(automatic=True, prev_close=price, tier=tier)
    rig.trade(price)
    assert rig.bands[1] == upper


async def test_the_mean_waits_until_the_reference_has_stood_thirty_seconds(rig):
    await rig.clock_to("10:00:10")
    rig.trade("104")
    await rig.clock_to("10:00:29.999")
    assert rig.bands == OPENING_BANDS
    await rig.clock_to("10:00:30")
    assert rig.bands == ("96.90", "107.10")


@pytest.mark.parametrize(("price", "moves"), [("101.99", False), ("102", True), ("98", True)])
async def test_the_mean_must_be_one_percent_away(rig, price, moves):
    await rig.clock_to("10:01")
    rig.trade(price, size=10_000)
    assert (rig.bands != OPENING_BANDS) == moves


async def test_a_sale_leaving_the_window_moves_the_reference_and_an_empty_one_keeps_it(rig):
    await rig.clock_to("10:01")
    rig.trade("101")
    await rig.clock_to("10:04:59")
    assert rig.bands == OPENING_BANDS
    await rig.clock_to("10:05")
    assert rig.bands == ("95.95", "106.05")
    await rig.clock_to("12:00")
    assert rig.bands == ("95.95", "106.05")


async def test_this_venues_own_trades_count(start_market):
    rig = await start_market()
    rig.change(automatic=True)
    rig.order("sell", 100, "9.00")
    rig.order("buy", 100, "9.00")
    assert (rig.bands, rig.state.restricted) == (("8.55", "9.45"), True)


async def test_fifteen_seconds_at_the_band_pause_it_for_five_minutes(rig):
    rig.order("buy", 100, "105")
    await rig.clock_to("10:00:14.999")
    assert (luld_state(rig.state), rig.state.halted) == ("limit", False)
    await rig.clock_to("10:05:14.999")
    assert rig.reports[-1].reason is Reason.BAND_PAUSE
    assert rig.sip.halt_causes("ZVZZT") == ["pause"]
    await rig.clock_to("10:05:15")
    assert (rig.state.halted, rig.bands) == (False, OPENING_BANDS)


async def test_leaving_the_limit_state_starts_the_count_again(rig):
    rig.quote("94", "95")
    await rig.clock_to("10:00:10")
    rig.quote("95", "96")
    rig.quote("94", "95")
    await rig.clock_to("10:00:24")
    assert not rig.state.halted
    await rig.clock_to("10:00:25")
    assert rig.state.halted


async def test_bands_freeze_in_a_limit_state_and_catch_up_after_it(rig):
    await rig.clock_to("10:01")
    rig.quote("105", "106")
    rig.trade("104")
    assert rig.bands == OPENING_BANDS
    rig.quote("104", "105")
    assert rig.bands == ("96.90", "107.10")


async def test_a_pause_keeps_the_reference(rig):
    rig.quote("105", "106")
    await rig.clock_to("10:00:05")
    rig.trade("105")
    await rig.clock_to("10:00:20")
    rig.quote("100", "101")
    await rig.clock_to("10:06")
    assert (rig.state.halted, rig.bands) == (False, OPENING_BANDS)


@pytest.mark.parametrize(
    ("quote", "bands"),
    [(("105", "106"), ("99.75", "110.25")), (("94", "95"), ("90.25", "99.75"))],
)
@pytest.mark.parametrize("ended_by_hand", [False, True])
async def test_a_quote_that_stays_on_the_band_pauses_it_once(rig, quote, bands, ended_by_hand):
    rig.quote(*quote)
    await rig.clock_to("10:01")
    assert rig.state.halted
    if ended_by_hand:
        rig.sip.set_halt(rig.symbol, False)
    for time in ("10:05:15", "10:06", "10:20"):
        await rig.clock_to(time)
        assert (rig.state.halted, luld_state(rig.state), rig.bands) == (False, "normal", bands)


async def test_a_pause_that_outlasts_the_day_brings_no_bands_back(rig):
    await rig.clock_to("15:58")
    rig.quote("110", "111")
    await rig.clock_to("15:59")
    assert rig.state.halted
    await rig.clock_to("16:10")
    assert (rig.state.halted, rig.bands) == (False, None)


async def test_a_symbol_that_is_not_automatic_reports_a_limit_state_and_never_pauses(start_market):
    rig = await start_market()
    rig.sip.set_bands("ZVZZT", 9 * DOLLAR, 11 * DOLLAR)
    rig.quote("11", "12")
    rig.trade("5")
    await rig.clock_to("10:01")
    assert (luld_state(rig.state), rig.state.halted, rig.state.restricted) == (
        "limit",
        False,
        False,
    )


async def test_the_restriction_lasts_that_day_and_the_next(rig):
    rig.trade("90.01")
    assert not rig.state.restricted
    rig.trade("90")
    await rig.clock_to("10:00", TOMORROW)
    rig.trade("89")  # the previous close is now 90.00, so this is no new fall
    await rig.clock_to("23:59", TOMORROW)
    assert rig.state.restricted
    await rig.clock_to("00:00", TOMORROW + timedelta(days=1))
    assert not rig.state.restricted
    assert rig.engine.listing.prev_close == 89 * DOLLAR


async def test_an_operators_bands_and_restriction_stand_until_handed_back(rig):
    rig.sip.set_bands("ZVZZT", 50 * DOLLAR, 150 * DOLLAR)
    rig.sip.set_restriction("ZVZZT", False)
    await rig.clock_to("10:01")
    rig.trade("80")
    assert (rig.bands, rig.state.restricted) == (("50.00", "150.00"), False)
    assert rig.sip.overrides("ZVZZT") == ["bands", "short_sale_restriction"]
    rig.change(automatic=True)
    assert (rig.bands, rig.sip.overrides("ZVZZT")) == (("85.50", "94.50"), [])


async def test_a_symbol_that_stops_being_automatic_loses_the_sips_decisions(rig):
    rig.trade("90")
    rig.quote("94", "95")
    await rig.clock_to("10:00:20")
    assert rig.state.halted
    rig.change(automatic=False)
    assert (rig.bands, rig.state.restricted, rig.state.halted) == (None, False, False)


async def test_a_symbol_trades_only_when_every_cause_of_its_halt_has_ended(rig):
    rig.order("buy", 100, "105")
    await rig.clock_to("10:00:15")
    rig.sip.set_halt("ZVZZT", True)
    rig.sip.trip_breaker(1)
    assert rig.sip.halt_causes("ZVZZT") == ["circuit_breaker", "pause", "operator"]
    rig.sip.set_halt("ZVZZT", False)
    assert rig.sip.halt_causes("ZVZZT") == ["circuit_breaker", "pause"]
    rig.sip.set_halt("ZVZZT", False)
    assert (rig.sip.halt_causes("ZVZZT"), rig.state.halted) == (["circuit_breaker"], True)
    await rig.clock_to("10:15:15")
    assert not rig.state.halted


async def test_the_breaker_halts_idle_symbols_without_starting_them(start_market):
    rig = await start_market()
    assert rig.sip.trip_breaker(1) == ""
    assert not rig.exchange.engines
    assert rig.order("buy", 100, "10") == [Reason.CIRCUIT_BREAKER]


async def test_breaker_levels_apply_once_a_day_and_only_the_third_from_1525(rig):
    rig.sip.trip_breaker(1)
    await rig.clock_to("10:15")
    assert "used today" in rig.sip.trip_breaker(1)
    await rig.clock_to("15:25")
    assert "15:25" in rig.sip.trip_breaker(2)
    assert not rig.state.halted
    rig.sip.trip_breaker(3)
    await rig.clock_to("23:59")
    assert rig.state.halted
    await rig.clock_to("10:00", TOMORROW)
    assert not rig.state.halted
    assert rig.sip.trip_breaker(1) == ""


async def test_a_second_level_extends_the_halt(rig):
    rig.sip.trip_breaker(1)
    await rig.clock_to("10:10")
    rig.sip.trip_breaker(2)
    await rig.clock_to("10:24:59")
    assert rig.state.halted
    await rig.clock_to("10:25")
    assert not rig.state.halted


async def test_halting_an_underlying_halts_its_series_and_no_others(start_market):
    rig = await start_market(venue="options")
    traded, idle, *_ = (name for name in rig.exchange.listings if name.startswith("AAPL"))
    rig.symbol = traded
    rig.order("buy", 1, "1.00")
    rig.sip.set_halt("AAPL", True)
    assert rig.state.halted
    assert rig.reports[-1].reason is Reason.HALT
    rig.symbol = idle
    assert rig.order("buy", 1, "1.00") == [Reason.HALT]
    rig.symbol = next(name for name in rig.exchange.listings if name.startswith("SPY"))
    assert not rig.state.halted
    rig.sip.set_halt("AAPL", False)
    rig.symbol = idle
    assert not rig.state.halted


async def test_putting_the_clock_back_undoes_what_came_later(rig):
    await rig.clock_to("11:00")
    rig.sip.trip_breaker(1)
    await rig.clock_to("09:40")
    assert (rig.state.halted, rig.bands) == (False, ("90.00", "110.00"))
    await rig.clock_to("09:45")
    assert rig.bands == OPENING_BANDS
    await rig.clock_to("09:00")
    assert rig.bands is None


async def test_a_pause_and_the_breakers_day_outlive_a_restart(rig):
    rig.sip.trip_breaker(1)
    await rig.clock_to("10:20")
    rig.order("buy", 100, "105")
    await rig.clock_to("10:21")
    saved = json.loads(json.dumps(rig.market.changes()))
    assert rig.market.changes() == {}

    again = MarketRig(start="10:21")
    again.exchange.add_listing(rig.engine.listing)
    again.market.restore(saved)
    await again.start()
    assert again.state.halted
    await again.clock_to("10:25:15")
    assert not again.state.halted
    assert "used today" in again.sip.trip_breaker(1)
    await again.clock_to("15:35")
    assert again.bands == ("90.00", "110.00")
    await again.close()


@pytest.mark.parametrize(
    ("time", "conditions"), [("10:05:20", "5"), ("10:05:20", ""), ("10:03", "5")]
)
async def test_a_reopening_trade_sets_the_reference(rig, time, conditions):
    rig.quote("105", "106")
    await rig.clock_to("10:00:16")
    assert rig.state.halted
    await rig.clock_to(time)
    rig.trade("105", conditions=conditions)
    rig.trade("105.50")
    await rig.clock_to("10:06")
    assert (rig.state.halted, rig.bands) == (False, ("99.75", "110.25"))


async def test_the_first_sale_after_a_halt_sets_the_reference_and_one_during_it_does_not(rig):
    rig.sip.set_halt(rig.symbol, True)
    rig.trade("100.10")
    assert rig.bands == OPENING_BANDS
    rig.sip.set_halt(rig.symbol, False)
    rig.trade("120")
    assert rig.bands == ("114.00", "126.00")


@pytest.mark.parametrize(
    ("prints", "close"),
    [
        ([(101, 100, "T")], 100),
        ([(101, 9000, "6"), (102, 100, "T")], 101),
        ([(101, 9000, "6"), (102, 200, "6"), (103, 9000, "M")], 101),
        ([(102, 200, "M"), (101, 9000, "M")], 101),
        ([(101, 9000, "6"), (102, 1, "9")], 102),
        ([(101, 50, "6I")], 100),
    ],
)
async def test_the_previous_close_follows_the_closing_print(rig, prints, close):
    await rig.clock_to("16:00:01")
    for price, size, conditions in prints:
        rig.trade(str(price), size, conditions)
    await rig.clock_to("09:00", TOMORROW)
    assert rig.exchange.listings[rig.symbol].prev_close == close * DOLLAR
