"""Market orders: the collar, and posting at a band (Rules 11.9(a)(2) and 11.18(e)(5)(A))."""


def test_they_are_rejected_if_post_only_or_outside_regular_hours(play):
    script = """
        buy a 100
            a rejected Z
        buy b 100 regular_hours
            b rejected Z
        time 09:30:00
        buy c 100 post_only
            c rejected Z
        buy d 100 partial_post_only
            d rejected Z
        buy e 100
            e cancelled N
        time 16:00:00
        buy f 100 gtx
            f rejected Z
    """
    play(script, start="09:29:59")


def test_the_collar_holds_here_and_away_and_may_be_reached(play):
    play("""
        sell a 100 10.00
        sell b 100 10.51
        quote ARCA 9.00 10.50
        quote NYSE 9.00 10.51
        buy x 400
            x takes 100 from a at 10.00
            x takes 100 from ARCA at 10.50
            x cancelled N
    """)


def test_the_collar_is_five_percent_when_that_is_more(play_as_written):
    play_as_written("""
        sell a 100 40.00
        sell b 100 42.00
        sell c 100 42.01
        buy x 300
            x takes 100 from a at 40.00
            x takes 100 from b at 42.00
            x cancelled N
        buy d 100 40.00
        buy e 100 38.00
        buy f 100 37.99
        sell s 300
            s takes 100 from d at 40.00
            s takes 100 from e at 38.00
            s cancelled N
    """)


def test_the_collar_comes_from_the_nbbo_and_not_from_hidden_size(play):
    play("""
        sell h 100 9.40 hidden
        sell a 100 10.00
        buy x 200
            x takes 100 from h at 9.40
            x takes 100 from a at 10.00
    """)


def test_with_no_nbbo_the_first_fill_sets_the_collar(play):
    play("""
        sell a 100 10.00 hidden
        sell b 50 10.50
        sell c 100 10.51 hidden
        buy x 300
            x takes 100 from a at 10.00
            x takes 50 from b at 10.50
            x cancelled N
    """)


def test_a_day_order_posts_at_the_band_once_it_has_traded_and_routed(play):
    play("""
        bands 9.70 10.30
        sell a 100 10.20
        quote ARCA 9.90 10.30
        quote NYSE 9.90 10.40
        buy x 300
            x takes 100 from a at 10.20
            x takes 100 from ARCA at 10.30
            x rests at 10.30
        bands 9.60 10.20
            x moves to 10.20
        bands 9.75 10.35
            x moves to 10.35
        sell s 100 10.00
            s takes 100 from x at 10.35
    """)


def test_no_other_time_in_force_posts(play):
    play("""
        bands 9.70 10.30
        quote ARCA 9.90 10.40
        buy a 100 gtc
            a cancelled N
        buy b 100 gtx
            b cancelled N
        buy c 100 until=15:00:00
            c cancelled N
        buy d 100 regular_hours
            d cancelled N
        buy e 100 ioc
            e cancelled N
        buy f 100 fok
            f cancelled N
    """)


def test_it_does_not_post_with_no_offer_or_one_inside_the_band(play):
    play("""
        bands 9.70 10.30
        buy a 100
            a cancelled N
        quote ARCA 9.90 10.30
        buy b 100 book_only
            b cancelled N
    """)


def test_at_a_move_of_the_band_it_trades_and_routes(play):
    play("""
        bands 9.70 10.30
        sell a 100 10.35
        quote ARCA 9.90 10.40
        buy x 300
            x rests at 10.30
        bands 9.80 10.36
            x moves to 10.36
            x takes 100 from a at 10.35
        bands 9.90 10.45
            x takes 100 from ARCA at 10.40
            x rests at 10.45
    """)


def test_if_book_only_it_slides_as_often_as_need_be(play):
    play("""
        bands 9.70 10.30
        quote ARCA 9.90 10.35
        buy x 100 book_only
            x rests at 10.30
        bands 9.90 10.45
            x moves to 10.35, shown at 10.34
        quote ARCA 9.90 10.40
            x moves to 10.40, shown at 10.39
        quote ARCA 9.90 10.60
            x moves to 10.45
    """)


def test_it_is_cancelled_when_the_band_passes_its_collar(play):
    play("""
        bands 9.10 9.90
        sell a 100 10.00
        buy x 200
            x rests at 9.90
        cancel a
        bands 9.50 10.50
            x moves to 10.50
        bands 9.51 10.51
            x cancelled N
    """)


def test_it_trades_as_far_as_its_collar_first(play):
    play("""
        bands 9.10 9.90
        sell a 100 10.00
        buy x 200
            x rests at 9.90
        bands 9.60 10.60
            x takes 100 from a at 10.00
            x cancelled N
    """)


def test_when_the_band_is_removed_it_routes_or_is_cancelled(play):
    play("""
        bands 9.70 10.30
        quote ARCA 9.90 10.40
        buy x 200
            x rests at 10.30
        bands - -
            x takes 100 from ARCA at 10.40
            x cancelled N
    """)


def test_it_routes_as_soon_as_an_offer_comes_inside_the_band(play):
    play("""
        bands 9.70 10.30
        quote ARCA 9.90 10.40
        buy x 200
            x rests at 10.30
        quote NYSE 9.90 10.30
            x takes 100 from NYSE at 10.30
            x rests at 10.30
    """)


def test_if_it_cannot_route_it_steps_back_from_an_offer_inside_the_band(play):
    play("""
        bands 9.70 10.30
        venue NYSE unreachable
        quote ARCA 9.90 10.40
        buy x 100
            x rests at 10.30
        quote NYSE 9.90 10.20
            x moves to 10.20, shown at 10.19
        venue NYSE
            x takes 100 from NYSE at 10.20
    """)


def test_it_does_not_print_through_the_away_quote_against_a_crossed_odd_lot(play):
    play("""
        buy a 50 10.10
        quote ARCA 10.00 10.05
            a moves to 10.05, shown at 10.04
        sell s 50
            s takes 50 from a at 10.05
    """)


def test_a_crossed_round_lot_gives_way_once_it_is_an_odd_lot(play):
    play("""
        buy a 150 10.10
        quote ARCA 10.00 10.05
        sell s 100 10.10
            s takes 100 from a at 10.10
            a moves to 10.05, shown at 10.04
        buy i 50 10.08 iso
        bids
            10.08x50 10.04x50
        quote ARCA 10.00 10.06
            a moves to 10.05
            i moves to 10.06, shown at 10.05
    """)
