"""The timetable, and each time in force (Rule 11.9(b))."""


def test_orders_are_taken_from_eight_until_five(play):
    script = """
        buy a 100 10.00 gtx
            a rejected Z
        time 08:00:00
        buy b 200 10.00 gtx
        sell s 100 10.00
            s takes 100 from b at 10.00
        time 16:59:59
        sell t 50 10.00 ioc
            t takes 50 from b at 10.00
        time 17:00:00
            b cancelled X
        buy c 100 10.00 gtx
            c rejected Z
    """
    play(script, start="07:59:59")


def test_each_time_in_force_ends_when_it_should(play):
    play("""
        buy day 100 10.00
        buy gtc 100 10.00 gtc
        buy rho 100 10.00 regular_hours
        buy gtx 100 10.00 gtx
        buy noon 100 10.00 until=12:00:00
        buy late 100 10.00 until=16:30:00
        buy later 100 10.00 until=23:00:00
        time 11:59:59
        time 12:00:00
            noon cancelled X
        time 15:59:59
        time 16:00:00
            day cancelled X
            gtc cancelled X
            rho cancelled X
        time 18:00:00
            late cancelled X
            gtx cancelled X
            later cancelled X
    """)


def test_an_order_that_arrives_expired_is_rejected(play):
    script = """
        buy a 100 10.00
            a rejected X
        buy b 100 10.00 gtc
            b rejected X
        buy c 100 10.00 regular_hours
            c rejected X
        buy d 100 10.00 until=16:00:00
            d rejected X
    """
    play(script, start="16:00:00")


def test_stops_and_suspended_pegs_expire_too(play):
    play("""
        quote ARCA 9.99 10.01
        buy a 100 stop=11.00
        buy b 100 peg=primary
            b rests at 9.99
        quote ARCA - -
            b suspended
        time 16:00:00
            a cancelled X
            b cancelled X
    """)


def test_regular_hours_orders_wait_and_enter_in_arrival_order(play):
    script = """
        buy a 100 10.00 regular_hours
        buy b 100 10.05 regular_hours
        sell s 150 10.00
        bids
            none
        time 09:30:00
            a takes 100 from s at 10.00
            b takes 50 from s at 10.00
        bids
            10.05x50
    """
    play(script, start="09:00:00")


def test_a_waiting_order_can_be_changed_or_cancelled(play):
    script = """
        buy a 100 10.00 regular_hours
        buy b 100 10.00 regular_hours
        buy c 100 10.00 regular_hours
        replace a size=200
        cancel c
        bids
            none
        time 09:30:00
        sell s 300 10.00
            s takes 100 from b at 10.00
            s takes 200 from a at 10.00
    """
    play(script, start="09:00:00")


def test_orders_that_expire_together_do_not_trade_on_the_way_out(play):
    play("""
        quote ARCA 9.90 10.10
        buy a 100 10.00
        buy p 100 peg=primary
            p rests at 10.00
        time 16:00:00
            a cancelled X
            p cancelled X
    """)


def test_ioc_trades_here_and_away_and_cancels_the_rest(play):
    play("""
        quote ARCA 9.90 10.01
        sell a 100 10.00
        buy x 300 10.01 ioc
            x takes 100 from a at 10.00
            x takes 100 from ARCA at 10.01
            x cancelled N
    """)


def test_fok_counts_displayed_hidden_and_reserve_size_at_several_prices(play):
    play("""
        sell a 300 10.00 floor=100
        sell h 100 10.01 hidden
        buy x 401 10.01 fok
            x cancelled N
        offers
            10.00x100
        buy y 400 10.01 fok
            y takes 100 from a at 10.00
            y takes 200 from a at 10.00
            y takes 100 from h at 10.01
    """)


def test_fok_neither_routes_nor_counts_size_beyond_the_away_quote(play):
    play("""
        quote ARCA 9.90 10.01x500
        sell a 100 10.01
        sell b 100 10.02
        buy x 200 10.02 fok
            x cancelled N
        nbbo
            best 9.90 10.01
    """)
