"""Ticks, sizes, the away quote, the NBBO, and where a trade may happen (Rule 11.13(a)(1))."""

from tests.support.script import Player


def test_the_tick_is_a_cent_from_a_dollar_up(play_as_written):
    play_as_written("""
        buy a 100 0.9999
        buy b 100 1.0001
            b rejected Z
        buy c 100 1.00
        sell d 100 10.005
            d rejected Z
        sell e 100 stop=9.995
            e rejected Z
        bids
            1.00x100 0.9999x100
    """)


def test_sizes_run_from_1_to_999999(play):
    play("""
        buy a 0 10.00
            a rejected Z
        buy b 1 10.00
        buy c 999999 9.99
        buy d 1000000 10.00
            d rejected M
        bids
            10.00x1 9.99x999999
    """)


def test_each_venue_has_one_quote_and_the_best_of_them_counts(play):
    play("""
        quote ARCA 9.98 10.02
        quote NYSE 9.99 10.03
        nbbo
            best 9.99 10.02
        quote NYSE 9.90 10.01
        nbbo
            best 9.98 10.01
    """)


def test_an_odd_lot_away_is_not_a_quote(play):
    play("""
        quote ARCA 9.99x99 10.01x99
        quote NYSE 9.95 10.05
        nbbo
            best 9.95 10.05
        sell a 100 10.03
        buy x 100 10.03
            x takes 100 from a at 10.03
    """)


def test_a_symbol_may_have_its_own_round_lot(play):
    script = """
        quote ARCA 9.99x10 10.01x9
        nbbo
            best 9.99 -
        buy a 50 10.00 floor=10
        sell s 1 10.00
            s takes 1 from a at 10.00
            a shows 10
    """
    play(script, round_lot=10)


def test_a_bid_above_the_upper_band_is_left_out_but_an_offer_there_is_not(play):
    play("""
        bands 9.50 10.50
        quote ARCA 10.51 10.60
        quote NYSE 10.40 10.70
        nbbo
            best 10.40 10.60
        bands 9.60 10.51
        nbbo
            best 10.51 10.60
    """)


def test_a_venue_under_self_help_is_left_out(play):
    play("""
        quote ARCA 9.99 10.01
        quote NYSE 9.95 10.05
        venue ARCA self_help
        nbbo
            best 9.95 10.05
        venue ARCA
        nbbo
            best 9.99 10.01
    """)


def test_own_odd_lots_make_the_nbbo_only_if_they_add_up_at_one_price(play):
    play("""
        quote ARCA 9.90 10.10
        buy a 60 10.00
        buy b 60 9.99
        buy h 500 10.01 hidden
        nbbo
            best 9.90 10.10
        buy c 40 9.99
        nbbo
            best 9.99 10.10
    """)


def test_the_remover_pays_no_more_than_the_away_offer(play):
    play("""
        quote ARCA 9.90 10.02
        sell a 100 10.02
        sell b 100 10.03
        buy x 200 10.03 ioc book_only
            x takes 100 from a at 10.02
            x cancelled N
    """)


def test_a_locked_nbbo_gives_no_allowance(play):
    play("""
        sell a 100 10.01
        quote ARCA 10.00 10.00
        buy x 100 10.01 ioc book_only
            x cancelled N
    """)


def test_a_crossed_nbbo_allows_a_limit_order_five_cents(play):
    play("""
        sell a 100 10.05
        sell b 100 10.06
        quote ARCA 10.01 10.10
        quote NYSE 9.90 10.00
        buy x 200 10.06 ioc book_only
            x takes 100 from a at 10.05
            x cancelled N
    """)


def test_a_crossed_nbbo_allows_half_a_percent_when_that_is_more(play_as_written):
    play_as_written("""
        sell a 100 100.50
        sell b 100 100.51
        quote ARCA 100.01 101.00
        quote NYSE 99.00 100.00
        buy x 200 101.00 ioc book_only
            x takes 100 from a at 100.50
            x cancelled N
    """)


def test_a_crossed_nbbo_allows_a_market_order_nothing(play):
    play("""
        sell a 100 10.02
        quote ARCA 10.01 10.10
        quote NYSE 9.90 10.00
        buy x 100 book_only
            x cancelled N
    """)


def test_an_iso_trades_through_and_displays_across_the_away_quote(play):
    play("""
        quote ARCA 9.90 10.00
        sell a 100 10.03
        buy x 300 10.05 iso
            x takes 100 from a at 10.03
        bids
            10.05x200
    """)


def test_an_iso_is_a_limit_order_inside_the_bands(play):
    play("""
        bands 9.50 10.50
        sell a 100 10.51
        buy m 100 iso
            m rejected Z
        buy s 100 10.00 stop=10.00 iso
            s rejected Z
        buy x 100 10.60 iso
            x rests at 10.50
    """)


def test_a_displayed_order_stays_when_crossed_and_trades_at_its_own_price(play):
    play("""
        buy a 100 10.05
        quote ARCA 9.90 10.00
        bids
            10.05x100
        sell s 100 10.00
            s takes 100 from a at 10.05
    """)


def test_a_hidden_order_locked_by_a_displayed_one_trades_half_a_tick_inside(play_bzx):
    play_bzx("""
        buy h 200 10.00 hidden
        sell p 100 10.00 post_only
        sell s 100 10.00 ioc
            s cancelled N
        sell t 100 9.99
            t takes 100 from h at 9.995
        cancel p
        sell u 100 10.00
            u takes 100 from h at 10.00
    """)


def test_so_does_a_slid_order(play_bzx):
    play_bzx("""
        quote ARCA 9.90 10.00
        buy a 100 10.00 book_only
            a rests at 10.00, shown at 9.99
        sell p 100 10.00 post_only
        sell t 100 9.99
            t takes 100 from a at 9.995
    """)


def test_a_crossed_minimum_trades_half_a_tick_inside_the_displayed_order(play):
    play("""
        buy h 500 10.05 hidden book_only min=300
        sell d 100 10.02
        sell s 300 10.02 ioc
            s cancelled N
        sell t 300 10.01
            t takes 300 from h at 10.015
    """)


def test_the_step_inside_is_a_whole_tick_under_a_dollar(play_as_written):
    play_as_written("""
        buy h 300 0.90 hidden book_only min=300
        sell d 100 0.90
        sell t 300 0.80
            t takes 300 from h at 0.8999
        cancel d
        buy i 300 1.00 hidden book_only min=300
        sell e 100 1.00
        buy b 100 0.9998
        sell u 300 0.99
            u takes 300 from i at 0.9999
    """)


def test_hidden_orders_that_a_lock_kept_apart_trade_when_it_ends(play_bzx):
    play_bzx("""
        buy h 100 10.00 hidden
        sell p 100 10.00 post_only
        sell i 100 10.00 hidden
        cancel p
            i takes 100 from h at 10.00
    """)


def test_the_size_at_the_nbbo_adds_up_every_venue_with_a_round_lot_there(profile):
    player = Player(profile)
    player.transcript(["quote ARCA 10.00x200 -", "quote NYSE 10.00x99 -", "buy a 50 10.00"])
    assert (player.engine.nbbo_size(True), player.engine.nbbo_size(False)) == (200, 0)
    player.transcript(["buy b 500 10.00 floor=100", "buy h 100 10.00 hidden"])
    assert player.engine.nbbo_size(True) == 350
