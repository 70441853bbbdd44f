"""What order entry does differently under the rules of 2026."""

import pytest

from fixvenue import FeedReader, LaunchError
from fixvenue.client.initiator import utc_timestamp
from fixvenue_gateway.orders.throttle import WindowThrottle
from tests.support.reports import send_together, shown

SETTINGS = """
[[sessions]]
comp_id = "DESK"

[[sessions]]
comp_id = "OWN"
cancel_on_disconnect = false
cancel_on_halt = true
max_order_size = 0

[[sessions]]
comp_id = "SLOW"
rate_limit = 2

[[sessions]]
comp_id = "COPY"
drop_copy = ["DESK"]
"""
BUY = "55=ZVZZT|54=1|38=100|40=2|44=10.00"

pytestmark = pytest.mark.fixvenue("--rules", "2026", settings=SETTINGS)


def test_the_venue_says_which_rules_it_keeps(start_venue):
    assert "is ready: bzx, under the rules of 2026" in start_venue("--rules", "2026").log()


def test_the_form_of_a_cl_ord_id(venue):
    broker, good = venue.connect("DESK"), "!~" + "x" * 18
    broker.order("buy", 100, "ZVZZT", "10.00", tags={11: good})
    assert shown(broker.settle(), 150) == ["150=0"]
    for bad in [good + "x", *(f"a{character}b" for character in ',;|@" é')]:
        broker.order("buy", 100, "ZVZZT", "10.00", tags={11: bad})
        broker.send("F", {11: bad, 41: good})
        broker.send("G", {11: bad, 41: good, 38: 200})
        answers = broker.settle()
        assert shown(answers, 150, 434) == ["150=8", "434=1", "434=2"], bad
        assert all("ClOrdID(11)" in answer[58] for answer in answers)


@pytest.mark.parametrize(
    "field", ["1=" + "x" * 17, "439=abcd", "440=12345", "7699=0", "7699=65536", "7692=X"]
)
def test_the_form_of_other_identifiers(venue, field):
    broker = venue.connect("DESK")
    send_together(broker, f"D 11=a|{BUY}|{field}")
    assert f"({field.partition('=')[0]})" in broker.settle()[0][58]


def test_a_possible_duplicate_is_rejected_and_a_possible_resend_ignored(venue):
    broker = venue.connect("DESK")
    first_sent = utc_timestamp()
    send_together(broker, f"D 43=Y|122={first_sent}|11=a|{BUY}", f"D 97=Y|11=b|{BUY}")
    (answer,) = broker.settle()
    assert (answer[11], answer[150], answer[58][0]) == ("a", "8", "y")


def test_fields_that_cannot_change_are_ignored(venue):
    broker = venue.connect("DESK")
    send_together(
        broker,
        f"D 11=a|{BUY}|1=MINE",
        "G 11=b|41=a|55=ZWZZT|1=YOURS|59=3|18=f|38=50",
        "F 11=c|41=b|55=NOSUCH|54=2|38=7",
    )
    assert shown(broker.settle()[1:], 150, 55, 1, 59, 38) == [
        "150=5|55=ZVZZT|1=MINE|59=0|38=50",
        "150=4|55=ZVZZT|1=MINE|59=0|38=50",
    ]


def test_over_the_rate_limit_a_replace_cancels(venue):
    broker = venue.connect("SLOW")
    orders = [f"D 11={name}|{BUY}" for name in "abc"]
    send_together(broker, *orders, "G 11=d|41=a|38=200", "F 11=e|41=b")
    answers = broker.settle()[2:]
    assert shown(answers, 11, 41, 150) == ["11=c|150=8", "11=d|41=a|150=4", "11=e|41=b|150=4"]
    assert [answer.get(58, "-")[0] for answer in answers] == ["K", "K", "-"]


def test_the_rate_window_opens_with_a_request_and_counts_cancels():
    throttle = WindowThrottle(2)
    throttle.note_cancel(10.5)
    times = [11.3, 11.4, 11.5, 11.6, 12.4]
    assert [throttle.admits(time) for time in times] == [True, False, True, True, False]


@pytest.mark.fixvenue("--rules", "2026", "--dialect", "bats", settings=SETTINGS)
def test_fills_have_clearing_fields_and_fees_and_drop_copies_the_feeds_id(venue):
    desk, copy = venue.connect("DESK"), venue.connect("COPY")
    with FeedReader(venue.url) as feed:
        desk.order("buy", 100, "ZVZZT", "10.00", tags={439: "ABCD", 440: "X1"})
        desk.order("sell", 100, "ZVZZT", "10.00")
        fills = [m for m in desk.settle() if m[150] == "2"]
        (executed,) = [m for m in feed.catch_up() if m.kind == "executed"]
    assert sorted(shown(fills, 54, 439, 440, 9882, 9621)) == [
        "54=1|439=ABCD|440=X1|9882=Y|9621=-0.20",
        "54=2|9882=N|9621=0.30",
    ]
    copies = [m[17] for m in copy.settle() if m[150] == "2"]
    assert copies == [executed.execution_id] * 2
    venue.bust_trade(copies[0])
    assert shown(copy.settle(), 35, 19) == [f"35=UCC|19={copies[0]}"] * 2


@pytest.mark.fixvenue("--dialect", "bats", "--rules", "2014")
def test_reports_of_2014_have_none_of_that(venue):
    desk = venue.connect("DESK")
    desk.order("buy", 100, "ZVZZT", "10.00", tags={439: "ABCD", 440: "X1"})
    desk.order("sell", 100, "ZVZZT", "10.00")
    assert shown(desk.settle(), 439, 440, 9882, 9621) == [""] * 4


@pytest.mark.parametrize(("name", "largest", "left"), [("DESK", "8", 0), ("OWN", "0", 2)])
def test_defaults_give_way_to_a_setting(venue, name, largest, left):
    broker = venue.connect(name)
    send_together(broker, f"D 11=a|{BUY}|38=25000", f"D 11=b|{BUY}|38=25001")
    assert [answer[150] for answer in broker.settle()] == ["0", largest]
    broker.logout()
    assert len(venue.orders(open=True)) == left


def test_orders_survive_a_halt_unless_the_session_says_otherwise(venue):
    brokers = [venue.connect("DESK"), venue.connect("OWN")]
    for broker in brokers:
        send_together(broker, f"D 11=a|{BUY}")
        broker.settle()
    venue.halt("ZVZZT")
    assert [shown(broker.settle(), 150) for broker in brokers] == [[], ["150=4"]]


def test_no_order_survives_a_halt_in_2014(start_venue):
    with pytest.raises(LaunchError, match="cancel_on_halt = false needs --rules 2026"):
        start_venue(settings="[fix]\ncancel_on_halt = false")
