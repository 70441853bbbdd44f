import struct
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue.pitch import decode_pitch
from fixvenue_exchange.events import Added, Deleted
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.feed.clients import BULK_WINDOW_BYTES
from fixvenue_marketdata.feed.images import ORDERS_PER_SECOND
from tests.support.feed import (
    TEN_AM,
    Rig,
    definition_request,
    framed,
    gap_request,
    login,
    spin_request,
    state,
)

HEARTBEAT = struct.pack("<HBBI", 8, 0, 0, 0)
LOGINS = {b"0001FIRM": b"secret    "}
either_server = pytest.mark.parametrize("connect", [Rig.gap_client, Rig.spin_client])


def logged_in(peer):
    assert peer.ask(login())[0].status == "A"
    return peer


def order(order_id):
    return Added(order_id, True, 100, 10_000)


def summary(messages):
    return [(m.kind, m.about_sequence, m.count, m.status) for m in messages if m.kind != "time"]


@either_server
@pytest.mark.parametrize(
    ("attempt", "status"),
    [
        (login(password="secret"), "A"),
        (login(password="Secret"), "N"),
        (login(username="ELSE", password="secret"), "N"),
        (login(sub_id="0002", password="secret"), "S"),
    ],
)
def test_a_failed_login_is_answered_and_closed(connect, attempt, status, caplog):
    peer = connect(Rig(logins=LOGINS))
    assert peer.ask(attempt)[0].status == status
    assert peer.closed == (status != "A")
    assert "ecret" not in caplog.text


@either_server
def test_a_session_is_in_use_until_its_connection_ends(connect):
    rig = Rig()
    first = logged_in(connect(rig))
    assert connect(rig).ask(login())[0].status == "B"
    assert not first.closed
    first.hang_up()
    logged_in(connect(rig))


@either_server
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gap_request(1, 1), "is not a Login"),
        (framed(0x01, b"short"), "has only 7 bytes"),
        (bytes(8), "less than the header's own"),
        (struct.pack("<HBBI", 10, 1, 0, 0) + b"\x00\x01", "does not fit"),
        (struct.pack("<HBBI", 10, 2, 0, 0) + b"\x02\x01", "counts 2 messages but has 1"),
    ],
)
def test_anything_but_a_login_closes_without_an_answer(connect, data, cause, caplog):
    peer = connect(Rig())
    assert (peer.ask(data), peer.closed) == ([], True)
    assert cause in caplog.text


def test_requests_may_be_split_anywhere_and_unknown_types_are_skipped():
    peer = Rig().gap_client()
    for byte in login() + framed(0x7F, b"new") + HEARTBEAT + gap_request(1, 2):
        peer.send(bytes([byte]))
    assert [(m.kind, m.status) for m in peer.read()] == [
        ("login_response", "A"),
        ("gap_response", "A"),
    ]


@either_server
def test_two_missed_heartbeats_end_a_connection(connect):
    rig = Rig()
    peer = logged_in(connect(rig))
    rig.pass_seconds(10)
    peer.send(HEARTBEAT)
    rig.pass_seconds(10)
    assert not peer.closed
    rig.pass_seconds()
    assert peer.closed


def test_the_gap_destination_is_silent_unless_somebody_is_logged_in():
    rig = Rig()
    peer = rig.gap_client()
    rig.pass_seconds(2)
    assert (rig.resent, peer.unread) == ([], b"")
    logged_in(peer)
    rig.pass_seconds(2)
    assert (rig.resent, peer.unread) == ([HEARTBEAT] * 2, HEARTBEAT)
    peer.hang_up()
    rig.pass_seconds(2)
    assert len(rig.resent) == 2


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(1, 130), max_size=8), st.integers(0, 700), st.integers(0, 100))
def test_a_gap_request_gets_exactly_its_messages_or_is_out_of_range(batches, first, count):
    rig = Rig(history=200)
    for size in batches:
        rig.publish(*map(order, range(size)))
    sent = rig.opening + rig.take()
    (response,) = logged_in(rig.gap_client()).ask(gap_request(first, count))
    wanted = [m for m in sent[-200:] if first <= m.sequence < first + count]
    in_range = 0 < count == len(wanted)
    assert summary([response]) == [("gap_response", first, count, "A" if in_range else "O")]
    assert decode_pitch(b"".join(rig.resent)) == (wanted if in_range else [])
    assert all(len(datagram) <= 1472 for datagram in rig.resent)


def test_gap_requests_that_are_refused():
    rig = Rig()
    peer = logged_in(rig.gap_client())
    answers = peer.ask(gap_request(1, 101) + gap_request(1, 1, unit=2))
    assert ([(m.unit, m.status) for m in answers], rig.resent) == ([(1, "C"), (2, "I")], [])
    rig.pass_seconds()
    answers = peer.ask(gap_request(1, 1) * 2001)
    assert [m.status for m in answers[-2:]] == ["A", "S"]
    rig.pass_seconds()
    assert peer.ask(gap_request(1, 1))[0].status == "A"


def test_todays_allowances_are_by_second_minute_and_day_and_outlast_a_connection():
    rig = Rig()
    rig.publisher.gap_proxy.follow_rules(2026)

    def spend_a_minute():
        statuses = Counter()
        for _ in range(6):
            peer = logged_in(rig.gap_client())
            statuses.update(m.status for m in peer.ask(gap_request(9, 1) * 321))
            peer.hang_up()
            rig.pass_seconds()
        rig.pass_seconds(54)
        return statuses

    assert spend_a_minute() == {"O": 1500, "S": 4, "M": 422}
    for _ in range(65):
        spend_a_minute()
    assert spend_a_minute() == {"O": 1000, "S": 3, "D": 923}


