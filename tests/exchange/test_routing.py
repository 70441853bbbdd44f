"""Routing and Re-Route (Rules 11.13(a)(2) and (4))."""


def test_here_first_then_each_away_price_in_name_order_then_here_again(play):
    play("""
        quote NYSE 9.90 10.01
        quote ARCA 9.90 10.01x200
        quote AMEX 9.90 10.03
        sell a 100 10.01
        sell b 100 10.02
        buy x 700 10.03
            x takes 100 from a at 10.01
            x takes 200 from ARCA at 10.01
            x takes 100 from NYSE at 10.01
            x takes 100 from b at 10.02
            x takes 100 from AMEX at 10.03
        bids
            10.03x100
    """)


def test_a_child_uses_up_only_what_it_asks_for(play):
    play("""
        quote ARCA 9.90 10.01x250
        buy x 100 10.01
            x takes 100 from ARCA at 10.01
        nbbo
            best 9.90 10.01
        buy y 100 10.01
            y takes 100 from ARCA at 10.01
        nbbo
            best 9.90 -
    """)


def test_nothing_routes_outside_the_bands(play):
    play("""
        bands 9.50 10.50
        quote ARCA 9.90 10.51
        quote NYSE 9.00 9.49
        buy x 100 10.60
            x rests at 10.50
    """)


def test_a_directed_order_routes_only_while_its_venue_is_at_the_away_offer(play):
    play("""
        quote ARCA 9.90 10.01
        quote NYSE 9.90 10.01
        quote AMEX 9.90 10.02
        buy x 100 10.02 to=AMEX ioc
            x cancelled N
        buy y 200 10.02 to=NYSE
            y takes 100 from NYSE at 10.01
            y rests at 10.01, shown at 10.00
    """)


def test_the_fill_ratio_rounds_down_and_the_rest_tries_again(play):
    play("""
        venue ARCA fill=50
        quote ARCA 9.90 10.01x300
        buy x 125 10.01
            x takes 62 from ARCA at 10.01
            x takes 31 from ARCA at 10.01
            x takes 16 from ARCA at 10.01
        bids
            10.01x16
    """)


def test_a_venue_that_fills_nothing_still_loses_its_quote(play):
    play("""
        venue ARCA fill=0
        quote ARCA 9.90 10.01x900000
        quote NYSE 9.90 10.02
        buy x 1 10.02
            x takes 1 from NYSE at 10.02
    """)


def test_the_order_is_off_the_book_and_its_fill_is_fixed_while_a_child_is_out(play):
    play("""
        venue ARCA latency=500
        quote ARCA 9.90 10.01
        buy x 300 10.01
            x sends 100 to ARCA
        bids
            none
        sell a 100 10.00
        quote ARCA 9.90 10.50
        wait 499
        wait 1
            x takes 100 from ARCA at 10.01
            x takes 100 from a at 10.00
        bids
            10.01x100
    """)


def test_a_cancel_waits_for_the_slowest_child(play):
    play("""
        venue ARCA latency=500
        venue NYSE latency=100
        quote ARCA 9.90 10.01
        quote NYSE 9.90 10.01
        buy x 300 10.01
            x sends 100 to ARCA
            x sends 100 to NYSE
        cancel x
            x pending
        cancel x
            x refused Z
        wait 100
            x takes 100 from NYSE at 10.01
        wait 400
            x takes 100 from ARCA at 10.01
            x cancelled at last
    """)


def test_a_cancel_is_too_late_if_the_children_fill_the_order(play):
    play("""
        venue ARCA latency=500
        quote ARCA 9.90 10.01
        buy x 100 10.01
            x sends 100 to ARCA
        cancel x
            x pending
        wait 500
            x takes 100 from ARCA at 10.01
            x refused J
    """)


def test_a_replace_waits_and_counts_the_routed_fills(play):
    play("""
        venue ARCA latency=500
        quote ARCA 9.90 10.01
        buy x 300 10.01
            x sends 100 to ARCA
        replace x size=250 limit=9.95
            x pending
        wait 500
            x takes 100 from ARCA at 10.01
            x replaced at last
        bids
            9.95x150
    """)


