from decimal import Decimal

import pytest

from fixvenue import ControlError
from fixvenue_gateway.orders.client_order import HISTORY_LIMIT
from tests.support.reports import shown


def story(venue, order_id):
    return [(step.text, step.rule) for step in venue.order(order_id).history]


def test_a_history_gives_each_step_its_rule_and_market(venue):
    venue.quote("ZVZZT", "10.00", "11.00", ask_size=100)
    broker = venue.connect()
    broker.order("buy", 300, "ZVZZT", "11.00")
    order_id = broker.settle()[0][37]
    venue.set_bands("ZVZZT", "9.50", "10.50")
    venue.house_order("sell", 100, "ZVZZT", "10.40")
    venue.halt("ZVZZT")
    assert story(venue, order_id) == [
        ("accepted: buy 300, limit 11.00", "Rule 11.9"),
        ("routed 100 to ARCA at 11.00, the best away quote", "Rule 11.13(a)(2)"),
        ("filled 100 at 11.00 on ARCA; 200 left", "Rule 11.13(a)(2)"),
        ("posted 200 at 11.00, its limit", "Rule 11.12(a)"),
        ("re-priced from 11.00 to 10.50, the upper band", "Rule 11.18(e)(5)"),
        (
            "filled 100 at 10.50 on BATS, adding, at the resting order's price; 100 left",
            "Rule 11.13(a)(1)",
        ),
        ("cancelled: trading is halted", "Rule 11.18(d)"),
    ]
    markets = [step.market for step in venue.order(order_id).history]
    assert (markets[0].ask, markets[0].upper) == (Decimal("11.00"), None)
    assert (markets[4].upper, markets[6].halted) == (Decimal("10.50"), True)


def test_a_long_history_keeps_its_first_and_latest_steps(venue):
    venue.quote("ZVZZT", "10.00", "20.00")
    peg = venue.house_order("buy", 100, "ZVZZT", tags={18: "R"})
    for cents in range(1, HISTORY_LIMIT + 1):
        venue.quote("ZVZZT", Decimal(1000 + cents) / 100, "20.00")
    order = venue.order(peg.order_id)
    assert (len(order.history), order.steps_forgotten) == (HISTORY_LIMIT, 2)
    assert order.history[0].text == "accepted: buy 100, primary peg"
    assert order.history[-1].text == "re-priced from 10.99 to 11.00, its pegged price"


def test_an_order_is_found_by_any_name_that_it_has_had(venue):
    broker = venue.connect()
    first = broker.order("buy", 100, "ZVZZT", "10.00")
    latest = broker.replace(first, 200)
    rejected = broker.order("buy", 100, "NOPE", "10.00")
    broker.settle()
    assert [order.cl_ord_id for order in venue.orders(cl_ord_id=first)] == [latest]
    assert [order.cl_ord_id for order in venue.orders(open=False)] == [rejected]
    assert [order.status for order in venue.orders(session="BROKER1")] == ["rejected", "new"]
    assert venue.orders(symbol="ZWZZT") == []


@pytest.mark.parametrize("order_id", ["ZZZZZZZZZZZZ", "short", "1_0000000001"])
def test_an_unknown_order_is_404(venue, order_id):
    venue.house_order("buy", 100, "ZVZZT", "10.00")
    with pytest.raises(ControlError) as raised:
        venue.order(order_id)
    assert raised.value.status == 404


@pytest.mark.parametrize(
    ("tags", "words"),
    [({111: 50}, "MaxFloor(111)"), ({55: "X"}, "55 cannot be set"), ({126: "soon"}, "ExpireTime")],
)
def test_a_bad_house_order_is_422(venue, tags, words):
    with pytest.raises(ControlError) as raised:
        venue.house_order("buy", 100, "ZVZZT", "10.00", tags=tags)
    assert raised.value.status == 422
    assert words in str(raised.value)


def test_an_unasked_cancel_says_who_cancelled(venue):
    broker = venue.connect()
    name = broker.order("buy", 100, "ZVZZT", "10.00")
    order_id = broker.settle()[0][37]
    assert venue.cancel_order(order_id).status == "cancelled"
    assert shown(broker.settle(), 11, 41, 150, 58) == [f"11={name}|150=4|58=A: by the exchange"]
    with pytest.raises(ControlError, match="is done"):
        venue.cancel_order(order_id)


def test_a_correction_then_a_bust_keep_the_totals_right(venue):
    broker = venue.connect()
    broker.order("buy", 500, "ZVZZT", "10.00")
    broker.settle()
    house = venue.house_order("sell", 100, "ZVZZT", "10.00")
    exec_id = broker.settle()[0][17]
    venue.correct_trade(exec_id, "9.90")
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    venue.bust_trade(exec_id)
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    reports = broker.settle()
    assert shown(reports, 20, 19, 38, 151, 14, 6) == [
        f"20=2|19={exec_id}|38=500|151=400|14=100|6=9.90",
        "20=0|38=500|151=300|14=200|6=9.95",
        f"20=1|19={reports[0][17]}|38=500|151=300|14=100|6=10.00",
        "20=0|38=500|151=200|14=200|6=10.00",
    ]
    assert venue.order(house.order_id).filled == 0
    with pytest.raises(ControlError, match="has been busted"):
        venue.bust_trade(exec_id)