def test_sequence_numbers_roll_over_to_one():
    rig = Rig(history=4)
    rig.publisher.sequencer.next_position = 2**32 - 2
    rig.publish(*map(Deleted, range(3)))
    rig.publish(Deleted(3))
    sent = rig.take()
    assert [m.sequence for m in sent] == [2**32 - 2, 2**32 - 1, 1, 2]
    logged_in(rig.gap_client()).ask(gap_request(2**32 - 1, 2) + gap_request(2, 1))
    assert decode_pitch(b"".join(rig.resent)) == sent[1:]
    assert rig.spin_client().ask(login() + spin_request(2**32 - 1))[2].about_sequence == 2


def test_a_spin_is_the_time_the_statuses_and_the_orders():
    rig = Rig()
    rig.publish(state(halted=True))
    rig.add(order(2), order(1))
    rig.publish(state(), symbol="ZWZZT", at=TEN_AM + 3 * SECOND)
    peer = rig.spin_client()
    assert summary(peer.ask(login()))[1] == ("spin_image_available", 7, 0, "")
    response, *image, finished = peer.ask(spin_request(7))
    assert summary([response, finished]) == [
        ("spin_response", 7, 2, "A"),
        ("spin_finished", 7, 0, ""),
    ]
    assert [(m.kind, m.symbol, m.seconds or m.status or int(m.order_id)) for m in image] == [
        ("time", "", 36_003),
        ("trading_status", "ZVZZT", "H"),
        ("add", "ZVZZT", 2),
        ("add", "ZVZZT", 1),
        ("trading_status", "ZWZZT", "T"),
    ]


@pytest.mark.parametrize(("asked", "served"), [(10, 10), (11, 12), (26, 26), (6, 8), (0, 8)])
def test_a_spin_is_of_one_of_the_last_ten_announcements(asked, served):
    rig = Rig()
    peer = logged_in(rig.spin_client())
    for second in range(12):
        rig.add(order(2 * second), order(2 * second + 1))
        peer.send(HEARTBEAT)
        rig.pass_seconds()
    assert [m.about_sequence for m in peer.read()] == list(range(4, 27, 2))
    rig.add(order(99))
    answer = peer.ask(spin_request(asked))
    assert summary(answer[:1]) == [("spin_response", served, served - 2, "A")]
    assert [int(m.order_id, 36) for m in answer if m.kind == "add"] == list(range(served - 2))


@pytest.mark.parametrize(("asked", "answer"), [(3, (3, 1, "A")), (4, (4, 0, "O"))])
def test_a_request_that_is_ahead_awaits_the_next_image(asked, answer):
    rig = Rig()
    peer = logged_in(rig.spin_client())
    assert peer.ask(spin_request(asked)) == []
    assert peer.ask(spin_request(2))[0].status == "S"
    rig.add(order(1))
    rig.pass_seconds()
    assert summary(peer.read())[1] == ("spin_response", *answer)


def test_a_long_spin_goes_as_fast_as_it_is_read_and_one_at_a_time():
    rig = Rig()
    rig.add(*map(order, range(12_000)))
    peer = logged_in(rig.spin_client())
    peer.send(spin_request(0))
    peer.send(spin_request(0))
    assert len(peer.unread) < BULK_WINDOW_BYTES + 1500
    first = peer.read()
    rest = peer.ask(b"")
    assert [m.status for m in first if m.kind == "spin_response"] == ["A", "S"]
    assert sum(m.kind == "add" for m in first + rest) == 12_000
    assert rest[-1].kind == "spin_finished"


def test_only_changed_symbols_are_imaged_and_only_for_a_client():
    rig = Rig()
    rig.add(order(1), symbol="A")
    rig.add(order(2), symbol="B")
    rig.pass_seconds()
    assert rig.imaged == []
    logged_in(rig.spin_client())
    rig.add(order(3), symbol="B")
    rig.pass_seconds(2)
    assert rig.imaged == ["A", "B", "B"]


def test_a_deep_book_is_imaged_less_often_unless_a_request_waits():
    rig = Rig()
    rig.add(*map(order, range(ORDERS_PER_SECOND)))
    peer = logged_in(rig.spin_client())
    before = ORDERS_PER_SECOND + 2
    rig.publish(state())
    rig.pass_seconds(2)
    assert [m.about_sequence for m in peer.read()] == [before, before + 1]
    rig.publish(state(halted=True))
    peer.send(spin_request(before + 2))
    rig.pass_seconds()
    assert summary(peer.read()[1:2]) == [("spin_response", before + 2, ORDERS_PER_SECOND, "A")]


def test_the_spin_server_defines_every_listed_series():
    chain = [f"ZVZZT301220C{strike:08}" for strike in range(1, 101)]
    peer = logged_in(Rig(chain).spin_client())
    response, *mappings, finished = peer.ask(definition_request())
    assert (response.count, response.status, finished.kind) == (100, "A", "definition_finished")
    assert [m.osi_symbol for m in mappings] == chain
    assert summary(peer.ask(definition_request(1))) == [("definition_response", 0, 0, "O")]


REQUESTS = login() + gap_request(1, 2) + spin_request(2) + definition_request() + HEARTBEAT


@either_server
@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.dictionaries(st.integers(0, len(REQUESTS) - 1), st.integers(0, 255), max_size=4))
def test_mangled_requests_harm_only_their_sender(connect, changes):
    rig = Rig()
    peer = connect(rig)
    peer.ask(bytes(changes.get(at, byte) for at, byte in enumerate(REQUESTS)))
    rig.pass_seconds(11)
    assert peer.closed
    logged_in(connect(rig))