def test_a_halt_waits_even_if_it_has_ended_by_then(play):
    play("""
        venue ARCA latency=500
        quote ARCA 9.90 10.01
        buy x 300 10.01
            x sends 100 to ARCA
        replace x size=400
            x pending
        halt on
        halt off
        wait 500
            x takes 100 from ARCA at 10.01
            x cancelled H
            x refused J
    """)


def test_an_expiry_waits(play):
    script = """
        venue ARCA latency=2000
        quote ARCA 9.90 10.01
        buy x 300 10.01
            x sends 100 to ARCA
        time 16:00:00
        time 16:00:01
            x takes 100 from ARCA at 10.01
            x cancelled X
    """
    play(script, start="15:59:59")


def test_an_unreachable_venue_cancels_the_order_once_it_is_alone_at_the_offer(play):
    play("""
        venue ARCA unreachable
        quote ARCA 9.90 10.01
        quote NYSE 9.90 10.01
        quote AMEX 9.90 10.02
        buy x 200 10.02
            x takes 100 from NYSE at 10.01
            x cancelled R
        venue ARCA unreachable self_help
        buy y 100 10.02
            y takes 100 from AMEX at 10.02
    """)


def test_aggressive_waits_for_a_cross_and_super_aggressive_for_a_lock(play):
    play("""
        buy plain 100 10.00
        buy a 100 10.00 aggressive
        buy s 100 10.00 super_aggressive
        quote ARCA 9.90 10.00x500
            s takes 100 from ARCA at 10.00
        quote ARCA 9.90 9.99x500
            a takes 100 from ARCA at 9.99
        bids
            10.00x100
    """)


def test_what_returns_goes_to_the_back(play):
    play("""
        buy a 300 10.00 super_aggressive
        buy b 100 10.00
        quote ARCA 9.90 10.00
            a takes 100 from ARCA at 10.00
        sell s 200 10.00
            s takes 100 from b at 10.00
            s takes 100 from a at 10.00
    """)


def test_the_best_order_reroutes_first(play):
    play("""
        buy a 100 10.00 aggressive
        buy b 100 10.01 aggressive
        quote ARCA 9.90 9.99
            b takes 100 from ARCA at 9.99
        bids
            10.00x100
    """)


def test_a_fill_that_leaves_a_locked_odd_lot_reroutes_it_at_once(play):
    play("""
        buy a 200 10.00 super_aggressive_odd_lot
        quote ARCA 9.90 10.00
        sell s 100 10.00
            s takes 100 from a at 10.00
        sell t 1 10.00
            t takes 1 from a at 10.00
            a takes 99 from ARCA at 10.00
    """)


def test_only_a_venue_that_it_can_route_to_triggers_a_reroute(play):
    play("""
        buy a 100 10.00 super_aggressive to=NYSE
        quote ARCA 9.90 10.00
        venue NYSE unreachable
        quote NYSE 9.90 10.00
        venue NYSE
            a takes 100 from NYSE at 10.00
    """)


def test_a_hidden_order_reroutes_instead_of_giving_way(play):
    play("""
        buy a 200 10.05 hidden aggressive
        quote ARCA 9.90 10.00
            a takes 100 from ARCA at 10.00
        sell s 100 10.05
            s takes 100 from a at 10.05
    """)


def test_following_a_band_up_to_an_away_offer_triggers_a_reroute(play):
    play("""
        bands 9.50 10.50
        quote ARCA 9.90 10.55
        buy a 100 10.60 slide_multiple super_aggressive
            a rests at 10.50
        bands 9.60 10.60
            a moves to 10.55, shown at 10.54
            a takes 100 from ARCA at 10.55
    """)


def test_a_market_order_that_returns_after_the_close_trades_no_more(play):
    play("""
        quote ARCA 9.90 10.00
        sell s 100 10.01 gtx
        venue ARCA latency=2000 fill=50
        time 15:59:59
        buy a 200 gtx
            a sends 100 to ARCA
        time 16:00:05
            a takes 50 from ARCA at 10.00
            a cancelled N
    """)
