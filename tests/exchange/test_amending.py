"""Cancel and replace (Rules 11.9(e) and 11.12(a)(3)), and match trade prevention (Rule 11.9(f))."""

from fixvenue_exchange.commands import AmendFill
from tests.support.script import Player, price


def test_less_size_or_a_new_floor_keeps_priority_and_anything_else_loses_it(play):
    play("""
        buy more 100 10.00
        buy moved 100 9.99
        buy less 200 10.00
        buy floor 100 10.00 floor=200
        buy last 100 10.00
        replace more size=101
        replace moved limit=10.00
        replace less size=100
        replace floor floor=100
        sell s 501 10.00
            s takes 100 from less at 10.00
            s takes 100 from floor at 10.00
            s takes 100 from last at 10.00
            s takes 101 from more at 10.00
            s takes 100 from moved at 10.00
    """)


def test_a_new_floor_shows_at_the_next_refill(play):
    play("""
        buy a 1000 10.00 floor=300
        replace a floor=100
        bids
            10.00x300
        sell s 250 10.00
            s takes 250 from a at 10.00
            a shows 100
    """)


def test_a_cut_comes_out_of_the_reserve_first(play):
    play("""
        buy a 1000 10.00 floor=300
        replace a size=350
        bids
            10.00x300
        replace a size=200
        bids
            10.00x200
    """)


def test_the_new_quantity_includes_the_fills(play):
    play("""
        buy a 500 10.00
        sell s 200 10.00
            s takes 200 from a at 10.00
        replace a size=300
        bids
            10.00x100
        replace a size=200 limit=10.01
        bids
            none
        cancel a
            a refused J
    """)


def test_a_new_stop_price_keeps_priority_and_does_not_look_back(play):
    play("""
        sell a 200 10.10
        buy first 100 stop=10.20
        buy second 100 stop=10.06
        sale 10.05
        replace first stop=10.05
        sale 10.06
            first elected
            second elected
            first takes 100 from a at 10.10
            second takes 100 from a at 10.10
    """)


def test_a_larger_stop_goes_behind_and_still_waits(play):
    play("""
        buy a 100 10.00 stop=10.05
        buy b 100 10.00 stop=10.05
        replace a size=200
        bids
            none
        sale 10.05
            b elected
            a elected
        replace a stop=10.10
            a refused Z
    """)


def test_a_new_price_or_type_is_worked_like_a_new_order(play):
    play("""
        quote ARCA 9.90 10.02
        sell a 100 10.01
        sell b 100 10.03
        buy x 400 10.00
        replace x limit=10.02
            x takes 100 from a at 10.01
            x takes 100 from ARCA at 10.02
        replace x type=market
            x takes 100 from b at 10.03
            x cancelled N
    """)


def test_a_refused_change_leaves_the_order_as_it_was(play):
    play("""
        buy a 100 10.00
        buy b 100 10.00
        replace a side=sell
            a refused Z
        replace a type=stop_limit stop=10.05
            a refused Z
        replace a limit=10.005
            a refused Z
        replace a size=1000000
            a refused M
        replace a size=0
            a refused Z
        replace a floor=50
            a refused Z
        replace a stop=10.05
            a refused Z
        sell s 100 10.00
            s takes 100 from a at 10.00
        replace b limit=10.005 or_cancel
            b refused Z
            b cancelled U
    """)


def test_a_limit_order_becomes_a_market_order_only_in_regular_hours(play):
    script = """
        buy a 100 10.00
        replace a type=market
            a refused Z
        bids
            10.00x100
    """
    play(script, start="09:00:00")


def test_an_ioc_cannot_be_changed_even_while_it_is_away(play):
    play("""
        venue ARCA latency=500
        quote ARCA 9.90 10.01
        buy x 200 10.01 ioc
            x sends 100 to ARCA
        cancel x
            x refused J
        replace x size=100
            x refused J
        wait 500
            x takes 100 from ARCA at 10.01
            x cancelled N
    """)


def test_cancel_newest_keeps_the_fills_made_on_the_way(play):
    play("""
        sell a 100 10.00
        sell own 100 10.00 prevent=cancel_both
        sell b 100 10.00
        buy x 300 10.00 prevent=cancel_newest
            x takes 100 from a at 10.00
            x cancelled V
        offers
            10.00x200
    """)


def test_cancel_oldest_takes_the_reserve_too_and_carries_on(play):
    play("""
        sell own 500 10.00 floor=100 prevent=cancel_newest
        sell a 100 10.01
        buy x 200 10.01 prevent=cancel_oldest
            own cancelled V
            x takes 100 from a at 10.01
    """)


