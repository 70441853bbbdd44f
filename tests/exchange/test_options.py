"""Where BATS Options differs (Rules 21.1 and 21.7)."""


def test_a_reserve_order_refills_only_at_zero(play_options):
    play_options("""
        buy a 50 10.00 floor=10
        sell s 9 10.00
            s takes 9 from a at 10.00
        sell t 1 10.00
            t takes 1 from a at 10.00
            a shows 10
    """)


def test_one_contract_is_a_quote_and_a_last_sale(play_options):
    play_options("""
        buy a 5 stop=10.05
        quote AMEX 9.95x1 10.10x1
        nbbo
            best 9.95 10.10
        sale 10.05x1
            a elected
            a takes 1 from AMEX at 10.10
            a cancelled N
    """)


def test_hidden_orders_pegs_and_short_sales_are_rejected(play_options):
    play_options("""
        quote AMEX 9.95 10.05
        buy a 1 10.00 hidden
            a rejected Z
        buy b 1 10.00 hidden_cancel_back
            b rejected Z
        buy c 1 peg=primary displayed_peg
            c rejected Z
        short d 1 10.00
            d rejected Z
        exempt e 1 10.00
            e rejected Z
    """)


def test_a_minimum_counts_only_on_a_book_only_ioc(play_options):
    play_options("""
        sell a 20 10.00
        buy x 50 10.00 ioc book_only min=21
            x cancelled N
        buy y 50 10.00 ioc min=21
            y takes 20 from a at 10.00
            y cancelled N
        sell b 20 10.00
        buy z 50 10.00 book_only min=21
            z takes 20 from b at 10.00
    """)


def test_sliding_and_reroute_work_on_the_options_tick(play_options):
    play_options("""
        quote AMEX 9.50 10.00x5
        buy a 5 10.10 book_only
            a rests at 10.00, shown at 9.95
        buy b 5 9.90 aggressive
        buy c 5 9.90 super_aggressive
        quote AMEX 9.50 9.90x9
            a moves to 9.95
            c takes 5 from AMEX at 9.90
        quote AMEX 9.50 9.85x9
            b takes 5 from AMEX at 9.85
    """)


def test_a_penny_class_has_a_cent_under_three_dollars_and_five_from_there(play_options):
    script = """
        buy a 1 2.99
        buy b 1 3.01
            b rejected Z
        buy c 1 3.05
        buy d 1 0.995
            d rejected Z
    """
    play_options(script, mirror=False)


def test_other_classes_have_five_cents_and_ten(play_options):
    script = """
        buy a 1 2.95
        buy b 1 2.99
            b rejected Z
        buy c 1 3.05
            c rejected Z
        buy d 1 3.10
    """
    play_options(script, mirror=False, penny=False)


def test_the_day_runs_from_eight_to_four(play_options):
    script = """
        buy a 1 10.00
            a rejected Z
        time 08:00:00
        buy b 1 10.00 ioc
            b rejected Z
        buy c 1 10.00 fok
            c rejected Z
        buy d 1 10.00 gtx
        bids
            none
        time 09:30:00
        bids
            10.00x1
        time 16:00:00
            d cancelled X
        buy e 1 10.00 gtx
            e rejected Z
    """
    play_options(script, start="07:59:59")


def test_orders_that_accept_the_midpoint_cross_in_time_order_and_the_rest_enter(play_options):
    script = """
        buy low 5 9.95
        buy a 5 10.00
        buy b 5 10.10
        sell high 5 10.05
        sell s 7
        quote AMEX 9.80 10.20
        time 09:30:00
            s takes 5 from a at 10.00
            s takes 2 from b at 10.00
            high takes 3 from b at 10.10
        bids
            9.95x5
        offers
            10.05x2
    """
    play_options(script, start="09:00:00")


def test_the_midpoint_rounds_up_to_a_cent(play_options):
    script = """
        quote AMEX 2.00 2.05
        buy low 1 2.02
        buy a 1 2.03
        sell s 2 2.03
        time 09:30:00
            s takes 1 from a at 2.03
    """
    play_options(script, mirror=False, start="09:00:00")


def test_with_no_two_sided_quote_they_enter_in_arrival_order(play_options):
    script = """
        quote AMEX 9.50 -
        buy a 5 10.10
        sell s 3 9.90
        buy m 5
        time 09:30:00
            s takes 3 from a at 10.10
            m cancelled N
    """
    play_options(script, start="09:00:00")


def test_the_cross_takes_reserve_size_and_elects_stops(play_options):
    script = """
        quote AMEX 9.80 10.20
        buy stop 1 stop=10.00
        buy a 30 10.00 floor=5
        sell s 20 10.00
        time 09:30:00
            s takes 20 from a at 10.00
            stop elected
            stop takes 1 from AMEX at 10.20
        bids
            10.00x5
    """
    play_options(script, start="09:00:00")


def test_the_cross_prevents_self_matches(play_options):
    script = """
        quote AMEX 9.80 10.20
        buy a 5 10.00 prevent=cancel_newest
        sell s 5 10.00 prevent=cancel_newest
        time 09:30:00
            s cancelled V
    """
    play_options(script, start="09:00:00")
