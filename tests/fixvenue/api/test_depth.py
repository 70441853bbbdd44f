"""The book as only the venue sees it."""

import pytest

from fixvenue import ControlError
from fixvenue.unit.depth import COUNTED_LIMIT

HIDDEN = {9479: "I"}


def depth(venue, levels=20):
    return venue.request("GET", f"/api/symbols/ZVZZT/depth?levels={levels}")


def sizes(levels):
    """Without the zeros."""
    return [{name: value for name, value in level.items() if value} for level in levels]


def test_each_kind_of_size_is_told_apart(venue):
    venue.quote("ZVZZT", "10.00", "10.05")
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.order("buy", 200, "ZVZZT", "10.00", tags=HIDDEN)
    broker.order("buy", 1000, "ZVZZT", "10.00", tags={111: 300})
    broker.order("buy", 400, "ZVZZT", tags={40: "P", 18: "R"})
    broker.order("buy", 500, "ZVZZT", tags={40: "P", 18: "R", 9479: "v"})
    broker.order("buy", 600, "ZVZZT", tags={40: "P", 18: "M"})
    broker.settle()
    at_the_bid = {"displayed": 900, "displayed_pegged": 500, "hidden": 200, "reserve": 700}
    assert sizes(depth(venue)["bids"]) == [
        {"price": "10.025", "pegged": 600},
        {"price": "10.00", **at_the_bid, "pegged": 400},
    ]


def test_a_slid_order_is_at_both_its_prices(venue):
    venue.quote("ZVZZT", "10.00", "10.05")
    broker = venue.connect()
    broker.order("sell", 500, "ZVZZT", "10.00", tags={9303: "B", 111: 200})
    broker.settle()
    assert sizes(depth(venue)["asks"]) == [
        {"price": "10.00", "slid": 200, "reserve": 300},
        {"price": "10.01", "displayed": 200},
    ]


def test_only_the_best_levels_and_nearest_stops_are_given_and_the_rest_counted(venue):
    broker = venue.connect()
    for cents in (1, 3, 2):
        broker.order("buy", 100, "ZVZZT", f"9.0{cents}")
        broker.order("buy", 100, "ZVZZT", stop=f"11.0{cents}")
        broker.order("sell", 100, "ZVZZT", "7.00", stop=f"8.0{cents}")
    broker.settle()
    top = depth(venue, levels=2)
    assert [level["price"] for level in top["bids"]] == ["9.03", "9.02"]
    assert [(stop["side"], stop["stop_price"], stop["price"]) for stop in top["stops"]] == [
        ("buy", "11.01", None),
        ("buy", "11.02", None),
        ("sell", "8.03", "7.00"),
        ("sell", "8.02", "7.00"),
    ]
    assert (top["more_bids"], top["more_asks"], top["more_stops"]) == (1, 0, 2)


def test_a_crowd_of_hidden_orders_is_counted_only_so_far(venue):
    broker = venue.connect()
    broker.order("buy", 700, "ZVZZT", "9.00")
    for _ in range(COUNTED_LIMIT + 1):
        broker.order("buy", 1, "ZVZZT", "9.00", tags=HIDDEN)
    broker.settle()
    assert sizes(depth(venue)["bids"]) == [
        {"price": "9.00", "displayed": 700, "hidden": COUNTED_LIMIT, "partial": True}
    ]


def test_an_unknown_symbol_is_refused(venue):
    with pytest.raises(ControlError, match="'NOPE' is not listed"):
        venue.request("GET", "/api/symbols/NOPE/depth")
