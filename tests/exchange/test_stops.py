"""Stop and stop limit orders (Rules 11.9(c)(17) and (18))."""

from string import ascii_uppercase, digits

import pytest

from tests.support.script import Player


def test_a_sale_at_or_through_the_stop_elects_and_a_quote_does_not(play):
    play("""
        sell a 200 10.10
        buy at 100 stop=10.05
        buy through 100 10.08 stop=10.11
        bids
            none
        quote ARCA 10.07 10.20
        sale 10.04
        sale 10.05
            at elected
            at takes 100 from a at 10.10
        sale 10.15
            through elected
        bids
            10.08x100
    """)


def test_an_earlier_sale_does_not_elect(play):
    play("""
        sale 10.10
        buy a 100 10.00 stop=10.05
        quote ARCA 9.90 10.20
        bids
            none
    """)


def test_odd_lots_and_sales_outside_regular_hours_do_not_elect(play):
    script = """
        buy a 100 10.00 stop=10.05 gtx
        buy b 100 stop=10.05 gtx
        sale 10.10
        time 09:30:00
        sale 10.10x99
        time 16:00:00
        sale 10.10
        bids
            none
    """
    play(script, start="09:00:00")


def test_a_routed_fill_elects(play):
    play("""
        quote ARCA 9.90 10.05
        buy a 100 10.00 stop=10.05
        buy x 100 10.05
            x takes 100 from ARCA at 10.05
            a elected
    """)


def test_any_fill_of_a_sweep_elects_both_sides(play):
    play("""
        sell a 100 10.00
        sell b 100 10.05
        sell low 100 10.20 stop=10.00
        buy high 100 9.80 stop=10.05
        buy x 200 10.05
            x takes 100 from a at 10.00
            x takes 100 from b at 10.05
            low elected
            high elected
    """)


def test_stops_enter_in_time_priority_and_those_they_elect_queue_behind(play):
    play("""
        sell a 100 10.10
        sell b 100 10.11
        sell c 100 10.12
        buy third 100 stop=10.10
        buy first 100 stop=10.05
        buy second 100 stop=10.01
        sale 10.05
            first elected
            second elected
            first takes 100 from a at 10.10
            third elected
            second takes 100 from b at 10.11
            third takes 100 from c at 10.12
    """)


def test_an_elected_order_is_as_new(play):
    play("""
        quote ARCA 8.00 9.00
        buy limit 100 9.50 stop=10.00
        buy market 100 stop=10.00
        quote ARCA 9.00 10.00
        buy a 100 9.50
        sale 10.00
            limit elected
            market elected
            market takes 100 from ARCA at 10.00
        sell s 200 9.50
            s takes 100 from a at 9.50
            s takes 100 from limit at 9.50
    """)


def test_an_elected_day_stop_may_post_at_the_band(play):
    play("""
        bands 9.70 10.30
        quote ARCA 9.90 10.40
        buy a 100 stop=10.20
        sale 10.30
            a elected
            a rests at 10.30
    """)


def test_a_stop_may_not_be_ioc_or_fok(play):
    play("""
        buy a 100 stop=10.05 ioc
            a rejected Z
        buy b 100 10.05 stop=10.05 fok
            b rejected Z
    """)


@pytest.mark.parametrize(("beside", "average_price"), [("", "B"), ("F", "B"), ("@F", "")])
def test_these_sale_conditions_keep_a_trade_from_electing(profile, beside, average_price):
    def elects(condition):
        player = Player(profile)
        player.play("buy a 100 9.00 stop=10.00")
        return player.play(f"sale 10.00 {beside}{condition}") == ["a elected"]

    excluded = [each for each in ascii_uppercase + digits if not elects(each)]
    assert "".join(excluded) == average_price + "CGHIMNPQRTUVWZ478"
