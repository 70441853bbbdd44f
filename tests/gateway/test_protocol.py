import pytest

from tests.support.wire import ORDER, START_NS, Rig, frame, stamp

AGAIN = f"43=Y|122={stamp(START_NS)}|"


@pytest.fixture
async def rig():
    return Rig()


@pytest.fixture
async def client(rig):
    return rig.log_on()


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ("35=1|112=x|", "35=0|34=3|112=x|"),
        ("35=5|", "35=5|34=3|"),
        ("35=1|", "35=3|34=3|45=3|371=112|372=1|373=1|"),
        ("35=E|", "35=j|34=3|45=3|372=E|380=3|"),
    ],
)
async def test_answers_wait_for_the_reports_of_earlier_requests(client, fields, answer):
    client.send_raw(client.encode(f"35=D|11=a|{ORDER}") + client.encode(fields))
    assert client.take() == ["35=8|34=2|11=a|", answer]


async def test_one_read_gives_one_write(client):
    client.send_raw(b"".join(client.encode(f"35=D|11={n}|{ORDER}") for n in range(50)))
    assert (len(client.take()), client.writes) == (50, 2)


async def test_a_gap_is_asked_for_once_and_held_messages_go_in_order(client):
    client.order("c", 4)
    client.order("d", 5)
    assert client.take() == ["35=2|34=2|7=2|16=0|"]
    for number, name in enumerate("abcd", 2):
        client.order(name, number, AGAIN)
    assert client.take() == [f"35=8|34={n}|11={name}|" for n, name in enumerate("abcd", 3)]
    client.order("f", 7)
    assert client.take() == ["35=2|34=7|7=6|16=0|"]


async def test_too_many_behind_a_gap_end_the_connection():
    client = Rig(max_held_messages=2).log_on()
    for number in (3, 4, 5):
        client.order("a", number)
    assert "max_held_messages" in client.take(hide=())[-1]
    assert client.closed


async def test_a_gap_in_both_directions_at_once(client):
    client.order("a")
    client.take()
    client.send("35=2|7=2|16=0|", 5)
    assert client.take() == ["35=8|34=2|43=Y|11=a|", "35=2|34=3|7=3|16=0|"]
    client.send(f"35=4|{AGAIN}123=Y|36=5|", 3)
    client.send(f"35=2|{AGAIN}7=2|16=0|", 5)
    client.send("35=1|112=x|", 6)
    assert client.take() == ["35=0|34=4|112=x|"]


async def test_a_duplicate_gap_fill_is_ignored(client):
    client.send("35=4|43=Y|123=Y|36=9|", 2)
    client.order("a", 9)
    client.send("35=4|43=Y|123=Y|36=9|", 2)
    client.order("b", 10)
    assert client.take() == ["35=8|34=2|11=a|", "35=8|34=3|11=b|"]


async def test_a_gap_fill_skips_held_messages_that_it_covers(client):
    client.order("skipped", 3)
    client.order("kept", 4)
    client.send("35=4|43=Y|123=Y|36=4|", 2)
    assert client.take()[1:] == ["35=8|34=3|11=kept|"]


async def test_too_low_ends_the_connection(client):
    client.order("a", 1)
    assert client.take_with_text() == "35=5|34=2|58=MsgSeqNum too low, expecting 2 but received 1|"
    assert client.closed


async def test_duplicates_need_an_honest_original_time(client):
    client.order("a", 1, "43=Y|")
    client.send("35=1|112=x|", 2)
    assert client.take() == ["35=3|34=2|45=1|371=122|372=D|373=1|", "35=0|34=3|112=x|"]
    client.order("a", 1, f"43=Y|122={stamp(START_NS + 10**6)}|")
    assert client.take() == ["35=3|34=4|45=1|372=D|373=10|", "35=5|34=5|"]


async def test_reset_mode_ignores_its_own_number_and_never_goes_back(client):
    client.send("35=4|36=20|", 0)
    client.send("35=4|36=19|", 20)
    client.send("35=1|112=x|", 20)
    assert client.take() == ["35=3|34=2|45=20|372=4|373=5|", "35=0|34=3|112=x|"]


@pytest.mark.parametrize("number", [1, 2, 99])
async def test_logout_is_answered_whatever_its_number(rig, client, number):
    client.send_raw(client.encode("35=5|", number) + client.encode(f"35=D|11=a|{ORDER}", 3))
    assert (client.take(), client.closed, rig.requests) == (["35=5|34=2|"], True, [])


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ({"sender": "B2"}, 9),
        ({"target": "NYSE"}, 9),
        ({"sent": stamp(START_NS - 120_001 * 10**6)}, 10),
        ({"sent": stamp(START_NS + 120_001 * 10**6)}, 10),
    ],
)
async def test_wrong_names_and_stale_times_are_rejected_and_logged_out(client, header, code):
    client.send(f"35=D|11=a|{ORDER}", **header)
    assert client.take() == [f"35=3|34=2|45=2|372=D|373={code}|", "35=5|34=3|"]
    assert not client.closed
    client.send("35=5|")
    assert (client.take(), client.closed) == ([], True)


async def test_a_time_at_the_edge_of_the_tolerance_passes(client):
    for offset_s in (-120, 120):
        client.send(f"35=D|11=a|{ORDER}", sent=stamp(START_NS + offset_s * 10**9))
    assert client.take() == ["35=8|34=2|11=a|", "35=8|34=3|11=a|"]


async def test_the_wrong_version_is_logged_out_and_closed_after_two_seconds(rig, client):
    client.version = "FIX.4.4"
    client.send("35=0|")
    rig.advance(1.9)
    assert (client.take(), client.closed) == (["35=5|34=2|"], False)
    rig.advance(0.2)
    assert client.closed


async def test_a_message_with_no_number_is_logged_out(client):
    client.send_raw(frame(f"35=0|49=B1|56=BATS|52={stamp(START_NS)}|"))
    assert "MsgSeqNum(34) is required" in client.take_with_text()


@pytest.mark.parametrize("fields", ["35=3|45=1|58=no\nway|", "35=j|45=1|372=8|380=0|58=no\nway|"])
async def test_a_clients_reject_is_logged_and_not_answered(client, caplog, fields):
    client.send(fields)
    client.send("35=1|112=x|")
    assert client.take() == ["35=0|34=2|112=x|"]
    assert "the client rejected message 1: 'no\\nway'" in caplog.text


async def test_routing_tags_come_back_reversed_on_reports_and_rejects(client):
    client.order("a", extra="115=X|116=Y|144=Z|")
    client.send("35=1|128=X|129=|145=Z|112=x|")
    assert client.take() == [
        "35=8|34=2|128=X|129=Y|145=Z|11=a|",
        "35=3|34=3|115=X|144=Z|45=3|371=129|372=1|373=4|",
    ]


async def test_a_failing_handler_is_logged_and_answered(rig, client, caplog):
    rig.gateway.sessions.handlers["D"] = lambda session, message: 1 / 0
    client.order("a")
    assert client.take() == ["35=j|34=2|45=2|372=D|379=a|380=0|"]
    assert "ZeroDivisionError" in caplog.text


async def test_observers_hear_everything_in_order(rig, client):
    client.send_raw(client.encode("35=1|112=x|") + b"junk" + client.encode("35=5|"))
    kinds = " ".join(notice.kind for notice in rig.notices)
    assert kinds == "in out logon in out garbled in out disconnect"
    assert (rig.gateway.monitor.messages_in, rig.gateway.monitor.messages_out) == (3, 3)
