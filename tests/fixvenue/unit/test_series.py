"""Options listings over time, and the classes that trade in cents at any price."""

import pytest

from fixvenue import LocalVenue
from fixvenue.client import ControlError

EXPIRING, NEXT = "ZVZZT300118C00010000", "ZVZZT300201C00010000"


def listed(venue, root="ZVZZT"):
    found = venue.request("GET", "/api/symbols?limit=1000")["symbols"]
    return [each["symbol"] for each in found if each["symbol"].startswith(root)]


def expiries(venue):
    return sorted({symbol[5:11] for symbol in listed(venue)})


def test_expired_series_leave_and_the_chain_rolls(tmp_path):
    with LocalVenue("--data-dir", tmp_path, profile="options") as venue:
        venue.set_clock("2030-01-17T10:00:00-05:00")
        assert expiries(venue) == ["300118", "300125", "300215", "300315"]
        venue.house_order("buy", 5, EXPIRING, "1.00")
        venue.house_order("sell", 2, EXPIRING, "1.00")
        venue.set_clock("2030-01-18T23:59:59-05:00")
        assert EXPIRING in listed(venue)
        venue.set_clock("2030-01-19T10:00:00-05:00")
        assert expiries(venue) == ["300125", "300201", "300215", "300315"]
        assert venue.orders(open=True) == []
        venue.house_order("buy", 5, NEXT, "1.00")
        venue.kill()
        venue.start()
        assert expiries(venue) == ["300125", "300201", "300215", "300315"]
        assert len(venue.orders()) == 3


@pytest.mark.fixvenue(profile="options")
def test_a_trade_can_be_busted_after_its_series_has_gone(venue):
    venue.set_clock("2030-01-18T10:00:00-05:00")
    venue.list_symbol(EXPIRING)
    venue.house_order("buy", 5, EXPIRING, "1.00")
    client = venue.connect()
    client.order("sell", 5, EXPIRING, "1.00")
    fill = client.settle()[-1]
    venue.set_clock("2030-01-19T10:00:00-05:00")
    assert EXPIRING not in listed(venue)
    venue.request("POST", f"/api/trades/{fill[17]}/bust")
    assert client.settle()[0][19] == fill[17]


@pytest.mark.fixvenue(profile="options")
def test_spy_and_any_class_that_asks_trade_in_cents(venue):
    venue.house_order("buy", 1, listed(venue, "SPY")[0], "8.04")
    with pytest.raises(ControlError, match=r"0\.05"):
        venue.house_order("buy", 1, listed(venue)[0], "8.04")
    venue.list_symbol("ZVZZT", all_pennies=True)
    venue.house_order("buy", 1, listed(venue)[0], "8.04")
    venue.list_symbol("ZVZZT991218C00010000")
    venue.house_order("buy", 1, "ZVZZT991218C00010000", "8.04")
    assert len(venue.orders(open=True)) == 3
    with pytest.raises(ControlError, match="penny cannot be false"):
        venue.list_symbol("ZVZZT", all_pennies=True, penny=False)


def test_a_stock_has_no_penny_class(venue):
    with pytest.raises(ControlError, match="all_pennies is for options"):
        venue.list_symbol("ZVZZT", all_pennies=True)


def test_putting_the_clock_back_lists_the_series_again():
    settings = '[[symbols]]\nsymbol = "ACME  300118C00010000"\npenny = false'
    with LocalVenue(profile="options", settings=settings) as venue:
        venue.set_clock("2030-02-01T10:00:00-05:00")
        assert listed(venue, "ACME") == []
        venue.set_clock("2030-01-17T10:00:00-05:00")
        assert EXPIRING in listed(venue)
        assert venue.request("GET", "/api/symbols/ACME300118C00010000")["series"]["penny"] is False
