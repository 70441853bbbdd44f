import pytest

from fixvenue_gateway.faults import Fault, FaultKind
from tests.support.loop import idle
from tests.support.wire import START_NS, Rig, stamp

AGAIN = f"43=Y|122={stamp(START_NS)}|"


@pytest.fixture
async def rig():
    return Rig()


@pytest.fixture
async def client(rig):
    return rig.log_on()


def add(rig, kind, **details):
    rig.gateway.add_fault(Fault(FaultKind(kind), **details))


@pytest.mark.parametrize("kind", ["delay_reports", "delay_requests"])
async def test_a_delay_keeps_the_order_and_then_disarms(rig, client, kind):
    add(rig, kind, delay_ms=250, count=1)
    client.order("a")
    client.order("b")
    rig.advance(0.249)
    assert (client.take(), len(rig.requests)) == ([], 2 if kind == "delay_reports" else 0)
    rig.advance(0.001)
    assert client.take() == ["35=8|34=2|11=a|", "35=8|34=3|11=b|"]
    assert not rig.gateway.faults.armed


@pytest.mark.parametrize("kind", ["hold_reports", "hold_requests"])
async def test_a_hold_lets_the_session_live_and_lasts_until_cleared(rig, client, kind):
    add(rig, kind, count=1)
    client.order("a")
    client.send("35=1|112=x|")
    rig.advance(30)
    assert client.take() == ["35=0|34=2|112=x|", "35=0|34=3|"]
    rig.gateway.clear_faults(kind=kind)
    assert client.take() == ["35=8|34=4|11=a|"]


async def test_a_fill_overtakes_a_held_cancel(rig, client):
    add(rig, "hold_requests", msg_types=("F",))
    client.order("a")
    client.send("35=F|11=cancel|41=a|")
    rig.sessions["B1"].send("8", "11=fill\x01")
    rig.gateway.clear_faults()
    assert [each.split("|")[2] for each in client.take()] == ["11=a", "11=fill", "11=cancel"]


async def test_held_requests_go_on_when_their_connection_ends(rig, client):
    seen = []
    rig.gateway.sessions.on_disconnect.append(lambda session: seen.append(len(rig.requests)))
    add(rig, "hold_requests")
    client.order("a")
    client.drop()
    assert seen == [1]


async def test_a_drop_opens_a_gap_in_one_session_that_a_resend_closes(rig, client):
    other = rig.log_on("B2")
    add(rig, "drop", session="B1")
    client.order("a")
    other.order("b")
    client.send("35=1|112=x|")
    client.send("35=2|7=2|16=2|")
    assert client.take() == ["35=0|34=3|112=x|", "35=8|34=2|43=Y|11=a|"]
    assert other.take() == ["35=8|34=2|11=b|"]


async def test_a_dropped_request_makes_the_venue_ask_for_it(rig, client):
    add(rig, "drop_requests", count=1)
    client.order("a")
    client.order("b")
    client.order("a", 2, AGAIN)
    assert client.take() == ["35=2|34=2|7=2|16=0|", "35=8|34=3|11=a|", "35=8|34=4|11=b|"]


@pytest.mark.parametrize(
    ("kind", "copy"), [("duplicate", "34=2|43=Y"), ("possible_resend", "34=3|97=Y")]
)
async def test_repeats(rig, client, kind, copy):
    add(rig, kind, count=1)
    client.order("a")
    assert client.take() == ["35=8|34=2|11=a|", f"35=8|{copy}|11=a|"]
    assert rig.gateway.faults.active == []


async def test_a_garbled_report_is_whole_when_resent(rig, client):
    add(rig, "garble")
    client.order("a")
    assert int(client.received[-4:-1]) != sum(client.received[:-7]) % 256
    client.received = b""
    client.send("35=2|7=2|16=0|")
    assert client.take() == ["35=8|34=2|43=Y|11=a|"]


async def test_silence_writes_nothing_and_times_nobody_out(rig, client):
    add(rig, "silence")
    client.order("a")
    rig.advance(300)
    assert (client.take(), client.closed) == ([], False)
    rig.gateway.clear_faults()
    assert client.take() == ["35=8|34=2|11=a|"]


async def test_silence_for_one_connection(rig, client):
    add(rig, "silence", count=1)
    client.drop()
    rig.log_on(number=2)
    assert rig.gateway.faults.active == []


async def test_a_disconnect_cuts_now_and_then_refuses_logons(rig, client):
    add(rig, "disconnect", count=2)
    assert (client.take(), client.closed) == ([], True)
    refused = rig.connect()
    refused.send("35=A|98=0|108=30|", 2)
    assert refused.closed
    assert not rig.log_on(number=2).closed


async def test_a_disconnect_in_place_of_a_report(rig, client):
    add(rig, "disconnect", count=1, msg_types=("8",))
    client.order("a")
    await idle()
    assert (client.take(), client.closed) == ([], True)
    again = rig.log_on(number=3)
    again.send("35=2|7=2|16=2|")
    assert again.take() == ["35=8|34=2|43=Y|11=a|"]


async def test_asking_for_a_resend_does_not_enter_orders_twice(rig, client):
    session = rig.sessions["B1"]
    client.order("a")
    client.take()
    rig.gateway.ask_for_resend(session, 1)
    rig.gateway.send_test_request(session, "ping")
    client.order("b")
    client.order("a", 2, AGAIN)
    assert client.take() == ["35=1|34=3|112=ping|", "35=2|34=4|7=2|16=0|", "35=8|34=5|11=b|"]


@pytest.mark.parametrize(
    ("kind", "details", "words"),
    [
        ("delay_reports", {}, "needs a delay_ms"),
        ("drop", {"delay_ms": 5}, "takes no delay_ms"),
        ("drop", {"count": 0}, "1 or more"),
        ("silence", {"msg_types": ("8",)}, "takes no msg_types"),
        ("hold_reports", {"msg_types": ("0",)}, "only to application messages"),
    ],
)
async def test_a_fault_that_makes_no_sense_is_refused(rig, kind, details, words):
    with pytest.raises(ValueError, match=words):
        add(rig, kind, **details)
    assert not rig.gateway.faults.armed
