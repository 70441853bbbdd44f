"""Opening, closing and halt auctions, in both years."""

from functools import partial

import pytest

from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.events import AuctionSummary, AuctionUpdate, Trade
from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.profiles import BZX, BZX_2026
from tests.support.script import Player, check


@pytest.fixture(params=[BZX, BZX_2026], ids=["2014", "2026"])
def year(request):
    return request.param


@pytest.fixture
def play(year, mirror):
    return partial(check, profile=year, mirror=mirror, listed=True)


@pytest.fixture
def play_as_written(year):
    return partial(check, profile=year, listed=True)


def test_the_price_matches_most_shares_and_market_orders_go_first(play_as_written):
    play_as_written(
        """
        quote ARCA 9.98 10.02
        buy a 300 10.04 on_open
        buy b 200 on_open
        sell s 100 9.99 on_open
        sell t 300 10.03 on_open
        sell u 500 10.05 on_open
        bids
            none
        auction
            500 against 100 at 10.00, indicative 10.03, alone 10.03
        time 09:30:00
            b crosses 100 with s at 10.03
            b crosses 100 with t at 10.03
            a crosses 200 with t at 10.03
            a cancelled N
            u cancelled N
        """,
        start="09:00:00",
    )


def test_of_equal_prices_the_nearest_to_the_midpoint_wins(play):
    play("""
        quote ARCA 9.98 10.01
        buy a 100 10.20 on_close
        sell s 100 9.80 on_close
        time 16:00:00
            a crosses 100 with s at 9.995
    """)


@pytest.mark.parametrize(
    ("known", "price"),
    [("quote ARCA 10.08 10.02\nsale 10.07", "10.07"), ("quote ARCA 10.02 -", "9.91")],
    ids=["last_sale", "previous_close"],
)
def test_with_no_midpoint_the_tie_breaker_is_an_earlier_price(play_as_written, known, price):
    orders = "buy a 100 on_close\nsell s 100 on_close\ntime 16:00:00"
    play_as_written(f"{known}\n{orders}\n    a crosses 100 with s at {price}", prev_close=99_100)


@pytest.mark.parametrize(
    ("middle", "inside", "outside"),
    [(25, "27.50", "27.51"), (50, "52.50", "52.51"), (100, "103.00", "103.01")],
)
def test_the_collar_narrows_as_the_price_rises(play_as_written, middle, inside, outside):
    play_as_written(
        f"""
        buy a 300 on_close
        sell s 100 {inside} on_close
        sell t 200 {outside} on_close
        time 16:00:00
            a crosses 100 with s at {inside}
            a cancelled N
            t cancelled N
        """,
        prev_close=middle * DOLLAR,
    )


def test_at_one_price_displayed_and_auction_orders_lead_hidden_then_reserve(play):
    play("""
        buy h 100 10.00 hidden
        buy r 300 10.00 floor=100 gtx
        buy c 100 10.00 on_close
        buy d 100 10.00
        sell s 500 10.00 on_close
        time 16:00:00
            r crosses 100 with s at 10.00
            c crosses 100 with s at 10.00
            d crosses 100 with s at 10.00
            h crosses 100 with s at 10.00
            r crosses 100 with s at 10.00
            r shows 100
    """)


def test_an_auction_order_neither_trades_nor_routes_before_its_auction(play):
    play("""
        quote ARCA 9.90 10.01
        sell s 100 10.00
        buy a 100 10.05 on_close
        offers
            10.00x100
    """)


def test_regular_hours_orders_join_the_open_and_the_rest_of_them_post(play):
    play(
        """
        buy a 300 10.00 regular_hours
        sell s 100 on_open
        time 09:30:00
            a crosses 100 with s at 10.00
        bids
            10.00x200
        """,
        start="09:00:00",
    )


@pytest.mark.parametrize(
    ("kind", "early", "cut_off"),
    [("on_open", "09:27:59", "09:28:00"), ("on_close", "15:54:59", "15:55:00")],
)
def test_from_the_cut_off_only_late_orders_are_taken_and_none_changes(play, kind, early, cut_off):
    play(
        f"""
        buy a 100 10.00 {kind}
        buy b 100 10.00 {kind} late
            b rejected Z
        replace a size=200
        time {cut_off}
        buy c 100 10.00 {kind}
            c rejected Z
        buy d 100 10.00 {kind} late
        cancel a
            a refused J
        replace d size=50
            d refused J
        """,
        start=early,
    )


