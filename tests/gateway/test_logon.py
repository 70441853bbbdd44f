import logging

import pytest

from fixvenue_gateway.config import SessionConfig
from tests.support.wire import Rig, frame, stamp

LOGON = "35=A|98=0|108=30|"


async def test_logon_is_answered_in_kind_with_sub_ids_mirrored():
    client = Rig().connect(version="FIX.4.4", header="50=DESK|57=TEST|")
    client.send("35=A|98=0|108=17|")
    assert client.received.startswith(b"8=FIX.4.4\x01")
    assert client.take(hide=()) == [
        "35=A|34=1|49=BATS|56=B1|52=20140513-16:53:20.000|50=TEST|57=DESK|98=0|108=17|"
    ]


@pytest.mark.parametrize(
    ("fields", "header", "words"),
    [
        ("35=0|", {}, "must be a Logon"),
        ("35=A|98=0|", {}, "HeartBtInt(108) is required"),
        ("35=A|98=0|108=-1|", {}, "HeartBtInt(108) must be"),
        ("35=A|98=0|108=99999999999|", {}, "at most"),
        ("35=A|98=1|108=30|", {}, "EncryptMethod(98) must be 0"),
        (LOGON, {"target": "NYSE"}, "TargetCompID(56) must be BATS"),
        (LOGON, {"sender": "HOUSE"}, "reserved"),
        (LOGON, {"sender": "B\n1"}, "printable"),
        (LOGON, {"sent": "20010101-00:00:00"}, "within 120 s"),
    ],
)
async def test_a_bad_first_message_closes_with_no_reply(fields, header, words):
    rig = Rig()
    client = rig.connect()
    client.send(fields, **header)
    assert (client.closed, client.received, rig.sessions) == (True, b"", {})
    (refusal,) = rig.gateway.monitor.refusals
    assert words in refusal.text
    assert (refusal.comp_id + refusal.text).isprintable()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (frame(LOGON, "FIX.4.1"), "must be FIX.4.2 or FIX.4.4"),
        (b"GET /health HTTP/1.1\r\n\r\n", "HTTP port"),
        (b"\x16\x03\x01\x02\x00", "TLS"),
        (frame(LOGON).replace(b"\x01", b"|"), "SOH"),
        (frame(LOGON)[:-4] + b"999\x01", "CheckSum(10) should be"),
        (b"8=FIX.4.2\x019=9999999\x01", "max_message_bytes"),
    ],
)
async def test_the_usual_first_mistakes_are_named(data, words):
    rig = Rig()
    client = rig.connect()
    client.send_raw(data)
    assert client.closed
    assert words in rig.gateway.monitor.refusals[0].text


async def test_a_health_probe_logs_no_warning_but_half_a_logon_does(caplog):
    rig = Rig()
    rig.connect().drop()
    idle, halting = rig.connect(), rig.connect()
    halting.send_raw(halting.encode(LOGON)[:-3])
    rig.advance(9.9)
    assert not idle.closed
    rig.advance(0.2)
    assert idle.closed and halting.closed
    (warning,) = [record for record in caplog.records if record.levelno >= logging.WARNING]
    assert "no whole Logon came within 10 s" in warning.getMessage()


async def test_a_second_connection_leaves_the_first_unharmed():
    rig = Rig()
    first, second = rig.log_on(), rig.connect()
    second.send(LOGON + "141=Y|")
    second.drop()
    first.send("35=1|112=x|")
    assert (second.received, first.take()) == (b"", ["35=0|34=2|112=x|"])


@pytest.mark.parametrize(
    ("comp_id", "extra", "admitted"),
    [
        ("B1", "554=s3cret|", True),
        ("B1", "95=6|96=s3cret|", True),
        ("B1", "554=wrong\xe9|", False),
        ("B1", "", False),
        ("B2", "554=s3cret|", False),
    ],
)
async def test_listed_sessions_and_passwords(comp_id, extra, admitted):
    rig = Rig(listed={"B1": SessionConfig(password="s3cret")})
    client = rig.connect(comp_id)
    client.send(LOGON + extra)
    assert (bool(client.take()), client.closed) == (admitted, not admitted)
    assert not any("s3cret" in notice.text for notice in rig.notices)


async def test_numbers_outlive_the_connection_until_a_reset():
    rig = Rig()
    rig.log_on().drop()
    client = rig.connect()
    client.send(LOGON, 1)
    assert client.take_with_text() == "35=5|34=2|58=MsgSeqNum too low, expecting 2 but received 1|"
    assert client.closed
    client = rig.connect()
    client.send(LOGON, 2)
    assert client.take() == ["35=A|34=3|98=0|108=30|"]
    client.send(LOGON + "141=Y|", 1)
    client.send("35=1|112=x|", 2)
    assert client.take() == ["35=A|34=1|98=0|108=30|141=Y|", "35=0|34=2|112=x|"]


