"""Price sliding (Rule 11.9(g)) and re-pricing to the bands (Rule 11.18(e)(5))."""


def test_single_sliding_is_displayed_at_the_locking_price_once(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.05 book_only
            a rests at 10.00, shown at 9.99
        bids
            9.99x100
        quote ARCA 9.90 10.02
            a moves to 10.00
        quote ARCA 9.90 10.10
        bids
            10.00x100
    """)


def test_multiple_sliding_goes_on_up_to_its_limit(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.05 book_only slide_multiple
            a rests at 10.00, shown at 9.99
        quote ARCA 9.90 10.02
            a moves to 10.02, shown at 10.01
        quote ARCA 9.90 10.05
            a moves to 10.05, shown at 10.04
        quote ARCA 9.90 -
            a moves to 10.05
    """)


def test_lock_only_slides_a_lock_and_cancels_a_cross(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.00 book_only slide_lock_only
            a rests at 10.00, shown at 9.99
        buy b 100 10.01 book_only slide_lock_only
            b cancelled L
        quote ARCA 9.90 10.05
            a moves to 10.00
    """)


def test_price_adjust_is_ranked_where_it_is_displayed(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.05 book_only adjust
            a rests at 9.99
        buy b 100 10.05 book_only adjust_multiple
            b rests at 9.99
        sell s 100 10.00 ioc
            s cancelled N
        quote ARCA 9.90 10.03
            a moves to 10.00
            b moves to 10.02
        quote ARCA 9.90 10.10
            b moves to 10.05
    """)


def test_cancel_back_acts_only_on_what_would_post(play):
    play("""
        quote ARCA 9.90 10.00
        sell a 100 10.00
        buy x 200 10.00 book_only cancel_back
            x takes 100 from a at 10.00
            x cancelled L
        buy y 200 10.00 cancel_back
            y takes 100 from ARCA at 10.00
        quote ARCA 9.90 9.99
        bids
            10.00x100
    """)


def test_sliding_steps_across_the_change_of_tick(play_as_written):
    play_as_written("""
        quote ARCA 0.90 1.00
        buy a 100 1.00 book_only
            a rests at 1.00, shown at 0.9999
        cancel a
        quote ARCA 1.00 1.10
        sell b 100 1.00 book_only
            b rests at 1.00, shown at 1.01
        cancel b
        quote ARCA 0.9999 1.10
        sell c 100 0.99 book_only
            c rests at 0.9999, shown at 1.00
    """)


def test_a_move_up_goes_to_the_back(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.00 book_only
            a rests at 10.00, shown at 9.99
        buy b 100 10.00 iso
        quote ARCA 9.90 10.05
            a moves to 10.00
        sell s 200 10.00
            s takes 100 from b at 10.00
            s takes 100 from a at 10.00
    """)


def test_reached_at_its_display_it_is_ranked_there_with_its_timestamp(play):
    play("""
        quote ARCA 9.90 10.00
        buy early 100 9.99
        buy a 100 10.00 book_only
            a rests at 10.00, shown at 9.99
        buy late 100 9.99
        quote ARCA 9.90 9.95
            a moves to 9.99
        bids
            9.99x300
        sell s 300 9.99
            s takes 100 from early at 9.99
            s takes 100 from a at 9.99
            s takes 100 from late at 9.99
    """)


def test_it_slides_again_when_the_quote_goes_back(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.05 book_only
            a rests at 10.00, shown at 9.99
        quote ARCA 9.90 9.99
            a moves to 9.99
        quote ARCA 9.90 10.00
            a moves to 10.00, shown at 9.99
        quote ARCA 9.90 10.05
            a moves to 10.00
    """)


def test_sliding_up_it_trades_with_what_it_reaches(play):
    play("""
        quote ARCA 9.90 10.00
        sell b 100 10.02
        buy a 200 10.05 book_only slide_multiple
            a rests at 10.00, shown at 9.99
        quote ARCA 9.90 10.03
            a moves to 10.03, shown at 10.02
            a takes 100 from b at 10.02
    """)


def test_a_hidden_order_may_lock_but_is_pushed_back_for_good_by_a_cross(play):
    play("""
        quote ARCA 9.90 10.02
        buy a 100 10.05 hidden book_only
            a rests at 10.02
        buy b 100 10.01 hidden
        quote ARCA 9.90 10.01
            a moves to 10.01
        quote ARCA 9.90 10.10
        sell s 200 10.00
            s takes 100 from b at 10.01
            s takes 100 from a at 10.01
    """)


def test_hidden_cancel_back_may_lock_but_not_cross(play):
    play("""
        quote ARCA 9.90 10.02
        buy a 100 10.03 hidden_cancel_back book_only
            a cancelled L
        buy b 100 10.02 hidden_cancel_back book_only
        quote ARCA 9.90 10.01
            b cancelled L
    """)


def test_the_band_comes_before_the_away_quote_as_a_reason(play):
    play("""
        bands 9.50 10.50
        quote ARCA 9.90 10.40
        buy a 100 10.60 book_only cancel_back
            a cancelled u
        buy b 100 10.60 book_only hidden_cancel_back
            b cancelled u
    """)


def test_ioc_and_fok_trade_as_far_as_the_band(play):
    play("""
        bands 9.50 10.50
        sell a 200 10.50
        sell b 100 10.51
        buy x 300 10.60 fok
            x cancelled N
        buy y 100 10.60 fok
            y takes 100 from a at 10.50
        buy z 300 10.60 ioc
            z takes 100 from a at 10.50
            z cancelled N
    """)


def test_nothing_trades_below_the_lower_band_either(play):
    play("""
        bands 9.50 10.50
        buy a 100 9.49
        sell s 100 9.40
            s rests at 9.50
    """)


def test_only_multiple_sliding_follows_a_band_back(play):
    play("""
        buy a 100 10.40
        buy m 100 10.40 slide_multiple
        buy n 100 10.40 adjust_multiple
        buy h 100 10.40 hidden
        buy r 100 10.40 cancel_back
        bands 9.30 10.30
            r cancelled u
            a moves to 10.30
            m moves to 10.30
            n moves to 10.30
            h moves to 10.30
        bands 9.35 10.35
            m moves to 10.35
            n moves to 10.35
        bands - -
            m moves to 10.40
            n moves to 10.40
    """)


def test_a_band_puts_those_it_moves_ahead_of_their_class_and_an_entry_behind(play):
    play("""
        buy a 100 10.30
        buy h 100 10.30 hidden
        buy b 100 10.35
        buy c 100 10.40
        buy i 100 10.45 hidden
        bands 9.30 10.30
            i moves to 10.30
            c moves to 10.30
            b moves to 10.30
        buy d 100 10.40
            d rests at 10.30
        sell s 600 10.30
            s takes 100 from c at 10.30
            s takes 100 from b at 10.30
            s takes 100 from a at 10.30
            s takes 100 from d at 10.30
            s takes 100 from i at 10.30
            s takes 100 from h at 10.30
    """)


def test_a_halt_cancels_every_kind_of_order_and_rejects_new_ones(play):
    play("""
        quote ARCA 9.90 10.10
        buy a 100 10.00 gtx
        sell b 100 stop=9.00
        sell c 100 peg=primary
            c rests at 10.10
        quote ARCA 9.90 -
            c suspended
        halt on
            a cancelled H
            b cancelled H
            c cancelled H
        buy d 100 10.00
            d rejected H
        halt off
        buy e 100 10.00
        bids
            10.00x100
    """)
