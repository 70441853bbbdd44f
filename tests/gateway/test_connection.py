import pytest

from fixvenue_exchange.tasks import INBOX_LIMIT
from tests.support.loop import idle
from tests.support.wire import ORDER, Rig, frame


@pytest.fixture
async def rig():
    return Rig()


@pytest.fixture
async def client(rig):
    return rig.log_on()


async def test_messages_split_at_every_byte(client):
    for cut in range(1, 160):
        data = client.encode(f"35=D|11=n{cut}|{ORDER}") + client.encode("35=0|")
        client.send_raw(data[:cut])
        client.send_raw(data[cut:])
        assert client.take() == [f"35=8|34={cut + 1}|11=n{cut}|"]


async def test_a_whole_session_one_byte_at_a_time(rig):
    client = rig.connect()
    data = client.encode("35=A|98=0|108=30|") + b"8=FI8=junk" + client.encode("35=1|112=x|")
    for byte in data:
        client.send_raw(bytes([byte]))
    assert client.take() == ["35=A|34=1|98=0|108=30|", "35=0|34=2|112=x|"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-4] + b"256\x01",
        lambda data: data[:-4] + b"7\x01",
        lambda data: data.replace(b"\x019=5", b"\x019=3"),
        lambda data: data.replace(b"\x019=", b"\x019=x"),
        lambda data: b"35=1\x01" + data.replace(b"35=1\x01", b"", 1)[10:],
        lambda data: frame("34=2|35=1|112=x|"),
        lambda data: frame("35=1|34=2|4x9=B1|"),
        lambda data: frame("35=1|34=2||"),
        lambda data: frame("35=5|34=2|354=9|355=short|"),
    ],
)
async def test_a_garbled_message_is_dropped_and_uses_no_number(rig, client, spoil):
    client.send_raw(spoil(client.encode("35=1|112=x|", 2)) + client.encode("35=1|112=y|", 2))
    assert client.take() == ["35=0|34=2|112=y|"]
    assert rig.said("garbled")


async def test_an_overstated_length_takes_the_next_message_with_it(client):
    long = client.encode("35=1|112=x|", 2).replace(b"\x019=5", b"\x019=7")
    client.send_raw(long + client.encode("35=1|112=y|", 2) + client.encode("35=1|112=z|", 2))
    assert client.take() == ["35=0|34=2|112=z|"]


async def test_a_data_field_may_hold_soh_and_a_checksum(rig, client):
    text = "a|10=000|8=FIX.4.2|9=5|"
    for _ in range(5):
        client.send(f"35=D|11=a|{ORDER}354={len(text)}|355={text}|")
    assert [request.get(355) for request in rig.requests] == [text.replace("|", "\x01")] * 5


async def test_bytes_over_127_come_back_unchanged(client):
    name = "\xff\xfe\x80" * 300
    for number in range(2, 7):
        client.order(name)
        assert client.take() == [f"35=8|34={number}|11={name}|"]


@pytest.mark.parametrize("warm", [0, 5])
async def test_an_oversized_message_ends_the_connection(warm):
    client = Rig(max_message_bytes=256).log_on()
    for _ in range(warm):
        client.order("a")
    client.order("a" * 200)
    assert "over 256 bytes" in client.take(hide=())[-1]
    assert client.closed


async def test_input_from_a_dead_connection_never_reaches_the_next(rig, client):
    client.order("held", 4)
    half = client.encode(f"35=D|11=half|{ORDER}", 2)
    client.send_raw(half[:40])
    client.drop()
    again = rig.log_on(number=2)
    client.connection.receive(half[40:])
    again.send_raw(half[40:])
    again.order("a")
    assert [request.get(11) for request in rig.requests] == ["a"]


async def test_a_half_closed_client_still_gets_its_answers(client):
    client.connection.receive(client.encode(f"35=D|11=a|{ORDER}"))
    client.connection.end_of_input()
    assert (client.take(), client.closed) == (["35=8|34=2|11=a|"], True)


async def test_heartbeat_then_test_request_then_close(rig, client):
    heard = []
    for second in range(1, 80):
        rig.advance(1)
        heard += [(second, message) for message in client.take()]
        if client.closed:
            break
    assert heard == [(30, "35=0|34=2|"), (36, "35=1|34=3|112=TEST|")]
    assert second == 72
    assert len(rig.said("missed_heartbeat")) == 1


async def test_an_answered_test_request_brings_heartbeats_back(rig, client):
    rig.advance(37)
    client.send("35=0|112=TEST|")
    client.take()
    rig.advance(29)
    assert client.take() == ["35=0|34=4|"]


async def test_an_interval_of_zero_means_no_heartbeats(rig):
    client = rig.connect()
    client.send("35=A|98=0|108=0|")
    rig.advance(10_000)
    assert (len(client.take()), client.closed) == (1, False)


@pytest.mark.parametrize("quiet_s", [0, 37])
async def test_no_false_timeout_when_the_venue_itself_stalls(rig, client, quiet_s):
    rig.advance(quiet_s)
    rig.now_ns += 500 * 10**9 if not quiet_s else 36 * 10**9
    rig.gateway.tick()
    rig.scheduler.flush()
    client.send("35=1|112=x|")
    assert client.take()[-1].endswith("112=x|")
    assert not client.closed


async def test_a_full_queue_pauses_the_socket_and_loses_nothing(rig, client):
    count = INBOX_LIMIT + 10
    client.connection.receive(b"".join(client.encode(f"35=D|11=a|{ORDER}") for _ in range(count)))
    assert (client.reading, len(rig.requests)) == (False, INBOX_LIMIT)
    rig.advance(100)  # all this while it is the venue that does not read
    await idle()
    assert (client.reading, len(rig.requests), client.closed) == (True, count, False)


async def test_a_client_that_stops_reading_is_cut_off_and_slows_nobody():
    rig = Rig(max_unsent_bytes=1000)
    slow, other = rig.log_on("SLOW"), rig.log_on("OTHER")
    slow.connection.block(True)
    slow.unsent_bytes = 1000
    slow.order("a")
    assert not slow.aborted
    slow.unsent_bytes = 1001
    slow.order("b")
    assert slow.aborted
    slow.drop()
    assert "max_unsent_bytes" in rig.sessions["SLOW"].last_disconnect
    other.order("c")
    assert other.take() == ["35=8|34=2|11=c|"]


async def test_a_closed_connection_that_will_not_drain_is_aborted(rig, client):
    client.send("35=5|")
    assert (client.closed, client.aborted) == (True, False)
    rig.advance(2.1)
    assert client.aborted


async def test_callbacks_follow_logon_and_disconnect_once_each(rig):
    calls = []
    rig.gateway.sessions.on_logon.append(lambda session: calls.append(("on", session.connected)))
    rig.gateway.sessions.on_disconnect.append(
        lambda session: calls.append(("off", session.connected))
    )
    client = rig.log_on()
    client.send("35=A|98=0|108=30|141=Y|", 1)
    client.send("35=5|", 2)
    client.drop()
    assert calls == [("on", True), ("off", False)]
