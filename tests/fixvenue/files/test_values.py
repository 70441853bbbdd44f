from datetime import date

import pytest

from fixvenue.files.numbers import Ambiguous, read_price, read_size
from fixvenue.files.times import TimeReader, read_date
from fixvenue_exchange.timetable import EASTERN
from tests.support.market import DAY, at


@pytest.mark.parametrize(
    "text",
    [
        "2018-01-22", "2018/1/22", "20180122", "1/22/2018", "22/01/2018", "22.01.2018", "1/22/18",
        "22JAN2018", "22-Jan-18", "Jan 22, 2018", "Mon, January 22nd 2018", "2018-01-22 00:00:00",
    ],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert read_date(text, None) == date(2018, 1, 22)


def test_a_year_of_two_digits_can_be_of_the_last_century():
    assert read_date("22JAN98", None) == date(1998, 1, 22)


def test_a_date_that_could_be_either_way_needs_the_order():
    with pytest.raises(Ambiguous, match="date_order"):
        read_date("01/02/2018", None)
    assert read_date("01/02/2018", "mdy") == date(2018, 1, 2)
    assert read_date("01/02/2018", "dmy") == date(2018, 2, 1)


@pytest.mark.parametrize("text", ["43122", "2018-02-30", "Jan 2018", "1/22/018", "2018-01-22?", ""])
def test_what_is_not_a_date(text):
    with pytest.raises(ValueError, match="not a date"):
        read_date(text, None)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2026-03-04 09:30:05.25", ""),
        ("2026-03-04T14:30:05.250Z", ""),
        ("2026-03-04T20:00:05,25+05:30", ""),
        ("2026-03-04 06:30:05.25 -0800", ""),
        ("20260304-09:30:05.250", ""),
        ("4 Mar 2026 9:30:05.25 AM", ""),
        ("9:30:05.25", "20260304"),
        ("093005250000000", ""),
        ("93005250000000", ""),
        ("093005250", ""),
        ("1772634605250", ""),
    ],
)
def test_spellings_of_a_time(text, day):
    assert TimeReader(EASTERN, None, lambda: DAY).read(text, day) == at("09:30:05.250")


@pytest.mark.parametrize(
    ("text", "unit", "time"),
    [
        ("3600000000", "us", "01:00"),
        ("3600000000000", "ns", "01:00"),
        ("1772634600000", "ms", "09:30"),
    ],
)
def test_less_than_a_day_of_the_unit_is_never_unix_time(text, unit, time):
    assert TimeReader(EASTERN, None, lambda: DAY, unit).read(text) == at(time)


@pytest.mark.parametrize(
    "text", ["30:05.2", "04:13.1", "24:00:00", "09:30:61", "13:00 PM", "46085.39", "9:30 Mars"]
)
def test_what_is_not_a_time(text):
    with pytest.raises(ValueError, match="is not a time"):
        TimeReader(EASTERN, None, lambda: DAY).read(text)


@pytest.mark.parametrize(
    ("text", "delimiter", "price"),
    [
        ("157.125", ",", 157_1250),
        ("157,125", ";", 157_1250),
        ("157,12", ",", 157_1200),
        ("$1,234.50", ",", 1234_5000),
        ("1.234,50", ";", 1234_5000),
        ("1 234,5", ";", 1234_5000),
        ("157.80000000001", ",", 157_8000),
        ("0.00005", ",", 1),
        ("1.5E+02", ",", 150_0000),
    ],
)
def test_spellings_of_a_price(text, delimiter, price):
    assert read_price(text, delimiter) == price


@pytest.mark.parametrize(
    ("text", "delimiter"), [("1200", ","), ("1,200", ","), ("1.200", ";"), ("1200.0", ",")]
)
def test_spellings_of_a_size(text, delimiter):
    assert read_size(text, delimiter) == 1200


def test_numbers_that_could_be_read_two_ways_are_refused():
    with pytest.raises(Ambiguous):
        read_price("157,125", ",")
    with pytest.raises(Ambiguous):
        read_size("2.000", ",")


@pytest.mark.parametrize("text", ["-1", "1e99", "1_0", "nan", "1.2.3", "\u0661\u0662"])
def test_what_is_not_a_price(text):
    with pytest.raises(ValueError, match=r"not a number|is above"):
        read_price(text, ",")
