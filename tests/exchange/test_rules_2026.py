"""What the engine does differently under the rules of 2026."""

from functools import partial

import pytest

from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.profiles import BYX_2026, BZX, BZX_2026
from tests.support.script import check


@pytest.fixture(params=[BZX_2026, BYX_2026], ids=lambda profile: profile.name)
def profile(request):
    return request.param


@pytest.fixture
def play_bzx(mirror):
    return partial(check, profile=BZX_2026, mirror=mirror)


@pytest.mark.parametrize(
    ("venue", "closed", "queues", "trades"),
    [
        (BZX_2026, "02:29:59", "02:30:00", "04:00:00"),
        (BYX_2026, "05:59:59", "06:00:00", "07:00:00"),
    ],
)
def test_orders_queue_for_the_early_session(venue, closed, queues, trades):
    script = f"""
        buy a 100 10.00
            a rejected Z
        time {queues}
        buy b 100 10.00
        sell s 100 9.99
        sell i 100 9.99 ioc
            i rejected Z
        time {trades}
            s takes 100 from b at 10.00
    """
    check(script, venue, start=closed)


def test_pre_market_orders_skip_the_early_session_and_end_like_their_twins(play):
    play(
        """
        buy a 100 9.97 pre
        buy b 100 9.98 ptx
        buy c 100 9.99 until=18:00:00 ptd
        bids
            none
        time 08:00:00
        bids
            9.99x100 9.98x100 9.97x100
        time 16:00:00
            a cancelled X
        time 18:00:00
            c cancelled X
        time 20:00:00
            b cancelled X
        """,
        start="07:30:00",
    )


def test_regular_hours_orders_open_at_the_midpoint_by_time(play):
    play(
        """
        quote ARCA 9.98 10.02
        buy a 100 10.00 regular_hours
        buy b 200 regular_hours
        buy c 100 9.99 regular_hours
        sell s 200 9.90 regular_hours
        time 09:30:00
            a crosses 100 with s at 10.00
            b crosses 100 with s at 10.00
            b takes 100 from ARCA at 10.02
        bids
            9.99x100
        """,
        start="09:00:00",
    )


def test_a_halt_leaves_the_book_alone_until_it_ends(play):
    play("""
        buy a 100 10.00 hidden survives
        buy b 100 9.99
        buy p 100 9.00 stop=9.50 survives
        halt on
            b cancelled H
        quote ARCA 9.90 9.98
        sale 10.00
        sell s 100 9.97 book_only survives
        halt off
            a moves to 9.98
            s takes 100 from a at 9.98
            p elected
    """)


def test_a_directed_iso_passes_this_book_and_a_better_quote(play):
    play("""
        quote ARCA 9.90 10.01
        quote NYSE 9.90 10.03
        sell s 100 10.00
        buy a 300 10.03 ioc iso to=NYSE
            a takes 100 from NYSE at 10.03
            a cancelled N
        buy b 100 10.03 iso to=NYSE
            b rejected Z
    """)


def test_a_strategy_routes_to_its_own_venues_and_never_past_another(play):
    play("""
        quote ARCA 9.90 10.01
        quote NYSE 9.90 10.01
        quote EDGX 9.90 10.02
        buy a 100 10.02 ioc via=ALLB
            a cancelled N
        buy b 200 10.02 ioc via=RDOT
            b takes 100 from NYSE at 10.01
            b cancelled N
    """)


def test_aggressive_re_routes_on_a_lock(play):
    play("""
        buy a 100 10.00 aggressive
        quote ARCA 9.90 10.00
            a takes 100 from ARCA at 10.00
    """)


def test_no_rescrape_leaves_what_came_to_the_book_meanwhile(play):
    play("""
        venue ARCA latency=100
        quote ARCA 9.90 10.00
        buy a 200 10.00 ioc no_rescrape
            a sends 100 to ARCA
        sell s 100 10.00
        wait 100
            a takes 100 from ARCA at 10.00
            a cancelled X
    """)


def test_a_swapping_order_removes_the_post_only_order_that_would_lock_it(play_bzx):
    play_bzx("""
        buy h 100 10.00 hidden
        buy n 100 10.00 hidden non_displayed_swap
        sell s 100 10.00 post_only
            n takes 100 from s at 10.00
        buy r 500 10.01 floor=100 super_aggressive
        sell t 300 10.01 post_only
            r takes 300 from t at 10.01
    """)


def test_a_displayed_order_keeps_its_priority_over_a_swap(play_bzx):
    play_bzx("""
        buy n 100 10.00 hidden non_displayed_swap
        buy d 100 10.00
        sell s 100 10.00 post_only
            s cancelled W
    """)


def test_the_alternate_midpoint_is_at_most_a_tick_inside_its_side(play):
    play("""
        quote ARCA 9.95 10.05
        buy a 100 peg=alternate_midpoint
            a rests at 9.96
        quote ARCA 9.99 10.00
            a moves to 9.995
    """)


def test_a_replace_does_not_give_back_what_a_decrement_took(play):
    play("""
        buy a 500 10.00 prevent=decrement_leaves
        sell s 200 10.00 prevent=decrement
            a decremented to 300
            s cancelled V
        replace a size=600
        bids
            10.00x400
    """)


def test_a_replace_may_exchange_stop_and_stop_limit(play):
    play("""
        buy a 100 stop=10.00
        replace a type=stop_limit limit=9.99
        buy b 100 9.99 stop=10.00
        replace b type=stop
        sale 10.00
            a elected
            b elected
            b cancelled N
        bids
            9.99x100
    """)


@pytest.mark.parametrize(
    ("dollars", "lot"), [(250, 100), (251, 40), (1_000, 40), (1_001, 10), (10_001, 1)]
)
def test_the_round_lot_falls_as_the_price_rises(dollars, lot):
    assert BZX_2026.round_lot_at(dollars * DOLLAR) == lot
    assert BZX.round_lot_at(dollars * DOLLAR) == 100
