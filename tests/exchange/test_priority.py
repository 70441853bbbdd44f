"""Who trades first (Rule 11.12), and the order in which one change takes effect."""


def test_price_then_time_at_the_resting_price(play):
    play("""
        sell a 100 10.02
        sell b 100 10.01
        sell h 100 10.00 hidden
        sell c 100 10.01
        buy x 500 10.05
            x takes 100 from h at 10.00
            x takes 100 from b at 10.01
            x takes 100 from c at 10.01
            x takes 100 from a at 10.02
        bids
            10.05x100
    """)


def test_the_five_classes_at_one_price(play):
    play("""
        quote ARCA 10.00 10.04
        buy reserve 200 10.00 floor=100
        buy midpoint 100 10.00 peg=midpoint
        buy peg 100 peg=primary
            peg rests at 10.00
        buy hidden 100 10.00 hidden
        buy shown 100 peg=primary displayed_peg
            shown rests at 10.00
        sell s 600 10.00
            s takes 100 from reserve at 10.00
            s takes 100 from shown at 10.00
            s takes 100 from hidden at 10.00
            s takes 100 from peg at 10.00
            s takes 100 from midpoint at 10.00
            s takes 100 from reserve at 10.00
    """)


def test_a_slid_order_ranks_with_hidden_orders_by_time(play):
    play("""
        buy d 100 10.00
        buy h 100 10.00 hidden
        quote ARCA 9.90 10.00
        buy slid 100 10.00 book_only
            slid rests at 10.00, shown at 9.99
        buy i 100 10.00 hidden book_only
        buy iso 100 10.00 iso
        sell s 500 10.00
            s takes 100 from d at 10.00
            s takes 100 from iso at 10.00
            s takes 100 from h at 10.00
            s takes 100 from slid at 10.00
            s takes 100 from i at 10.00
    """)


def test_orders_that_land_together_keep_their_earlier_priority(play):
    play("""
        buy a 100 10.03 hidden
        buy b 100 10.05 hidden
        buy c 100 10.03 hidden
        quote ARCA 9.90 10.02
            b moves to 10.02
            a moves to 10.02
            c moves to 10.02
        sell s 300 10.02
            s takes 100 from b at 10.02
            s takes 100 from a at 10.02
            s takes 100 from c at 10.02
    """)


def test_all_move_before_any_trade(play):
    play("""
        quote ARCA 10.00 10.02
        buy a 100 peg=primary
            a rests at 10.00
        sell b 100 peg=primary
            b rests at 10.02
        quote ARCA 10.10 10.12
            a moves to 10.10
            b moves to 10.12
    """)


def test_of_two_that_move_into_each_other_the_later_removes(play):
    play("""
        quote ARCA 9.95 10.05
        buy a 100 peg=primary offset=+0.02
            a rests at 9.97
        sell b 100 peg=primary offset=-0.02
            b rests at 10.03
        quote ARCA 9.99 10.02
            a moves to 10.01
            b moves to 10.00
            b takes 100 from a at 10.01
    """)


def test_one_that_moves_into_a_resting_order_removes(play):
    play("""
        quote ARCA 9.95 10.05
        buy a 100 peg=primary
            a rests at 9.95
        sell h 100 10.00 hidden
        quote ARCA 10.00 10.05
            a moves to 10.00
            a takes 100 from h at 10.00
    """)


def test_the_incoming_order_finishes_then_pegs_move_then_stops_enter(play):
    play("""
        quote ARCA 9.90 10.10
        sell a 100 10.00
        sell b 100 10.04
        sell p 200 peg=primary
            p rests at 10.00
        buy stop 200 stop=10.00
        buy x 200 10.00
            x takes 100 from a at 10.00
            x takes 100 from p at 10.00
            p moves to 10.04
            stop elected
            stop takes 100 from b at 10.04
            stop takes 100 from p at 10.04
    """)


def test_an_order_that_moves_trades_before_pegs_answer_its_new_display(play):
    play("""
        quote ARCA 10.00 10.01
        buy a 100 10.08 book_only adjust_multiple
            a rests at 10.00
        sell m 100 peg=midpoint
            m rests at 10.005
        quote ARCA 10.00 10.10
            a moves to 10.08
            m moves to 10.05
            m takes 100 from a at 10.08
    """)
