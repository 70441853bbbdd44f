"""The market view of a symbol that has auctions."""

import pytest

pytestmark = [pytest.mark.browser, pytest.mark.fixvenue("--rules", "2026")]


def test_the_ticket_joins_an_auction_whose_price_and_imbalance_are_shown(console, venue):
    console.sees("#identity", "BZX 2026")
    venue.quote("ZVZZT", "10.00", "10.04")
    venue.list_symbol("ZVZZT", listed=True)
    console.sees("#glance .auction", "16:00:00 ET")
    venue.house_order("sell", 200, "ZVZZT", "10.03", tags={59: "7"})
    console.submit("ticket", "Send order", quantity="1500", price="10.03", tif="7")
    console.sees("#glance .auction", "1,300 to buy")
    console.sees("#glance .auction", "10.03")

    venue.set_clock("15:56:00")
    console.submit("ticket", "Send order", side="sell", quantity="1300", price="10.00", tif="7r")
    console.sees("form[name='ticket']", "new")
    assert "late" in venue.orders()[0].terms


def test_a_listed_symbol_is_quote_only_until_its_halt_auction(console, venue):
    venue.list_symbol("ZVZZT", listed=True)
    venue.halt("ZVZZT")
    console.sees("#glance .auction", "after the halt")
    venue.resume("ZVZZT")
    console.sees("#glance", "Quote only")
    console.sees("#glance .auction", "10:05:00 ET")
