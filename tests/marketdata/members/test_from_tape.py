"""A tape's rows of this venue, acted out by members; and its stale quotes."""

import pytest

from fixvenue_exchange.prices import parse_price
from fixvenue_exchange.terms import Peg
from tests.support.market import start_market_fixture  # noqa: F401
from tests.support.tapes import fills, play_fixture  # noqa: F401

OWN = "BATS,10.00,300,10.05,200,,,"


def book(rig):
    return [rig.engine.displayed_levels(buy) for buy in (True, False)]


def prints(rig):
    return [(venue, price, size) for _, _, venue, price, size in rig.trades]


async def test_an_order_waits_its_turn(play):
    sale = "BATS,,,,,10.00,200,"
    rig = await play(OWN, "BATS,10.00,800,10.05,200,,,", sale, sale, members=True)
    assert book(rig) == [[(10_0000, 300)], [(10_0500, 200)]]
    rig.order("buy", 200, "10.00")
    await rig.play_on(2)
    assert not fills(rig)
    await rig.play_on()
    assert fills(rig) == [(100, "10.00", "BATS")]
    assert rig.reports[-1].contra == "a simulated member"


async def test_size_leaves_a_queue_from_the_back_and_a_covered_bid_stays(play):
    sizes = [f"BATS,{bid},10.05,200,,," for bid in ("10.00,800", "10.01,100", "10.00,300")]
    rig = await play(OWN, *sizes, "BATS,,,,,10.00,300,", members=True)
    rig.order("buy", 100, "10.00")
    await rig.play_on(2)
    assert book(rig)[0] == [(10_0100, 100), (10_0000, 900)]
    await rig.play_on()
    assert not fills(rig) and book(rig)[0] == [(10_0000, 100)]


@pytest.mark.parametrize(
    ("price", "size"), [("10.05", 500), ("10.02", 37), ("9.90", 100), ("10.025", 100)]
)
async def test_a_trade_that_the_quotes_did_not_show_is_still_made_here(play, price, size):
    rig = await play(OWN, f"BATS,,,,,{price},{size},", members=True)
    await rig.play_on()
    assert {(venue, at) for venue, at, _ in prints(rig)} == {("BATS", parse_price(price))}
    assert sum(each for _, _, each in prints(rig)) == size
    assert rig.exchange.ids.last_execution == len(prints(rig))


A_CENT_WIDE = "NYSE,10.00,300,10.01,200,,,", "BATS,9.99,300,10.02,200,,,"


@pytest.mark.parametrize("price", ["10.005", "10.002", "10.008"])
async def test_a_trade_between_ticks_fills_nobody_at_the_ticks_beside_it(play, price):
    rig = await play(*A_CENT_WIDE, f"BATS,,,,,{price},100,", members=True)
    rig.order("buy", 100, "10.00")
    rig.order("sell", 100, "10.01")
    await rig.play_on()
    assert not fills(rig)
    assert prints(rig) == [("BATS", parse_price(price), 100)]


@pytest.mark.parametrize(
    ("side", "price"), [("buy", "10.005"), ("buy", "10.002"), ("sell", "10.005")]
)
async def test_a_trade_between_ticks_fills_a_midpoint_peg_that_it_reaches(play, side, price):
    rig = await play(*A_CENT_WIDE, f"BATS,,,,,{price},300,", members=True)
    rig.order("buy", 100, "10.00")
    rig.order(side, 100, peg=Peg.MIDPOINT)
    await rig.play_on()
    assert fills(rig) == [(100, "10.005", "BATS")]
    assert sum(size for _, _, size in prints(rig)) == 300


async def test_members_leave_when_the_market_passes_them_and_the_user_is_swept(play):
    rig = await play(OWN, "NYSE,,,,,9.99,200,", members=True)
    rig.order("buy", 100, "10.00")
    await rig.play_on()
    assert prints(rig) == [("BATS", 10_0000, 100), ("NYSE", 9_9900, 200)]


async def test_without_own_quotes_members_join_the_best_of_the_others(play):
    quotes = "NYSE,10.00,300,10.05,200,,,", "NYSE,10.01,100,10.05,200,,,"
    rig = await play(*quotes, *["NYSE,,,,,10.01,100,"] * 2, members=True)
    await rig.play_on(1)
    assert book(rig) == [[(10_0100, 100)], [(10_0500, 200)]]
    rig.order("buy", 100, "10.01")
    await rig.play_on(1)
    assert not fills(rig)
    await rig.play_on()
    assert fills(rig) == [(100, "10.01", "BATS")]


THINNED = ["CHX,10.10,100,10.20,100,,,", *["NYSE,10.00,100,10.05,100,,,"] * 90]


async def test_a_tape_that_is_mostly_crossed_gets_a_warning(play):
    rig = await play(*THINNED)
    await rig.play_on()
    (warning,) = rig.market.tape_report.warnings
    assert "99% of the time" in warning and rig.state.bid > rig.state.ask


async def test_the_older_of_two_crossed_quotes_is_dropped_after_a_while(play):
    rig = await play(*THINNED, stale_quote_s=5)
    await rig.play_on(5)
    assert rig.state.bid == 10_1000
    await rig.play_on(1)
    assert (rig.state.bid, rig.state.ask) == (10_0000, 10_0500)
    assert rig.engine.market.quotes["CHX"].ask and not rig.market.tape_report.warnings


async def test_a_cross_that_ends_in_time_drops_nothing(play):
    rig = await play(*THINNED[:2], "NYSE,10.00,100,10.15,100,,,", stale_quote_s=5)
    await rig.play_on(10)
    assert rig.state.bid == 10_1000
