import struct

from fixvenue_exchange.events import Added, Deleted
from fixvenue_exchange.listing import Listing
from fixvenue_marketdata.feed.clients import UNSENT_LIMIT_BYTES
from fixvenue_marketdata.feed.mappings import REPEATED_PER_SECOND
from fixvenue_marketdata.feed.publisher import UNTIL_CLEARED
from tests.support.feed import TEN_AM, Rig, state

CALL, PUT = "ZVZZT301220C00010000", "A301220P00002500"


def heartbeat(sequence):
    return struct.pack("<HBBI", 8, 0, 1, sequence)


def beat(rig):
    rig.publisher.heartbeat_due = True
    rig.release()


def test_nothing_is_sent_before_the_release():
    rig = Rig()
    rig.publisher.encoder.observe("ZVZZT", TEN_AM, [Deleted(1)])
    assert rig.sent == []
    rig.release()
    assert [m.kind for m in rig.take()] == ["delete"]


def test_a_heartbeat_carries_the_next_sequence_and_uses_none():
    rig = Rig()
    beat(rig)
    beat(rig)
    assert rig.sent == [heartbeat(3), heartbeat(3)]


def test_a_reset_clears_the_unit_and_the_fault_but_not_the_sequence():
    rig = Rig()
    rig.publish(state())
    rig.take()
    rig.publisher.datagrams_to_drop = UNTIL_CLEARED
    rig.publisher.reset(TEN_AM)
    rig.publish(state())
    assert [(m.sequence, m.kind) for m in rig.take()] == [
        (4, "time"),
        (5, "unit_clear"),
        (6, "trading_status"),
    ]


def test_closing_ends_the_session_without_what_was_never_stored():
    rig = Rig()
    reader = rig.tcp_reader()
    rig.publisher.encoder.observe("ZVZZT", TEN_AM, [Deleted(1)])
    rig.publisher.close(TEN_AM)
    assert [(m.sequence, m.kind) for m in rig.take()] == [(3, "time"), (4, "end_of_session")]
    assert reader.read()[-1].kind == "end_of_session"
    assert reader.closed


def test_a_counted_drop_spares_heartbeats_and_tcp_readers():
    rig = Rig()
    reader = rig.tcp_reader()
    rig.publisher.datagrams_to_drop = 2
    beat(rig)
    assert rig.sent == [heartbeat(3)]
    for order_id in range(3):
        rig.publish(Deleted(order_id))
    assert [m.sequence for m in rig.take()] == [5]
    assert [m.sequence for m in reader.read()] == [3, 4, 5]


def test_a_drop_until_cleared_silences_udp():
    rig = Rig()
    rig.publisher.datagrams_to_drop = UNTIL_CLEARED
    rig.publish(Deleted(1))
    beat(rig)
    assert (rig.sent, rig.publisher.datagrams_dropped) == ([], 2)


def test_a_tcp_reader_learns_its_place_and_then_gets_the_same_blocks():
    rig = Rig()
    reader = rig.tcp_reader()
    rig.publish(*(Deleted(number) for number in range(300)))
    assert reader.unread == heartbeat(3) + b"".join(rig.sent)


def test_a_slow_tcp_reader_is_cut_off_alone(caplog):
    rig = Rig()
    slow, quick = rig.tcp_reader(), rig.tcp_reader()
    slow.unread = bytes(UNSENT_LIMIT_BYTES)
    rig.publish(Deleted(1))
    rig.publish(Deleted(2))
    assert (slow.closed, quick.closed, len(quick.read())) == (True, False, 2)
    assert "16 MiB unread" in caplog.text


def test_a_mapping_precedes_first_use_in_a_block_of_its_own():
    rig = Rig([CALL, PUT])
    rig.publish(Added(1, True, 1, 100), symbol=PUT)
    rig.publish(Added(2, True, 1, 100), symbol=PUT)
    header = struct.pack("<HBBI", 46, 1, 1, 0)
    assert rig.sent[0] == header + b"\x26\x2e000002A     301220P00002500NA       "
    assert [(m.kind, m.symbol) for m in rig.take()[1:]] == [("add", "000002")] * 2


def test_a_feed_symbol_is_never_given_to_another_series():
    rig = Rig([CALL])
    rig.listings[PUT] = Listing(PUT)
    rig.publish(state(), symbol=PUT)
    other = "B301220P00002500"
    rig.listings = {CALL: Listing(CALL), other: Listing(other)}
    rig.publisher.reset(TEN_AM)
    rig.publish(state(), symbol=other)
    rig.pass_seconds()
    assert [(m.symbol, m.osi_symbol) for m in rig.take() if m.kind == "symbol_mapping"] == [
        ("000002", PUT),
        ("000003", other),
        ("000001", CALL),
        ("000003", other),
    ]


def test_a_late_tcp_reader_is_told_of_the_series_in_use():
    rig = Rig([CALL, PUT])
    rig.publish(state(), symbol=PUT)
    assert [m.osi_symbol for m in rig.tcp_reader().read()] == [PUT]


def test_mappings_repeat_at_a_pace_and_come_round_again():
    chain = [f"ZVZZT301220C{strike:08}" for strike in range(1, 2 * REPEATED_PER_SECOND + 2)]
    rig = Rig(chain)
    seconds = []
    for _ in range(4):
        rig.pass_seconds()
        assert len(rig.sent) <= 10
        seconds.append([m.osi_symbol for m in rig.take()])
    assert seconds[0] + seconds[1] + seconds[2] == chain
    assert seconds[3] == seconds[0]