def test_a_late_order_follows_its_side_of_the_nbbo_one_way_up_to_its_limit(play):
    play(
        """
        quote ARCA 9.95 10.10
        buy a 100 10.00 on_close late
            a moves to 9.95
        quote ARCA 9.90 10.10
        quote ARCA 9.97 10.10
            a moves to 9.97
        pause
        halt off
        quote ARCA 10.05 10.10
            a moves to 10.00
        """.replace("late", "late survives"),
        start="15:56:00",
    )


@pytest.mark.parametrize(
    "terms", ["10.00 floor=100", "10.00 iso", "10.00 post_only", "stop=10.00", "peg=midpoint"]
)
def test_an_instruction_that_an_auction_cannot_honour_is_rejected(play, terms):
    play(f"buy a 200 {terms} on_close\n    a rejected Z")


def test_a_symbol_that_is_listed_elsewhere_has_no_auction(year):
    check("buy a 100 10.00 on_close\n    a rejected Z", year)


def test_a_restricted_short_sale_stays_a_tick_above_the_bid(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.00
        restriction on
        short s 100 on_close
        buy a 100 10.05 on_close
        time 16:00:00
            a crosses 100 with s at 10.01
    """)


def test_a_halt_ends_with_five_minutes_of_quoting_and_an_auction(play):
    play("""
        quote ARCA 9.98 10.02
        buy a 100 9.99 survives
        halt on
        halt off
        sell s 100 9.95
        buy i 100 10.00 ioc
            i rejected H
        wait 299999
        wait 1
            a crosses 100 with s at 9.99
        buy j 100 9.99 ioc
            j cancelled N
    """)


def test_a_halt_auction_is_put_off_while_a_market_order_would_be_left(play):
    play("""
        quote ARCA 9.98 10.02
        pause
        buy a 200
        sell s 100 10.00
        halt off
        wait 300000
        sell t 100 10.01
        wait 300000
            a crosses 100 with s at 10.01
            a crosses 100 with t at 10.01
    """)


def test_orders_on_open_wait_out_a_halt_and_orders_on_close_cannot(play):
    play(
        """
        buy a 100 10.00 on_open survives
        sell s 100 10.00 on_open survives
        buy c 100 10.00 on_close survives
        halt on
        time 10:00:00
        halt off
        time 10:05:00
            a crosses 100 with s at 10.00
        halt on
        time 16:00:00
            c cancelled N
        """,
        start="09:00:00",
    )


def test_a_late_order_that_waits_out_a_halt_still_cannot_change(play):
    play(
        """
        buy a 100 10.00 on_open survives
        time 09:28:00
        buy b 100 10.00 on_open late survives
        halt on
        time 09:31:00
        replace b limit=9.99
            b refused J
        cancel a
        """,
        start="09:00:00",
    )


def test_the_feed_has_updates_then_the_closing_print_and_a_summary(year):
    player = Player(year, start="14:59:00", listed=True)
    player.transcript(["quote ARCA 9.98 10.02", "buy a 300 on_close", "sell s 100 10.01 on_close"])
    player.play("time 15:00:10" if year is BZX_2026 else "time 15:55:10")
    assert (
        player.events == [AuctionUpdate(Auction.CLOSING, 100_100, 300, 100, 100_100, 100_100)] * 3
    )

    player.play("time 15:59:58" if year is BZX_2026 else "time 15:59:54")
    player.play("time 16:00:00")
    update, trade, summary = player.events[:3]
    assert isinstance(update, AuctionUpdate)
    assert isinstance(trade, Trade)
    assert (trade.conditions, trade.last_sale) == ("6", True)
    assert summary == AuctionSummary(Auction.CLOSING, 100_100, 100)


def test_opening_updates_begin_at_the_cut_off_or_today_at_eight(year):
    player = Player(year, start="09:27:49", listed=True)
    player.transcript(["quote ARCA 9.98 10.02", "buy a 300 on_open"])
    player.play("time 09:28:05")
    assert [type(each) for each in player.events] == [AuctionUpdate] * (2 if year is BZX else 4)
