import select
from typing import get_args

import pytest

from fixvenue import ControlError, FixError
from fixvenue.scenarios.fault_names import FaultName
from fixvenue_gateway.faults import FaultKind


def set_fault(venue, kind, **terms):
    return venue.request("POST", "/api/faults", {"kind": kind, **terms})["faults"]


def in_force(venue, method="GET", query=""):
    faults = venue.request(method, f"/api/faults{query}")["faults"]
    return [(fault["kind"], fault["session"], fault["count"]) for fault in faults]


def exec_types(client):
    client.order("buy", 100, "ZVZZT", "10.00")
    return [report[150] for report in client.settle()]


def test_a_fault_strikes_once_and_only_its_session(venue):
    struck, spared = venue.connect("STRUCK"), venue.connect("SPARED")
    set_fault(venue, "reject_orders", session="STRUCK", text="no credit")
    assert exec_types(spared) == ["0"]
    struck.order("buy", 100, "ZVZZT", "10.00")
    assert [(report[150], report[58]) for report in struck.settle()] == [("8", "A: no credit")]
    assert (exec_types(struck), in_force(venue)) == (["0"], [])


def test_a_fault_for_all_lasts_until_cleared(venue):
    clients = [venue.connect("ONE"), venue.connect("TWO")]
    set_fault(venue, "hold_reports", until_cleared=True)
    assert [exec_types(client) for client in clients * 2] == [[]] * 4
    assert in_force(venue, "DELETE") == []
    assert [len(client.settle()) for client in clients] == [2, 2]


def test_a_delayed_report_comes_by_itself(venue):
    client = venue.connect()
    set_fault(venue, "delay_reports", delay_ms=20)
    client.order("buy", 100, "ZVZZT", "10.00")
    assert client.receive()[150] == "0"


@pytest.mark.parametrize("query", ["?session=BROKER1", "?kind=delay_reports"])
def test_clearing_lets_go_what_a_spent_delay_still_holds(venue, query):
    client = venue.connect()
    set_fault(venue, "delay_reports", session="BROKER1", delay_ms=3_600_000)
    assert exec_types(client) == []
    in_force(venue, "DELETE", "?kind=hold_reports")
    assert client.settle() == []
    in_force(venue, "DELETE", query)
    assert [report[150] for report in client.settle()] == ["0"]


def test_a_disconnect_cuts_the_line_and_the_client_may_come_back(venue):
    client = venue.connect()
    set_fault(venue, "disconnect")
    with pytest.raises(FixError):
        client.settle()
    assert client.logon(reset=False).type == "A"


def test_dropped_datagrams_never_arrive(venue):
    client = venue.connect()
    set_fault(venue, "drop_datagrams", until_cleared=True)
    venue.datagrams()
    exec_types(client)
    assert venue.datagrams() == []
    in_force(venue, "DELETE", "?kind=drop_datagrams")
    exec_types(client)
    assert select.select([venue.feed_socket], [], [], 10)[0]


def test_with_no_count_one_datagram_is_dropped(venue):
    client = venue.connect()
    set_fault(venue, "drop_datagrams")
    assert [fault.count for fault in venue.faults()] == [1]
    exec_types(client)
    assert venue.faults() == []


def test_of_the_faults_that_cover_a_message_the_oldest_strikes(venue):
    client = venue.connect("A")
    for aim in ({"msg_types": ["9"]}, {}, {"session": "A", "msg_types": ["8"]}, {"session": "A"}):
        set_fault(venue, "duplicate", **aim)
    for left in ([None, "A", "A"], [None, "A"], [None]):
        client.status("nothing")
        client.settle()
        assert [fault.session for fault in venue.faults()] == left
        assert venue.faults()[-1].msg_types == (["9"] if left == [None] else [])


def test_faults_are_cleared_by_kind_by_session_or_by_a_reset(venue):
    for session in ("A", "B"):
        set_fault(venue, "drop", session=session, count=3)
        set_fault(venue, "reject_orders", session=session, until_cleared=True)
    set_fault(venue, "drop_datagrams", count=9)
    feed, rejections = ("drop_datagrams", None, 9), ("reject_orders", "B", None)
    assert in_force(venue, "DELETE", "?session=A") == [("drop", "B", 3), rejections, feed]
    assert in_force(venue, "DELETE", "?kind=drop") == [rejections, feed]
    venue.reset()
    assert in_force(venue) == []


@pytest.mark.parametrize(
    ("kind", "terms", "cause"),
    [
        ("melt", {}, "^kind: must be 'delay_reports', .* or 'drop_datagrams', not 'melt'$"),
        ("drop", {"count": 0}, "count"),
        ("drop", {"count": 2, "until_cleared": True}, "not both"),
        ("drop", {"text": "why"}, "drop takes no text"),
        ("drop", {"msg_types": ["ZZ"]}, "'ZZ' is not a MsgType"),
        ("drop", {"session": "HOUSE"}, "no FIX session"),
        ("delay_reports", {}, "needs a delay_ms"),
        ("drop_datagrams", {"session": "A"}, "takes no session"),
        ("reject_orders", {"text": "a\x0158=b"}, "printable"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(venue, kind, terms, cause):
    with pytest.raises(ControlError, match=cause) as refusal:
        set_fault(venue, kind, **terms)
    assert (refusal.value.status, in_force(venue)) == (422, [])


def test_every_fault_of_the_gateway_can_be_set():
    assert {*FaultKind, "reject_orders", "drop_datagrams"} == set(get_args(FaultName))


def test_there_is_no_certification_on_a_plain_venue(venue):
    with pytest.raises(ControlError, match="no certification is running") as refusal:
        venue.request("GET", "/api/certification")
    assert refusal.value.status == 404


def test_a_brief_answer_lists_only_the_fault_that_was_set(venue):
    set_fault(venue, "drop")
    answer = venue.request("POST", "/api/faults?brief=true", {"kind": "garble", "count": 2})
    assert [(fault["kind"], fault["count"]) for fault in answer["faults"]] == [("garble", 2)]
    assert in_force(venue) == [("drop", None, 1), ("garble", None, 2)]