@pytest.mark.parametrize(("number", "confirms"), [(1, False), (1, True), (7, True)])
async def test_reset_on_logon_is_announced_and_its_confirmation_is_not_answered(number, confirms):
    rig = Rig(defaults=SessionConfig(reset_on_logon=True))
    rig.log_on().drop()
    client = rig.connect()
    client.send(LOGON, number)
    assert client.take() == ["35=A|34=1|98=0|108=30|141=Y|"]
    if confirms:
        client.send(LOGON + "141=Y|", 1)
    client.send("35=1|112=x|", 2)
    assert client.take() == ["35=0|34=2|112=x|"]
    client.send(LOGON + "141=Y|", 1)
    assert client.take() == ["35=A|34=1|98=0|108=30|141=Y|"]


async def test_a_logon_numbered_too_high_is_answered_before_the_gap_is_asked_for():
    client = Rig().connect()
    client.send(LOGON, 5)
    assert client.take() == ["35=A|34=1|98=0|108=30|", "35=2|34=2|7=1|16=0|"]
    client.send("35=4|43=Y|123=Y|36=5|", 1)
    client.send("35=1|112=x|", 6)
    assert client.take() == ["35=0|34=3|112=x|"]


async def test_no_heartbeat_takes_number_one_ahead_of_the_logon_reply():
    rig = Rig()
    rig.log_on().drop()
    rig.advance(3600)
    client = rig.connect()
    rig.advance(9)
    client.send("35=A|98=0|108=1|141=Y|")
    rig.advance(1)
    assert client.take() == ["35=A|34=1|98=0|108=1|141=Y|", "35=0|34=2|"]


async def test_changing_version_needs_a_reset():
    rig = Rig()
    rig.log_on().drop()
    client = rig.connect(version="FIX.4.4")
    client.send(LOGON, 2)
    assert "to change version" in rig.gateway.monitor.refusals[0].text
    rig.log_on(version="FIX.4.4", extra="141=Y|")
    assert rig.sessions["B1"].fix44


async def test_next_expected_number_brings_what_was_missed():
    rig = Rig()
    rig.log_on(version="FIX.4.4").drop()
    rig.sessions["B1"].send("8", "11=a\x01")
    client = rig.connect(version="FIX.4.4")
    client.send(LOGON + "789=2|", 2)
    assert client.take() == [
        "35=A|34=3|98=0|108=30|789=3|",
        "35=8|34=2|43=Y|11=a|",
        "35=4|34=3|43=Y|123=Y|36=4|",
    ]


async def test_the_answering_next_expected_number_shows_a_gap():
    client = Rig().connect(version="FIX.4.4")
    client.send(LOGON + "789=1|", 5)
    assert client.take() == ["35=A|34=1|98=0|108=30|789=1|", "35=2|34=2|7=1|16=0|"]


async def test_limits_on_sessions_and_on_connections_not_logged_on():
    rig = Rig(max_sessions=1, max_pending_connections=2)
    rig.log_on("B1")
    waiting = [rig.connect("B2") for _ in range(3)]
    rig.scheduler.flush()
    assert [client.closed for client in waiting] == [False, False, True]
    waiting[0].send(LOGON)
    assert waiting[0].closed
    first, second = rig.said("refused")
    assert "max_pending_connections" in first and "max_sessions" in second


@pytest.mark.parametrize(
    ("digits", "text"),
    [(0, "20"), (3, "20.001"), (6, "20.001002"), (9, "20.001002003")],
)
async def test_timestamp_precision(digits, text):
    rig = Rig(defaults=SessionConfig(timestamp_digits=digits))
    rig.now_ns += 1_002_003
    client = rig.connect()
    client.send(LOGON, sent=stamp(rig.now_ns))
    assert f"|52=20140513-16:53:{text}|" in client.take_one(hide=())
    assert rig.sessions["B1"].timestamp(rig.now_ns) == f"20140513-16:53:{text}"


async def test_only_the_sub_ids_of_a_logon_outlast_its_answer():
    client = Rig().connect()
    client.send("35=A|50=DESK|115=CLIENT|98=0|108=30|")
    client.order("a")
    assert client.take() == ["35=A|34=1|57=DESK|128=CLIENT|98=0|108=30|", "35=8|34=2|57=DESK|11=a|"]
