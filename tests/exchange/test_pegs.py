"""Primary, market and midpoint pegs (Rule 11.9(c)(8))."""


def test_each_kind_follows_its_reference_hidden_and_never_routes(play):
    play("""
        quote ARCA 10.00 10.05
        buy p 100 peg=primary offset=-0.01
            p rests at 9.99
        buy k 100 peg=market
            k rests at 10.05
        buy m 100 peg=midpoint
            m rests at 10.025
        quote ARCA 10.02 10.04
            p moves to 10.01
            k moves to 10.04
            m moves to 10.03
        bids
            none
    """)


def test_only_a_passive_primary_peg_may_be_displayed(play):
    play("""
        quote ARCA 10.00 10.05
        buy a 100 peg=primary offset=+0.01 displayed_peg
            a rejected Z
        buy b 100 peg=market offset=-0.10 displayed_peg
            b rejected Z
        buy c 100 peg=midpoint displayed_peg
            c rejected Z
        buy d 100 peg=midpoint offset=-0.01
            d rejected Z
        buy e 100 peg=primary displayed_peg
            e rests at 10.00
        bids
            10.00x100
    """)


def test_a_displayed_peg_does_not_hold_up_its_own_reference(play):
    play("""
        quote ARCA 10.00 10.05
        buy a 100 peg=primary displayed_peg
            a rests at 10.00
        quote ARCA 9.98 10.05
            a moves to 9.98
        nbbo
            best 9.98 10.05
    """)


def test_own_round_lots_are_a_reference(play):
    play("""
        quote ARCA 10.00 10.05
        buy p 100 peg=primary
            p rests at 10.00
        buy a 99 10.02
        buy b 1 10.02
            p moves to 10.02
        cancel a
            p moves to 10.00
    """)


def test_an_offset_rounds_to_the_less_aggressive_tick(play):
    play("""
        quote ARCA 10.00 10.05
        buy a 100 peg=primary offset=+0.015
            a rests at 10.01
        buy b 100 peg=primary offset=-0.015
            b rests at 9.98
    """)


def test_under_a_dollar_the_midpoint_rounds_to_the_less_aggressive_side(play_as_written):
    play_as_written("""
        quote ARCA 0.50 0.5003
        buy a 100 peg=midpoint
            a rests at 0.5001
        sell b 100 peg=midpoint
            b rests at 0.5002
    """)


def test_its_limit_the_band_and_the_away_offer_cap_it_for_as_long_as_they_bind(play):
    play("""
        quote ARCA 10.00 10.05
        buy a 100 10.12 peg=primary offset=+0.10
            a rests at 10.05
        quote ARCA 10.00 10.20
            a moves to 10.10
        quote ARCA 10.05 10.20
            a moves to 10.12
        bands 9.50 10.11
            a moves to 10.11
        bands - -
            a moves to 10.12
    """)


def test_a_displayed_peg_slides_in_a_locked_market(play):
    play("""
        quote ARCA 10.00 10.00
        buy a 100 peg=primary displayed_peg
            a rests at 10.00, shown at 9.99
        quote ARCA 10.00 10.01
            a moves to 10.00
    """)


def test_only_a_change_of_price_costs_it_its_place(play):
    play("""
        quote ARCA 10.00 10.05
        buy p 200 peg=primary displayed_peg
            p rests at 10.00
        buy a 200 10.00
        quote ARCA 10.00x500 10.04
        sell s 100 10.00
            s takes 100 from p at 10.00
        quote ARCA 10.01 10.04
            p moves to 10.01
        quote ARCA 10.00 10.04
            p moves to 10.00
        sell t 100 10.00
            t takes 100 from a at 10.00
    """)


def test_with_no_reference_it_is_rejected_or_suspended(play):
    play("""
        quote ARCA 10.00 -
        buy k 100 peg=market
            k rejected Z
        buy m 100 peg=midpoint
            m rejected Z
        buy p 100 peg=primary displayed_peg
            p rests at 10.00
        quote ARCA - 10.05
            p suspended
        bids
            none
        sell s 100 9.00 ioc
            s cancelled N
        quote ARCA 9.98 10.05
            p moves to 9.98
        bids
            9.98x100
    """)


def test_midpoints_trade_with_each_other(play):
    play("""
        quote ARCA 10.00 10.03
        buy a 100 peg=midpoint
            a rests at 10.015
        sell b 100 peg=midpoint
            b takes 100 from a at 10.015
    """)


def test_a_midpoint_peg_sits_out_a_crossed_market(play):
    play("""
        quote ARCA 10.02 10.00
        buy a 100 peg=midpoint
            a rests at 10.00
        sell s 100 9.90 iso ioc
            s cancelled N
        quote ARCA 10.00 10.00
        sell t 100 10.00 book_only
            t takes 100 from a at 10.00
    """)


def test_one_kind_sits_out_a_locked_market_too(play):
    play("""
        quote ARCA 10.00 10.00
        buy a 100 peg=midpoint_not_locked
            a rests at 10.00
        sell h 100 10.00 hidden book_only
        quote ARCA 9.99 10.01
            a takes 100 from h at 10.00
    """)


def test_a_market_peg_takes_this_book_as_its_reference_moves(play):
    play("""
        quote ARCA 9.90 10.05
        sell a 100 10.00
        sell b 100 10.02
        buy k 300 peg=market
            k takes 100 from a at 10.00
            k rests at 10.02
            k takes 100 from b at 10.02
            k moves to 10.05
    """)