def test_cancel_both(play):
    play("""
        sell own 100 10.00 prevent=cancel_newest
        buy x 200 10.00 prevent=cancel_both
            own cancelled V
            x cancelled V
    """)


def test_cancel_smaller(play):
    play("""
        sell own 200 10.00 prevent=cancel_newest
        buy x 100 10.00 prevent=cancel_smaller
            x cancelled V
        buy y 300 10.00 prevent=cancel_smaller
            own cancelled V
        bids
            10.00x300
        sell z 300 10.00 prevent=cancel_smaller
            y cancelled V
            z cancelled V
    """)


def test_decrement(play):
    play("""
        sell own 200 10.00 prevent=cancel_newest
        buy x 500 10.00 prevent=decrement
            own cancelled V
            x decremented to 300
        sell y 100 10.00 prevent=decrement
            x decremented to 200
            y cancelled V
        bids
            10.00x200
        sell z 200 10.00 prevent=decrement
            x cancelled V
            z cancelled V
    """)


def test_decrement_cancels_a_larger_resting_order_that_did_not_ask_for_it(play):
    play("""
        sell own 500 10.00 prevent=cancel_newest
        buy x 200 10.00 prevent=decrement
            own cancelled V
            x cancelled V
    """)


def test_prevention_needs_two_modifiers_and_the_same_firm_level_and_group(play):
    play("""
        sell own 900 10.00 prevent=cancel_newest firm=A level=F group=1
        buy a 100 10.00 firm=A level=F
            a takes 100 from own at 10.00
        buy b 100 10.00 prevent=cancel_newest firm=B level=F
            b takes 100 from own at 10.00
        buy c 100 10.00 prevent=cancel_newest firm=A level=M
            c takes 100 from own at 10.00
        buy d 100 10.00 prevent=cancel_newest firm=A level=F group=2
            d takes 100 from own at 10.00
        buy e 100 10.00 prevent=cancel_newest firm=A level=F
            e cancelled V
        buy f 100 10.00 prevent=cancel_newest firm=A level=F group=1
            f cancelled V
    """)


def test_busted_shares_leave_the_totals_and_do_not_go_back_to_work(profile):
    player = Player(profile)
    player.transcript(["buy a 500 10.00", "sell s 200 10.00"])
    player.engine.handle(AmendFill(player.order_ids["a"], 1, 200, price("10.00"), 0))
    assert [report.reason for report in player.engine.take_reports()] == ["trade_busted"]
    assert player.play("sell t 100 10.00") == ["t takes 100 from a at 10.00"]
    fill = player.reports[-1]
    assert (fill.terms.quantity, fill.filled, fill.leaves) == (500, 100, 200)
    assert fill.notional == 100 * price("10.00")


def test_nor_does_a_replace_bring_busted_shares_back(profile):
    player = Player(profile)
    player.transcript(["buy a 500 10.00", "sell s 200 10.00"])
    player.engine.handle(AmendFill(player.order_ids["a"], 1, 200, price("10.00"), 0))
    assert [report.reason for report in player.engine.take_reports()] == ["trade_busted"]
    player.play("replace a size=400")
    assert player.play("bids") == ["10.00x200"]


def test_a_plain_order_that_is_given_a_floor_hides_its_reserve_and_loses_priority(play):
    play("""
        buy a 1000 10.00
        buy b 100 10.00
        replace a floor=100
        bids
            10.00x200
        sell s 100 10.00
            s takes 100 from b at 10.00
    """)


def test_a_floor_of_zero_is_ignored(play):
    play("""
        buy a 1000 10.00 floor=100
        replace a limit=10.01 floor=0
        bids
            10.01x100
    """)


def test_an_elected_stop_limit_is_replaced_as_a_limit_order(play):
    play("""
        quote ARCA 10.00 10.10
        buy a 200 10.02 stop=10.05
        replace a type=limit
            a refused Z
        sale 10.05
            a elected
        buy b 100 10.02
        replace a type=limit size=150
        sell s 50 10.02
            s takes 50 from a at 10.02
        replace a type=market
            a takes 100 from ARCA at 10.10
    """)


def test_an_elected_stop_at_the_band_is_replaced_as_a_market_order(play):
    play("""
        bands 9.70 10.30
        quote ARCA 10.00 10.40
        buy a 200 stop=10.05
        sale 10.05
            a elected
            a rests at 10.30
        replace a type=market size=100
        bids
            10.30x100
    """)
