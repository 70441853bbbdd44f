"""Security lists and definitions, and the status of the trading session."""

import pytest

from tests.support.reports import shown

CALL, PUT = "QQQQ301220C00010000", "QQQQ301220P00010000"


def symbols_in(messages):
    return [value for message in messages for tag, value in message.fields if tag == 55]


def test_a_long_list_comes_in_fragments(start_venue, tmp_path):
    (tmp_path / "symbols.csv").write_text("symbol\n" + "\n".join(f"S{n}" for n in range(150)))
    venue = start_venue("--symbols-file", tmp_path / "symbols.csv")
    client, listed = venue.connect(version="FIX.4.4"), venue.symbols()
    client.send("x", {320: "L", 559: 4})
    parts = client.sync()
    assert shown(parts, 320, 560, 393, 893, 146) == [
        f"320=L|560=0|393={len(listed)}|893=N|146=100",
        f"320=L|560=0|393={len(listed)}|893=Y|146={len(listed) - 100}",
    ]
    assert symbols_in(parts) == listed and parts[0][322] != parts[1][322]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize(
    ("criteria", "rights"),
    [({}, "10"), ({461: "OPXXXX"}, "0"), ({202: "10.0", 201: 1}, "1"), ({200: "203011"}, "")],
)
def test_a_list_holds_what_agrees_with_each_field_given(venue, criteria, rights):
    for series in (CALL, PUT):
        venue.list_symbol(series)
    client = venue.connect(version="FIX.4.4")
    client.send("x", {320: "L", 559: 0, 55: "QQQQ"} | criteria)
    (answer,) = client.sync()
    assert "".join(value for tag, value in answer.fields if tag == 201) == rights
    assert answer[560] == ("0" if rights else "2")


def test_definitions(venue):
    venue.list_symbol("BRK.B")
    client = venue.connect()
    client.send("c", {320: "one", 321: 0, 55: "BRK", 65: "B"})
    client.send("c", {320: "types", 321: 2})
    client.send("c", {320: "unknown", 321: 0, 55: "NOPE"})
    client.send("c", {320: "none", 321: 3, 167: "FUT"})
    assert shown(client.sync(), 320, 323, 393, 55, 167) == [
        "320=one|323=1|393=1|55=BRK.B|167=CS",
        "320=types|323=3|393=1|55=[N/A]|167=CS",
        "320=unknown|323=5|393=0",
        "320=none|323=6|393=0",
    ]
    client.send("c", {320: "all", 321: 3})
    assert symbols_in(client.sync()) == venue.symbols()


def test_a_subscriber_hears_of_each_part_of_the_day_and_of_a_circuit_breaker(venue):
    client = venue.connect()
    client.send("g", {335: "T", 263: 1})
    client.send("g", {335: "late", 263: 0, 336: "AFTER_HOURS"})
    assert shown(client.sync(), 335, 336, 340, 325) == [
        "335=T|336=REGULAR|340=2|325=N",
        "335=late|336=AFTER_HOURS|340=3|325=N",
    ]
    venue.circuit_breaker(1)
    venue.set_clock("17:30:00")
    assert shown(client.sync(), 336, 340, 325) == [
        "336=REGULAR|340=1|325=Y",
        "336=REGULAR|340=2|325=Y",
        "336=AFTER_HOURS|340=2|325=Y",
        "336=CLOSED|340=3|325=Y",
    ]
    client.send("g", {335: "T", 263: 2})
    client.send("g", {335: "T", 263: 2})
    assert shown(client.sync(), 35, 379, 380) == ["35=j|379=T|380=1"]


@pytest.mark.fixvenue("--rules", "2026")
def test_the_hours_in_which_orders_only_queue_are_pre_open(venue):
    venue.set_clock("03:00:00")
    client = venue.connect()
    client.send("g", {335: "T", 263: 1})
    client.sync()
    client.send("g", {335: "now", 263: 0})
    assert shown(client.sync(), 336, 340) == ["336=ACCEPTING|340=4"]
    venue.set_clock("04:00:00")
    assert shown(client.sync(), 336, 340) == ["336=EARLY|340=2"]
