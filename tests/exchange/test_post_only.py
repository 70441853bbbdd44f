"""Post Only and Partial Post Only at Limit (Rules 11.9(c)(6) and (7))."""


def test_post_only_slides_instead_of_routing(play):
    play("""
        quote ARCA 9.90 10.00
        buy a 100 10.01 post_only
            a rests at 10.00, shown at 9.99
    """)


def test_on_bzx_it_removes_only_with_improvement(play_bzx):
    play_bzx("""
        sell a 100 10.00
        sell b 100 10.01
        buy x 300 10.01 post_only
            x takes 100 from a at 10.00
            x cancelled W
    """)


def test_half_a_cent_is_enough(play_bzx):
    play_bzx("""
        quote ARCA 10.00 10.01
        sell m 100 peg=midpoint
            m rests at 10.005
        buy x 100 10.01 post_only
            x takes 100 from m at 10.005
    """)


def test_on_byx_it_removes_at_its_limit(play_byx):
    play_byx("""
        sell a 100 10.00
        buy x 300 10.00 post_only
            x takes 100 from a at 10.00
        bids
            10.00x200
    """)


def test_under_a_dollar_it_always_removes(play_as_written):
    play_as_written("""
        sell a 100 0.9999
        buy x 100 0.9999 post_only
            x takes 100 from a at 0.9999
    """)


def test_it_may_lock_hidden_size(play_bzx):
    play_bzx("""
        sell h 100 10.00 hidden
        buy x 100 10.00 post_only
        bids
            10.00x100
    """)


def test_it_slides_before_it_is_tested_against_this_book(play_bzx):
    play_bzx("""
        quote ARCA 9.90 10.00
        sell a 100 10.01
        buy x 100 10.01 post_only
            x rests at 10.00, shown at 9.99
        sell b 100 10.00 post_only
        buy y 100 10.00 post_only
            y cancelled W
        buy z 100 10.00 post_only adjust
            z rests at 9.99
    """)


def test_it_is_cancelled_if_it_would_lock_on_unsliding(play_bzx):
    play_bzx("""
        quote ARCA 9.90 10.00
        buy x 100 10.00 post_only
            x rests at 10.00, shown at 9.99
        sell a 100 10.00 post_only
        quote ARCA 9.90 10.05
            x moves to 10.00
            x cancelled w
    """)


def test_the_test_applies_again_at_each_move(play_bzx):
    play_bzx("""
        quote ARCA 9.90 10.00
        sell a 100 10.02
        sell b 100 10.03
        buy x 300 10.03 post_only slide_multiple
            x rests at 10.00, shown at 9.99
        quote ARCA 9.90 10.10
            x moves to 10.03
            x takes 100 from a at 10.02
            x cancelled w
    """)


def test_partial_takes_what_improves_and_with_no_percentage_nothing_else(play):
    play("""
        sell a 100 9.99
        sell b 100 10.00
        buy x 1000 10.00 partial_post_only
            x takes 100 from a at 9.99
            x cancelled W
    """)


def test_the_percentage_is_of_what_is_left_after_the_improvement(play):
    play("""
        sell a 500 9.99
        sell b 100 10.00
        buy x 1000 10.00 partial_post_only pct=19
            x takes 500 from a at 9.99
            x cancelled W
        sell c 500 9.99
        buy y 1000 10.00 partial_post_only pct=20
            y takes 500 from c at 9.99
            y takes 100 from b at 10.00
        bids
            10.00x400
    """)


def test_it_takes_all_the_size_at_its_limit_or_none(play):
    play("""
        sell a 100 10.00
        sell h 100 10.00 hidden
        buy x 1000 10.00 partial_post_only pct=15
            x cancelled W
        offers
            10.00x100
    """)


def test_it_takes_none_if_the_rest_could_not_post(play):
    play("""
        quote ARCA 9.90 10.00
        sell a 100 10.00
        buy x 1000 10.00 partial_post_only pct=50 cancel_back
            x cancelled L
    """)


def test_a_percentage_needs_partial_post_only(play):
    play("""
        buy a 100 10.00 pct=10
            a rejected Z
        buy b 100 10.00 partial_post_only pct=101
            b rejected Z
    """)
