"""Resends, and the archive behind them: in the store's database, and in a temporary file."""

import pytest

from fixvenue_gateway.config import SessionConfig
from fixvenue_gateway.message_store import SPILL_BYTES
from fixvenue_gateway.send_queue import RESEND_PIECE_MESSAGES
from tests.support.loop import idle
from tests.support.wire import Rig, new_database

FILL = "11=a\x01382=2\x01375=ARCA\x01375=INET\x0158=\xe9\x01"


@pytest.fixture(params=["store", "temporary"])
async def rig(request):
    return Rig(new_database() if request.param == "store" else None)


@pytest.fixture
async def client(rig):
    return rig.log_on()


def pile_up(rig, count, body="11=a\x01"):
    for number in range(count):
        rig.sessions["B1"].send("8", body)
        if number % 300 == 0:
            rig.scheduler.flush()
    rig.scheduler.flush()


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        (1, 0, ["4 1 36=2", "8 2 11=a", "4 3 36=5", "8 5 11=b", "4 6 36=7"]),
        (2, 3, ["8 2 11=a", "4 3 36=4"]),
        (4, 5, ["4 4 36=5", "8 5 11=b"]),
        (5, 999999, ["8 5 11=b", "4 6 36=7"]),
    ],
)
async def test_session_messages_become_gap_fills_within_the_range(client, first, last, expected):
    client.order("a")
    client.send("35=1|112=x|")
    client.send("35=1|")
    client.order("b")
    client.send("35=1|112=y|")
    client.take()
    client.send(f"35=2|7={first}|16={last}|")
    assert client.take() == [
        f"35={kind}|34={number}|43=Y|{'123=Y|' * (kind == '4')}{field}|"
        for kind, number, field in map(str.split, expected)
    ]


@pytest.mark.parametrize(("fields", "tag"), [("7=0|16=0|", 7), ("7=3|16=0|", 7), ("7=2|16=1|", 16)])
async def test_an_impossible_range_is_rejected(client, fields, tag):
    client.order("a")
    client.send(f"35=2|{fields}")
    assert client.take()[1:] == [f"35=3|34=3|45=3|371={tag}|372=2|373=5|"]


async def test_a_fill_made_while_away_is_resent_with_its_group_and_first_time(rig, client):
    client.drop()
    rig.sessions["B1"].send("8", FILL)
    rig.scheduler.flush()
    rig.advance(5)
    again = rig.log_on(number=2)
    again.send("35=2|7=2|16=2|")
    assert again.take(hide=(49, 56)) == [
        "35=8|34=2|43=Y|52=20140513-16:53:25.000|122=20140513-16:53:20.000|"
        + FILL.replace("\x01", "|")
    ]


async def test_a_long_resend_waits_for_the_reader_and_keeps_new_messages_behind_it(rig, client):
    count = 2 * RESEND_PIECE_MESSAGES + 500
    pile_up(rig, count, f"58={'x' * (SPILL_BYTES // 2000)}\x01")
    client.received = b""
    client.connection.block(True)
    client.send("35=2|7=2|16=0|")
    client.order("new")
    await idle()
    assert client.received == b""
    client.connection.block(False)
    rig.scheduler.flush()
    assert 0 < client.received.count(b"\x0143=Y") < count
    await idle()
    numbers = [int(part.split(b"\x01")[0]) for part in client.received.split(b"\x0134=")[1:]]
    assert numbers == list(range(2, count + 3))


async def test_a_disconnect_in_the_middle_of_a_resend(rig, client):
    pile_up(rig, 3 * RESEND_PIECE_MESSAGES)
    client.send("35=2|7=2|16=0|")
    client.drop()
    again = rig.log_on(number=3)
    await idle()
    assert again.take() == []
    again.send("35=2|7=3001|16=0|")
    assert again.take() == ["35=8|34=3001|43=Y|11=a|", "35=4|34=3002|43=Y|123=Y|36=3003|"]


async def test_a_logout_waits_for_the_resend_before_it(rig, client):
    pile_up(rig, 2 * RESEND_PIECE_MESSAGES)
    client.received = b""
    client.send_raw(client.encode("35=2|7=2|16=0|") + client.encode("35=5|"))
    await idle()
    assert client.received.count(b"\x0135=8") == 2 * RESEND_PIECE_MESSAGES
    assert client.closed and b"\x0135=5" in client.received[-90:]


async def test_reused_numbers_resend_the_new_messages(rig, client):
    session = rig.sessions["B1"]
    for name in "abc":
        session.send("8", f"11={name}\x01")
    client.send("35=2|7=4|16=4|")
    session.renumber(None, 3)
    client.order("d")
    session.renumber(None, 7)
    client.order("e")
    client.take()
    client.send("35=2|7=2|16=0|")
    assert client.take() == [
        "35=8|34=2|43=Y|11=a|",
        "35=8|34=3|43=Y|11=d|",
        "35=4|34=4|43=Y|123=Y|36=7|",
        "35=8|34=7|43=Y|11=e|",
    ]


async def test_a_reset_logon_forgets_even_unsaved_messages(rig, client):
    client.drop()
    rig.sessions["B1"].send("8", "11=old\x01")
    again = rig.log_on(extra="141=Y|")
    again.send("35=1|112=x|")
    again.send("35=2|7=1|16=0|")
    assert again.take()[1:] == ["35=4|34=1|43=Y|123=Y|36=3|"]


async def test_nothing_is_written_before_it_is_saved():
    database = new_database()
    rig = Rig(database)
    client = rig.log_on()
    rig.sessions["B1"].send("8", "11=a\x01")
    rig.gateway.release()
    rig.gateway.save()
    assert client.received == b""
    assert database.execute("SELECT max(last) FROM fix_messages").fetchone() == (2,)
    rig.gateway.release()
    assert client.received


async def test_resetting_the_venue_closes_connections_and_empties_the_store():
    database = new_database()
    rig = Rig(database, listed={"B1": SessionConfig()})
    client = rig.log_on()
    client.order("a")
    rig.gateway.disconnect_all("a reset")
    rig.gateway.reset()
    rig.scheduler.flush()
    assert client.closed
    assert database.execute("SELECT count(*) FROM fix_messages").fetchone() == (0,)
    again = rig.connect()
    again.send("35=A|98=0|108=30|")
    assert again.take() == ["35=A|34=1|98=0|108=30|"]
