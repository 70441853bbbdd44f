"""Members on a running venue."""

import pytest

from fixvenue.client import ControlError
from tests.support.commands import fixvenue

MEMBERS = ("--market", "random", "--members")


def test_their_orders_are_listed_only_when_asked_for(start_venue):
    venue = start_venue(*MEMBERS)
    mine = venue.house_order("buy", 100, "ZVZZT", "9.60")
    assert [order.order_id for order in venue.orders()] == [mine.order_id]
    found = venue.orders(symbol="ZVZZT", members=True)
    assert {order.session for order in found} == {"HOUSE", "MEMBERS"} and len(found) > 20
    assert [order.session for order in venue.orders(members=True, open=False)] == []
    deep = next(order for order in found if order.price == "9.90")
    assert venue.request("GET", f"/api/orders/{deep.order_id}")["session"] == "MEMBERS"
    with pytest.raises(ControlError, match="simulated member"):
        venue.request("DELETE", f"/api/orders/{deep.order_id}")


def test_a_trade_with_one_can_be_busted(start_venue):
    venue = start_venue(*MEMBERS)
    order = venue.house_order("buy", 10, "ZVZZT", "10.10")
    fill = next(step for step in order.history if step.exec_id)
    assert "a simulated member" in fill.text
    (busted,) = venue.request("POST", f"/api/trades/{fill.exec_id}/bust")["orders"]
    assert busted["filled"] < 10


def test_a_restart_keeps_the_users_orders_and_has_a_new_book(start_venue, tmp_path):
    venue = start_venue(*MEMBERS, "--data-dir", tmp_path)
    mine = venue.house_order("buy", 100, "ZVZZT", "9.60")
    assert venue.stop() == 0
    venue.start()
    assert [order.order_id for order in venue.orders(open=True)] == [mine.order_id]
    assert len(venue.orders(symbol="ZVZZT", members=True)) > 20


def test_a_manual_market_has_none():
    code, _, err = fixvenue("serve", "--market", "manual", "--members")
    assert code == 2 and "--no-members" in err
