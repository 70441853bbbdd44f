"""The short sale restriction (Regulation SHO, Rule 11.9(g))."""


def test_a_short_sale_trades_only_above_the_bid_and_does_not_route(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        buy a 100 10.00
        buy h 100 10.01 hidden
        buy odd 50 10.02
        short s 400 9.90
            s takes 50 from odd at 10.02
            s takes 100 from h at 10.01
            s rests at 10.01
        short iso 100 9.90 iso ioc
            iso cancelled N
        exempt e 200 10.00
            e takes 100 from a at 10.00
            e takes 100 from ARCA at 10.00
    """)


def test_with_no_restriction_it_is_an_ordinary_sell(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        short s 100 10.00
            s takes 100 from ARCA at 10.00
    """)


def test_it_may_trade_at_the_midpoint_unless_the_market_is_locked(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.01
        restriction on
        buy a 200 peg=midpoint
            a rests at 10.005
        short s 100 peg=midpoint
            s takes 100 from a at 10.005
        quote ARCA 10.00 10.00
            a moves to 10.00
        short t 100 peg=midpoint
            t rests at 10.01
    """)


def test_the_lower_band_wins_if_it_is_higher_and_is_the_first_reason(play_as_written):
    play_as_written("""
        quote ARCA 9.40 10.05
        bands 9.50 10.50
        restriction on
        short a 100 9.30
            a rests at 9.50
        short b 100 9.30 cancel_back
            b cancelled u
        cancel a
        quote ARCA 9.60 10.05
        short c 100 9.55 cancel_back
            c cancelled S
        short d 100 9.60 hidden_cancel_back
            d cancelled S
    """)


def test_only_multiple_sliding_follows_the_bid_down(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        short a 100 9.90
            a rests at 10.01
        short m 100 9.90 slide_multiple
            m rests at 10.01
        short n 100 9.90 adjust_multiple
            n rests at 10.01
        short h 100 9.90 hidden
            h rests at 10.01
        quote ARCA 9.95 10.05
            m moves to 9.96
            n moves to 9.96
        quote ARCA 9.80 10.05
            m moves to 9.90
            n moves to 9.90
    """)


def test_when_the_bid_reaches_them_displayed_size_stays_and_hidden_size_moves(play_as_written):
    play_as_written("""
        restriction on
        short a 100 10.02
        short h 100 10.02 hidden
        short r 100 10.02 hidden_cancel_back
        quote ARCA 10.03 10.10
            r cancelled S
            h moves to 10.04
        buy x 200 10.04
            x takes 100 from a at 10.02
            x takes 100 from h at 10.04
    """)


def test_a_slid_short_falls_back_to_its_display(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        short a 100 10.00 book_only
            a rests at 10.00, shown at 10.01
        restriction on
            a moves to 10.01
        quote ARCA 9.90 10.05
        offers
            10.01x100
    """)


def test_reserve_size_does_not_trade_at_the_bid_and_refills_above_it(play_as_written):
    play_as_written("""
        restriction on
        short a 500 10.02 floor=100
        quote ARCA 10.02 10.10
        buy x 300 10.02 ioc
            x takes 100 from a at 10.02
            x cancelled N
            a moves to 10.03
            a shows 100
    """)


def test_a_day_market_order_stays_just_above_the_bid_until_it_may_trade(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        short a 100
            a rests at 10.01
        short b 100 gtx
            b cancelled N
        quote ARCA 9.90 10.05
            a moves to 9.91
        restriction off
            a takes 100 from ARCA at 9.90
    """)


def test_with_no_bid_left_it_stays_where_it_is(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        short a 100
            a rests at 10.01
        quote ARCA - 10.05
        offers
            10.01x100
        quote ARCA 9.90 10.05
            a moves to 9.91
    """)


def test_marked_long_it_trades(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        short a 100
            a rests at 10.01
        replace a side=sell
            a takes 100 from ARCA at 10.00
    """)


def test_it_follows_the_lower_band_up_and_down(play_as_written):
    play_as_written("""
        bands 9.50 10.50
        quote ARCA 9.50 10.00
        restriction on
        short a 100
            a rests at 9.51
        quote ARCA 9.20 10.00
            a moves to 9.50
        bands 9.60 10.60
            a moves to 9.60
        bands 9.40 10.40
            a moves to 9.40
    """)


def test_following_the_bid_down_it_stops_at_its_collar(play_as_written):
    play_as_written("""
        quote ARCA 10.00 10.05
        restriction on
        short a 100 slide_multiple
            a rests at 10.01
        quote ARCA 9.49 10.05
            a moves to 9.50
        quote ARCA 9.48 10.05
            a cancelled N
    """)


def test_a_sell_that_becomes_short_keeps_its_place_or_is_repriced(play_as_written):
    play_as_written("""
        sell a 100 10.05
        sell b 100 10.05
        sell c 100 10.00
        sell r 100 10.00 cancel_back
        quote ARCA 10.00 10.10
        restriction on
        replace a side=short
        replace c side=short
            c moves to 10.01
        replace r side=short
            r cancelled S
        buy x 200 10.05
            x takes 100 from c at 10.01
            x takes 100 from a at 10.05
    """)


def test_a_refill_that_the_bid_has_reached_is_cancelled_back(play_as_written):
    play_as_written("""
        short a 300 10.00 floor=100 cancel_back
        restriction on
        quote ARCA 10.00 10.10
        buy x 100 10.00
            x takes 100 from a at 10.00
            a cancelled S
    """)
