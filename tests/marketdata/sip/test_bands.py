from fractions import Fraction

import pytest

from fixvenue_exchange.events import MarketState
from fixvenue_exchange.prices import parse_price
from fixvenue_exchange.timetable import MILLISECOND, Phase
from fixvenue_marketdata.sip.bands import bands_around, luld_state
from fixvenue_marketdata.sip.reference import EXACT_ENTRIES, WINDOW_NS, Reference


@pytest.mark.parametrize(
    ("reference", "prev_close", "tier", "doubled", "lower", "upper"),
    [
        ("100", "100", 1, False, "95", "105"),
        ("100", "100", 2, False, "90", "110"),
        ("100", "100", 2, True, "80", "120"),
        ("3.01", "3.01", 1, False, "2.86", "3.16"),
        ("3", "3", 1, False, "2.40", "3.60"),
        ("0.75", "0.75", 1, False, "0.60", "0.90"),
        ("0.70", "0.74", 1, False, "0.55", "0.85"),
        ("0.70", "0.74", 1, True, "0.40", "1.00"),
        ("0.12", "0.12", 1, False, "0.03", "0.21"),
        ("0.12", "0.12", 1, True, "0.0001", "0.30"),
        ("10.10", "10", 1, False, "9.60", "10.61"),  # 9.595 and 10.605 both round up
        ("10", "2", 1, False, "8", "12"),  # the close picks the width
        ("2", "0", 1, False, "1.60", "2.40"),  # unless there is none
    ],
)
def test_band_widths(reference, prev_close, tier, doubled, lower, upper):
    bands = bands_around(Fraction(parse_price(reference)), parse_price(prev_close), tier, doubled)
    assert bands == (parse_price(lower), parse_price(upper))


@pytest.mark.parametrize(
    ("bid", "ask", "state"),
    [
        (99, 101, "normal"),
        (95, 105, "normal"),
        (0, 0, "normal"),
        (105, 106, "limit"),
        (0, 95, "limit"),
        (104, 106, "straddle"),
        (94, 0, "straddle"),
    ],
)
def test_where_the_nbbo_stands(bid, ask, state):
    assert luld_state(MarketState(bid, ask, 95, 105, False, False, Phase.REGULAR)) == state


def test_the_window_is_bounded_at_any_rate_and_its_mean_stays_exact():
    reference = Reference(100, 0)
    for now_ns in range(0, WINDOW_NS, 2 * MILLISECOND):
        reference.add_sales(now_ns, 200)
    assert EXACT_ENTRIES < len(reference._window) < 40_000
    assert reference.adopt_mean(WINDOW_NS - 1)
    assert reference.price == 200
