"""Prices, ids, series names and the timetable."""

from datetime import UTC, date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue_exchange.ids import FIRST_ORDER_ID, ROUTED, Ids, execution_id_text, order_id_text
from fixvenue_exchange.listing import Series, parse_series
from fixvenue_exchange.prices import MAX_PRICE, format_price, parse_price
from fixvenue_exchange.profiles import BYX, BYX_2026, BZX, OPTIONS
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.timetable import Phase, Timetable, eastern_ns, to_datetime, to_ns

seeded = settings(derandomize=True, deadline=None)


@pytest.mark.parametrize(
    ("text", "price"),
    [("10.25", 102_500), (".23", 2300), ("23.", 230_000), ("023.50000", 235_000), ("-0.0001", -1)],
)
def test_a_price_is_read_exactly(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize(
    "text", ["", ".", "-", "1e2", "NaN", "1_0", "+1", " 1", "1\n", "٣", "1.00001"]
)
def test_anything_else_is_refused_by_name(text):
    with pytest.raises(ValueError, match="decimal") as refusal:
        parse_price(text)
    assert repr(text) in str(refusal.value)


def test_a_price_is_written_with_two_to_four_places():
    written = [format_price(price) for price in (0, 1, 5000, 100_250, -100)]
    assert written == ["0.00", "0.0001", "0.50", "10.025", "-0.01"]


@seeded
@given(st.integers(-MAX_PRICE, MAX_PRICE))
def test_a_written_price_reads_back(price):
    assert parse_price(format_price(price)) == price


@pytest.mark.parametrize("ticks", [BZX.ticks, OPTIONS.ticks, OPTIONS.penny_ticks])
@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_finds_the_nearest_passive_price_around_a_change_of_tick(ticks, sign):
    edge = ticks.threshold
    below = range(edge - 3 * ticks.below, edge, ticks.below)
    grid = [sign * price for price in (*below, *range(edge, edge + 3 * ticks.above, ticks.above))]
    for price in range(min(grid) + 1, max(grid) + 1):
        assert ticks.floor(price) == max(each for each in grid if each <= price)
        assert ticks.behind(price) == max(each for each in grid if each < price)


@seeded
@given(st.integers(FIRST_ORDER_ID, 36**12 - 1))
def test_an_order_id_is_twelve_base_36_digits(order_id):
    text = order_id_text(order_id)
    assert (len(text), int(text, 36)) == (12, order_id)


def test_ids_count_up_and_a_routed_execution_starts_with_r():
    ids = Ids()
    assert [order_id_text(ids.next_order()) for _ in "12"] == ["100000000001", "100000000002"]
    assert execution_id_text(ids.next_execution()) == "000000001"
    assert execution_id_text(ROUTED + ids.next_execution()) == "R00000002"


def test_a_series_is_named_by_its_osi_symbol_padded_or_not():
    series = Series("SPY", date(2030, 12, 20), False, 4_505_000)
    assert series.symbol == "SPY301220P00450500"
    assert parse_series("SPY   301220P00450500") == parse_series(series.symbol) == series


@pytest.mark.parametrize(
    ("symbol", "part"),
    [("SPY", "not an OSI"), ("SPY300231C00010000", "expiry"), ("SPY301220C00000000", "strike")],
)
def test_a_bad_series_name_says_which_part_is_wrong(symbol, part):
    with pytest.raises(ValueError, match=part):
        parse_series(symbol)


def test_a_venue_is_not_its_own_away_venue():
    assert {"BATS", "BYXX"} & set(BZX.away_venues.values()) == {"BYXX"}
    assert {"BATS", "BYXX"} & set(BYX.away_venues.values()) == {"BATS"}


def test_every_reason_is_explained():
    assert set(EXPLANATIONS) == set(Reason)


def utc_ns(*parts):
    return to_ns(datetime(*parts, tzinfo=UTC))


@pytest.mark.parametrize(
    ("profile", "changes"),
    [
        (BZX, ["08:00 pre_opening", "09:30 regular", "16:00 after_hours", "17:00 closed"]),
        (OPTIONS, ["08:00 pre_opening", "09:30 regular", "16:00 closed"]),
        (
            BYX_2026,
            [
                "06:00 accepting",
                "07:00 early",
                "08:00 pre_opening",
                "09:30 regular",
                "16:00 after_hours",
                "20:00 closed",
            ],
        ),
    ],
)
@pytest.mark.parametrize("day", [date(2030, 1, 15), date(2030, 3, 10), date(2030, 11, 3)])
def test_the_day_is_the_same_when_the_clocks_change(profile, changes, day):
    timetable = Timetable(profile.hours)
    phase, ends_ns = timetable.phase_at(eastern_ns(day, time()))
    seen = []
    while to_datetime(ends_ns).date() == day:
        assert timetable.phase_at(ends_ns - 1) == (phase, ends_ns)
        began = to_datetime(ends_ns)
        phase, ends_ns = timetable.phase_at(ends_ns)
        seen.append(f"{began:%H:%M} {phase}")
    assert seen == changes


def test_the_night_is_an_hour_shorter_in_march_and_longer_in_november():
    phase_at = Timetable(BZX.hours).phase_at
    assert phase_at(utc_ns(2030, 3, 9, 22)) == (Phase.CLOSED, utc_ns(2030, 3, 10, 12))
    assert phase_at(utc_ns(2030, 11, 2, 21)) == (Phase.CLOSED, utc_ns(2030, 11, 3, 13))


def test_with_no_timetable_it_is_always_regular_hours():
    assert Timetable(BZX.hours, always_open=True).phase_at(utc_ns(2030, 1, 15, 3)) == (
        Phase.REGULAR,
        utc_ns(2030, 1, 15, 5),
    )
