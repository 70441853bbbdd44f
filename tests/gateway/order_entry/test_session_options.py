"""What a session's settings, and the venue's limits, do to its orders."""

import pytest

from fixvenue_gateway.orders.throttle import Throttle
from tests.support.reports import send_together, shown

SETTINGS = """
[limits]
open_orders = 4
remembered_orders = 3

[[sessions]]
comp_id = "PLAIN"

[[sessions]]
comp_id = "DESK1"
firm = "ACME"
restatements = true

[[sessions]]
comp_id = "DESK2"
firm = "ACME"
cancel_on_disconnect = true

[[sessions]]
comp_id = "SLOW"
rate_limit = 2

[[sessions]]
comp_id = "COPY"
drop_copy = ["DESK1"]
"""
BUY = "55=ZVZZT|54=1|38=100|40=2|44=10.00"

pytestmark = pytest.mark.fixvenue("--dialect", "bats", settings=SETTINGS)


def test_restatements_are_for_sessions_that_ask(venue):
    venue.quote("ZVZZT", "10.00", "10.05")
    asks, plain = venue.connect("DESK1"), venue.connect("PLAIN")
    for broker in (asks, plain):
        broker.order("buy", 100, "ZVZZT", tags={40: "P", 18: "R", 9479: "v"})
        broker.settle()
    venue.quote("ZVZZT", "10.01", "10.05")
    assert shown(asks.settle(), 150, 378, 9690, 9691) == ["150=D|378=3|9690=10.01|9691=10.01"]
    assert plain.settle() == []


def test_a_refill_and_an_election_are_restated(venue):
    broker = venue.connect("DESK1")
    broker.order("buy", 300, "ZVZZT", "10.00", tags={111: 100})
    broker.order("sell", 100, "ZVZZT", "10.50", stop="10.00")
    first_id = broker.settle()[0][37]
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    fill, refill, election = broker.settle()
    assert (fill[9730], refill[378], election[378]) == ("A", "6", "4")
    assert int(refill[198], 36) > int(first_id, 36)


def test_sessions_of_one_firm_do_not_trade_with_each_other(venue):
    venue.connect("DESK1").order("buy", 100, "ZVZZT", "10.00", tags={7928: "NF"})
    answers = []
    for name in ("DESK2", "PLAIN"):
        broker = venue.connect(name)
        broker.order("sell", 100, "ZVZZT", "10.00", tags={7928: "NF"})
        answers.append(broker.settle()[-1][150])
    assert answers == ["4", "2"]


def test_cancel_on_disconnect_reports_by_resend(venue):
    broker = venue.connect("DESK2")
    broker.replace(broker.order("buy", 100, "ZVZZT", "10.00"), 200)
    broker.logout()
    assert venue.symbol("ZVZZT").book.bids == []
    broker.logon(reset=False)
    assert shown(broker.settle(), 150, 43, 58) == ["150=4|43=Y|58=A: the session disconnected"]


def test_a_drop_copy_reads_its_sessions_and_cannot_trade(venue):
    copy, copied, other = (venue.connect(name) for name in ("COPY", "DESK1", "PLAIN"))
    copied.order("buy", 100, "ZVZZT", "10.00")
    copied.settle()
    other.order("sell", 100, "ZVZZT", "10.00")
    other.settle()
    copy.order("sell", 100, "ZVZZT", "10.00")
    assert shown(copy.settle(), 35, 115, 150, 54) == [
        "35=8|115=DESK1|150=0|54=1",
        "35=8|115=DESK1|150=2|54=1",
        "35=j",
    ]


def test_a_drop_copy_has_its_own_sub_ids_and_the_whole_order(venue):
    copy, copied = venue.connect("COPY"), venue.connect("DESK1")
    copied.order("buy", 100, "ZVZZT", "10.00", tags={9400: "DIRC", 100: "P"})
    (report,) = copied.settle()
    assert shown(copy.settle(), 50, 57, 115, 100) == [f"50=TEST|57={report[57]}|115=DESK1|100=P"]


def test_the_rate_limit_rejects_orders_but_never_cancels(venue):
    broker = venue.connect("SLOW")
    orders = [f"D 50=1|57=TEST|11={name}|47=A|{BUY}" for name in "abc"]
    send_together(broker, *orders, "F 50=1|57=TEST|11=d|41=a")
    reports = broker.settle()
    assert shown(reports, 11, 150) == ["11=a|150=0", "11=b|150=0", "11=c|150=8", "11=d|150=4"]
    assert reports[2][58].startswith("K: ")


def test_a_throttle_admits_again_as_its_second_passes():
    throttle = Throttle(2)
    admitted = [throttle.admits(now_s) for now_s in (0, 0.5, 0.9, 1.0, 1.4, 1.5)]
    assert admitted == [True, True, False, True, False, True]


def test_an_order_past_the_limit_of_open_orders_is_rejected(venue):
    broker = venue.connect("PLAIN")
    orders = [broker.order("buy", 100, "ZVZZT", "10.00") for _ in range(5)]
    broker.cancel(orders[0])
    broker.order("buy", 100, "ZVZZT", "10.00")
    reports = broker.settle()
    assert [report[150] for report in reports] == list("0000840")
    assert "limit of 4 open orders" in reports[4][58]


def test_only_the_latest_done_orders_are_remembered(venue):
    broker = venue.connect("PLAIN")
    orders = [broker.order("buy", 100, "ZVZZT", "10.00", tif="ioc") for _ in range(4)]
    broker.settle()
    for order in orders:
        broker.cancel(order)
    assert [refusal[102] for refusal in broker.settle()] == ["1", "0", "0", "0"]


def test_a_bust_is_its_own_message_in_the_bats_dialect(venue):
    broker = venue.connect("PLAIN")
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    broker.order("buy", 100, "ZVZZT", "10.00")
    exec_id = broker.settle()[-1][17]
    venue.correct_trade(exec_id, "9.99")
    venue.bust_trade(exec_id)
    correction, bust = broker.settle()
    assert shown([correction, bust], 35, 20, 19, 9620) == [
        f"35=UCC|20=2|19={exec_id}|9620=9.99",
        f"35=UCC|20=1|19={correction[17]}",
    ]
