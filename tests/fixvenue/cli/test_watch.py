from decimal import Decimal

import pytest
from rich.console import Console

from fixvenue.pitch import PitchMessage
from fixvenue.pitch.book import Book
from fixvenue.pitch.ladder import Ladder
from tests.support.commands import fixvenue


def watch(venue, *arguments):
    return fixvenue("watch", "--url", venue.url, *arguments)


def words(text):
    return [" ".join(line.replace("█", "").split()) for line in text.splitlines()]


def test_the_ladder_has_offers_above_bids_to_the_depth_asked(venue):
    client = venue.connect()
    for side, size, price in [
        ("buy", 1000, "10.00"),
        ("buy", 200, "10.00"),
        ("buy", 100, "9.99"),
        ("buy", 100, "9.98"),
        ("sell", 300, "10.02"),
        ("sell", 400, "10.03"),
    ]:
        client.order(side, size, "ZVZZT", price)
    client.settle()
    lines = [line for line in words(watch(venue, "zvzzt", "--depth", "2").out) if line]
    assert lines[:2] == ["ZVZZT trading", "NBBO 10.00 x 10.02 last sale -"]
    assert lines[4:] == ["10.03 400 1", "10.02 300 1", "2 1,200 10.00", "1 100 9.99"]


@pytest.mark.parametrize(
    ("listed", "typed"),
    [("BRK.B", "brk b"), ("BRK.B", "BRK/B"), ("BAC-B", "BACpB"), ("BAC-B", "BAC.PRB")],
)
def test_any_spelling_of_a_symbol_shows_its_book(venue, listed, typed):
    venue.list_symbol(listed)
    client = venue.connect()
    client.order("buy", 700, listed, "24.87")
    client.settle()
    lines = words(watch(venue, typed).out)
    assert lines[0] == f"{listed} trading" and "1 700 24.87" in lines


def test_an_unknown_symbol_is_a_plain_error(venue):
    done = watch(venue, "NOPE")
    assert done.code == 2
    assert "NOPE" in done.err


@pytest.mark.fixvenue(profile="options")
def test_an_underlying_is_not_shown_as_an_empty_book(venue):
    done = watch(venue, "ZVZZT")
    assert (done.code, "name one of its series" in done.err) == (2, True)


def test_the_feed_is_read_where_its_ports_are_published(start_venue):
    # The other stands where a container's ports would come out, so its feed must be no shorter.
    venue, other = start_venue(), start_venue()
    client = other.connect()
    client.order("buy", 700, "ZVZZT", "9.87")
    client.settle()
    flags = [f"--publish={other.ports[key]}:{venue.ports[key]}" for key in ("feed_tcp", "spin")]
    assert "1 700 9.87" in words(watch(venue, "ZVZZT", *flags).out)
    assert "must be two ports" in watch(venue, "ZVZZT", "--publish", "30003").err


def test_trades_are_listed_newest_first_until_broken():
    def trade(kind, execution_id, symbol="A"):
        terms = {"side": "B", "size": 5, "price": Decimal("1.50"), "offset_ns": 7_000_000}
        return PitchMessage(kind=kind, execution_id=execution_id, symbol=symbol, **terms)

    ladder, console = Ladder("A", 5), Console(record=True)
    ladder.note([PitchMessage(kind="time", seconds=34_205), trade("executed", "01")])
    ladder.note([trade("trade", "02"), trade("trade", "R3"), trade("trade", "04", "B")])
    ladder.note([PitchMessage(kind="trade_break", execution_id="02")])
    market = {"nbbo": {"bid": None, "ask": None}, "last_sale": None, "bands": None}
    console.print(ladder.render(Book([], [], "H", True), market))
    lines = words(console.export_text())
    assert lines[0] == "A HALTED short sale restriction"
    assert lines[-2:] == ["09:30:05.007 5 at 1.50 routed", "09:30:05.007 5 at 1.50 bid hit"]


def test_a_listed_symbol_shows_its_next_auction(venue):
    venue.list_symbol("ZVZZT", listed=True)
    venue.quote("ZVZZT", "10.00", "10.04")
    venue.house_order("buy", 1500, "ZVZZT", tags={59: "7"})
    venue.house_order("sell", 200, "ZVZZT", tags={59: "7"})
    forecast = "closing auction at 16:00:00 indicative 10.02 imbalance 1,300 to buy"
    assert forecast in words(watch(venue, "ZVZZT").out)


def test_an_auctions_result_is_shown_with_the_trades():
    ladder, console = Ladder("X", 1), Console(record=True)
    price = Decimal("10.02")
    result = PitchMessage(kind="auction_summary", symbol="X", auction_type="C", price=price, size=9)
    ladder.note([PitchMessage(kind="time", seconds=57_600), result])
    market = {"nbbo": {"bid": None, "ask": None}, "bands": None, "last_sale": None}
    console.print(ladder.render(Book([], [], "Q", False), market))
    lines = words(console.export_text())
    assert (lines[0], lines[-1]) == (
        "X quote only",
        "16:00:00.000 9 at 10.02 closing auction, in all",
    )
