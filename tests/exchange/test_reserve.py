"""Reserve orders and minimum quantity (Rules 11.9(c)(1) and (5))."""


def test_a_display_under_a_round_lot_is_refilled_and_goes_to_the_back(play):
    play("""
        buy a 1000 10.00 floor=300
        buy b 100 10.00
        sell s 200 10.00
            s takes 200 from a at 10.00
        bids
            10.00x200
        sell t 1 10.00
            t takes 1 from a at 10.00
            a shows 300
        sell u 200 10.00
            u takes 100 from b at 10.00
            u takes 100 from a at 10.00
    """)


def test_there_is_no_refill_until_the_incoming_order_has_finished(play):
    play("""
        buy a 1000 10.00 floor=100
        buy b 100 9.99
        sell s 950 9.99
            s takes 100 from a at 10.00
            s takes 850 from a at 10.00
            a shows 50
    """)


def test_the_reserve_gets_a_new_timestamp_too(play):
    play("""
        buy a 500 10.00 floor=100
        buy b 500 10.00 floor=100
        sell s 100 10.00
            s takes 100 from a at 10.00
            a shows 100
        sell t 300 10.00
            t takes 100 from b at 10.00
            t takes 100 from a at 10.00
            t takes 100 from b at 10.00
            b shows 100
            a shows 100
    """)


def test_a_reserve_order_removes_with_its_whole_size(play):
    play("""
        sell a 700 10.00
        buy x 1000 10.00 floor=200
            x takes 700 from a at 10.00
        bids
            10.00x200
    """)


def test_less_than_the_bottom_of_the_range_is_all_displayed(play):
    play("""
        buy a 1550 10.00 floor=1000 range=400
        sell s 1000 10.00
            s takes 1000 from a at 10.00
            a shows 550
    """)


def test_a_floor_or_range_that_makes_no_sense_is_rejected(play):
    play("""
        buy a 1000 10.00 floor=99
            a rejected Z
        buy b 1000 10.00 floor=300 range=150
            b rejected Z
        buy c 1000 10.00 floor=300 range=300
            c rejected Z
        buy d 1000 10.00 range=100
            d rejected Z
        buy e 1000 10.00 floor=300 hidden
            e rejected Z
        buy f 1000 10.00 floor=150
        bids
            10.00x150
    """)


def test_several_orders_may_add_up_to_a_minimum(play):
    play("""
        sell a 100 10.00
        sell b 75 10.01 hidden
        buy x 500 10.01 ioc book_only min=176
            x cancelled N
        buy y 500 10.01 ioc book_only min=175
            y takes 100 from a at 10.00
            y takes 75 from b at 10.01
            y cancelled N
    """)


def test_a_minimum_is_disregarded_if_routable_displayed_or_at_market(play):
    play("""
        sell a 300 10.00
        buy x 500 9.00 book_only min=400
        sell s 100 9.00
            s takes 100 from x at 9.00
        buy y 500 10.00 ioc min=400
            y takes 300 from a at 10.00
            y cancelled N
        sell b 100 10.00
        buy z 500 ioc book_only min=400
            z takes 100 from b at 10.00
            z cancelled N
    """)


def test_a_hidden_order_whose_minimum_is_not_met_rests_without_trading(play):
    play("""
        sell a 100 10.00
        buy h 500 10.00 hidden book_only min=200
        sell b 100 10.00
        offers
            10.00x200
    """)


def test_the_incoming_order_must_have_the_minimum_left_on_reaching_it(play):
    play("""
        buy a 200 10.01
        buy h 500 10.00 hidden book_only min=300
        buy b 100 9.99
        sell s 400 9.99 ioc
            s takes 200 from a at 10.01
            s takes 100 from b at 9.99
            s cancelled N
        sell t 300 10.00
            t takes 300 from h at 10.00
        sell u 199 10.00 ioc
            u cancelled N
        sell v 200 10.00
            v takes 200 from h at 10.00
    """)


def test_a_pegged_minimum_that_moves_removes_if_it_can_have_its_minimum(play):
    play("""
        quote ARCA 9.90 10.10
        sell a 500 10.00 hidden
        buy p 300 peg=primary min=300
            p rests at 9.90
        quote ARCA 10.00 10.10
            p moves to 10.00
            p takes 300 from a at 10.00
        buy q 300 peg=primary min=300
            q rests at 10.00
    """)


def test_two_minimums_trade_when_the_nbbo_uncrosses(play):
    play("""
        quote ARCA 10.00 10.10
        quote NYSE 10.11 10.20
        buy a 500 peg=midpoint min=200
            a rests at 10.10
        sell s 500 peg=midpoint min=200
            s rests at 10.11
        quote NYSE 10.00 10.20
            a moves to 10.05
            s moves to 10.05
            s takes 500 from a at 10.05
    """)


def test_two_minimums_trade_when_the_display_between_them_goes(play_bzx):
    play_bzx("""
        buy a 500 10.00 hidden book_only min=200
        sell lock 100 10.00 post_only
        sell s 500 10.00 hidden book_only min=200
        cancel lock
            s takes 500 from a at 10.00
    """)


def test_a_minimum_that_fills_have_lowered_trades_with_what_it_was_too_large_for(play):
    play("""
        buy a 500 10.00 hidden book_only min=300
        sell s 200 10.00 hidden
        sell t 300 10.00
            t takes 300 from a at 10.00
            s takes 200 from a at 10.00
    """)


def test_a_minimum_that_counts_may_not_be_above_the_size(play):
    play("""
        buy a 100 10.00 ioc book_only min=500
            a rejected Z
        buy disregarded 100 10.00 min=500
        buy b 500 10.00 hidden book_only min=500
        replace b size=400
            b refused Z
    """)


def test_size_of_the_same_firm_counts_toward_neither_a_minimum_nor_a_fok(play):
    play("""
        sell own 100 10.00 prevent=cancel_oldest
        sell a 100 10.00
        buy x 200 10.00 fok prevent=cancel_oldest
            x cancelled N
        buy y 200 10.00 ioc book_only min=200 prevent=cancel_oldest
            y cancelled N
        offers
            10.00x200
        buy z 100 10.00 fok prevent=cancel_oldest
            own cancelled V
            z takes 100 from a at 10.00
    """)


def test_a_refill_may_not_lock_or_cross_an_away_quote(play):
    play("""
        buy a 300 10.10 floor=100 book_only
        buy b 300 10.05 floor=100 cancel_back
        quote ARCA 10.00 10.05
        sell s 100 10.10
            s takes 100 from a at 10.10
            a moves to 10.05, shown at 10.04
            a shows 100
        sell t 100 10.05
            t takes 100 from b at 10.05
            b cancelled L
    """)
