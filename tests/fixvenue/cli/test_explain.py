import json

import pytest

from tests.support.commands import fixvenue


def explain(venue, *arguments):
    return fixvenue("explain", *arguments, "--url", venue.url)


def enter(venue, cl_ord_id, sender="BROKER1"):
    broker = venue.connect(sender)
    broker.order("buy", 100, "ZVZZT", "11.00", tags={11: cl_ord_id})
    return broker.settle()[0][37]


def test_it_tells_each_step_with_the_market_and_the_rule(venue):
    venue.quote("ZVZZT", "10.00", "11.50")
    order_id = enter(venue, "a&b /c")
    venue.set_bands("ZVZZT", "9.50", "10.50")
    code, out, _ = explain(venue, "a&b /c")
    *_, market, step = out.splitlines()
    assert code == 0
    assert out.startswith(f"a&b /c from BROKER1 (OrderID {order_id}): buy 100 ZVZZT")
    assert market.endswith("bands 9.50 to 10.50]")
    assert step.startswith("10:00:00.000  ")
    assert step.endswith("from 11.00 to 10.50, the upper band (Rule 11.18(e)(5))")
    assert explain(venue, order_id).out == out


def test_sessions_that_share_a_cl_ord_id(venue):
    enter(venue, "1", "A")
    enter(venue, "1", "B")

    def sessions(*flags):
        return sorted(o["session"] for o in json.loads(explain(venue, "1", "--json", *flags).out))

    assert (sessions(), sessions("--session", "B")) == (["A", "B"], ["B"])


def test_an_unknown_order_exits_2(venue):
    code, _, err = explain(venue, "no/such?order")
    assert code == 2
    assert "no order has the ClOrdID or OrderID 'no/such?order'" in err


@pytest.mark.parametrize(
    ("tags", "asked"),
    [
        ({55: "NOPE"}, "sell 1,200 NOPE, limit at 10.50"),
        ({44: "10.00001"}, "sell 1,200 ZVZZT, limit at 10.00001"),
        ({40: "4", 99: "10.505"}, "sell 1,200 ZVZZT, stop_limit at 10.50, stop price 10.505"),
        ({38: "12.5"}, "ZVZZT, 54=2 38=12.5 40=2 44=10.50"),
        ({54: "8"}, "ZVZZT, 54=8 38=1200 40=2 44=10.50"),
        ({40: "7"}, "ZVZZT, 54=2 38=1200 40=7 44=10.50"),
    ],
)
def test_a_rejected_order_is_told_as_it_was_asked_for(venue, tags, asked):
    broker = venue.connect()
    broker.order("sell", 1200, "ZVZZT", "10.50", tags={11: "bad", **tags})
    assert broker.settle()[0][150] == "8"
    assert explain(venue, "bad").out.splitlines()[0].endswith(f"): {asked}")
    assert venue.orders()[0].price == tags.get(44, "10.50")


@pytest.mark.fixvenue("--rules", "2026")
@pytest.mark.parametrize(
    ("size", "price", "time_in_force", "asked"),
    [
        (100, None, "7", "buy 100 ZJZZT, market on close"),
        (100, "10.00", "7", "buy 100 ZJZZT, limit on close"),
        (100, "10.00", "2", "buy 100 ZJZZT, limit on open at 10.00"),  # rejected, as too late
        (30_000, None, "7", "buy 30,000 ZJZZT, market on close"),  # rejected by a risk control
        (100, "10.00", "0", "buy 100 ZJZZT, limit"),
    ],
)
def test_an_auction_order_is_named_as_one(venue, size, price, time_in_force, asked):
    broker = venue.connect()
    broker.order("buy", size, "ZJZZT", price, tags={11: "a", 59: time_in_force})
    broker.settle()
    assert explain(venue, "a").out.splitlines()[0].endswith(f"): {asked}")
