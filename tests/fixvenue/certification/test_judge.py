import pytest

from fixvenue.certification.judge import Judge
from fixvenue_gateway.codec import encode
from fixvenue_gateway.faults import CUT
from fixvenue_gateway.notices import Notice, NoticeKind

LOGON = ["in 35=A|34=1|108=30", "out 35=A|34=1", "logon"]
ORDER = "in 35=D|34=2|11=a|38=100"
REPLACE = [ORDER, "in 35=G|34=3|11=b|41=a"]
# The venue asks for messages 2 and 3 again, having had 4.
ASKED = [ORDER, "in 35=0|34=3", "in 35=0|34=4", "out 35=2|34=2|7=2|16=0"]
AGAIN = "43=Y|122=20260105-15:00:00"


def judge(*lines, **settings):
    judge = Judge()
    for line in [*LOGON, *lines]:
        if judge.connected:
            vars(judge).update(settings)
        kind, _, text = line.partition(" ")
        if text.startswith("35="):
            text = encode("FIX.4.2", f"{text}|".replace("|", "\x01")).decode()
        if kind == "garble":
            kind, text = "out", text.replace("35=8", "35=9")
        judge.hear(Notice(NoticeKind(kind), "B", text, 0))
    return judge


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ([ORDER, "in 35=F|34=3|11=a|41=a"], "reused ClOrdID(11): a was already used in message 2"),
        ([*REPLACE, "out 35=8|34=2|150=5|11=b|41=a", "in 35=F|34=4|11=c|41=a"], "a was replaced"),
        ([*REPLACE, "out 35=9|34=2|11=b|41=a", "in 35=F|34=4|11=c|41=b"], "b was a request that"),
        (["out 35=8|34=2|150=0", "in 35=j|34=2|45=2|58=eh"], "valid report (number 2): eh"),
        (["out 35=8|34=2|17=X", "in 35=Q|34=2|17=X"], "rejected a valid report (number 2)"),
        (["in 35=Q|34=2|17=X"], "a DontKnowTrade that names no message of the venue's"),
        (["garble 35=8|34=2", "in 35=3|34=2|45=2"], "message 2, which the venue garbled"),
        (["unsent 35=8|34=2", "in 35=3|34=2|45=2"], "message 2, which never reached it"),
        (["in 35=0|34=3"], "MsgSeqNum(34) is 3 where 2 was due"),
        (["missed_heartbeat nothing received for 36.0 s"], "missed heartbeat"),
        (["disconnect disconnected: the connection was lost"], "the connection was lost"),
        ([ORDER, "out 35=j|34=2|45=2|372=D|58=no"], "rejected message 2 (NewOrderSingle): no"),
        (["in 35=V|34=2", "out 35=3|34=2|45=2|372=V|58=no"], "2 (MarketDataRequest): no"),
        (["garbled dropped 9 garbled bytes"], "the venue dropped 9 garbled bytes"),
        ([*ASKED, f"in 35=4|34=2|{AGAIN}|123=Y|36=6"], "the next unused number is 5"),
        ([*ASKED, f"in 35=4|34=2|{AGAIN}|123=Y|36=2"], "not above its own number"),
        ([*ASKED, f"in 35=4|34=3|{AGAIN}|123=Y|36=5"], "numbered 3, which leaves out 2"),
        ([*ASKED, f"in 35=4|34=5|{AGAIN}|123=Y|36=6"], "numbered 5, which leaves out 2"),
        ([*ASKED, "in 35=4|34=2|123=Y|36=5"], "PossDupFlag(43) must be Y"),
        ([*ASKED, "in 35=4|34=2|36=5"], "GapFillFlag(123) must be Y"),
        ([*ASKED, ORDER], "used again without PossDupFlag(43)=Y"),
        ([*ASKED, f"{ORDER}|43=Y"], "OrigSendingTime(122) is required"),
        ([*ASKED, f"{ORDER}0|{AGAIN}"], "message 2 is not what it was the first time"),
        ([*ASKED, f"{ORDER}|{AGAIN}", f"in 35=0|34=3|{AGAIN}"], "to be covered by a gap fill"),
        (["unsent 35=8|34=2", "out 35=0|34=3", "in 35=2|34=2|7=3|16=0"], "has not had 2"),
        (["unsent 35=8|34=2", "in 35=A|34=1|141=Y", "out 35=A|34=1"], "the client reset the"),
        (["unsent 35=8|34=2", "in 35=A|34=2", "out 35=A|34=1"], "reset_on_logon setting reset"),
    ],
)
def test_an_offence_is_named(lines, reason):
    assert reason in judge(*lines).offence.reason


@pytest.mark.parametrize(
    "lines",
    [
        [*ASKED, f"in 35=4|34=2|{AGAIN}|123=Y|36=5", "in 35=0|34=5"],
        [*ASKED, f"in 35=D|34=2|38=100|11=a|{AGAIN}", f"in 35=4|34=3|{AGAIN}|123=Y|36=4"],
        [*REPLACE, "in 35=F|34=4|11=c|41=a"],
        [*REPLACE, "in 35=F|34=4|11=c|41=b"],
        [*REPLACE, "unsent 35=8|34=2|150=5|11=b|41=a", "in 35=F|34=4|11=c|41=a"],
        [ORDER, "in 35=D|34=3|97=Y|11=a|38=100", "in 35=H|34=4|11=a"],
        ["in 35=A|34=7", "out 35=2|34=2|7=2", f"in 35=4|34=2|{AGAIN}|123=Y|36=8", "in 35=0|34=8"],
        [ORDER, "in 35=A|34=1|141=Y", "out 35=A|34=1", "in 35=0|34=2"],
    ],
)
def test_what_the_standard_allows_is_no_offence(lines):
    verdict = judge(*lines)
    assert verdict.offence is None
    assert not verdict.owed


def test_a_short_interval_may_be_late_once_but_not_twice_running():
    late = ["in 35=A|34=1|108=1", "out 35=1|34=2|112=TEST", "missed_heartbeat late"]
    late += ["in 35=0|34=2|112=TEST"]
    assert judge(*late, "in 35=0|34=3", "missed_heartbeat late").offence is None
    assert "missed heartbeat" in judge(*late, "missed_heartbeat late").offence.reason


def test_reports_wait_for_the_request_that_came_before_them():
    eager = judge(ORDER, "out 35=8|34=2|150=0", "in 35=F|34=3|11=b|41=a", "out 35=8|34=3|150=4")
    assert eager.take_reports() == []
    for exec_type in "04":
        eager.requests.popleft()
        assert [report[150] for report in eager.take_reports()] == [exec_type]


def test_a_report_counts_once_however_often_it_is_sent():
    fill = "35=8|34=2|150=2"
    lost = [f"unsent {fill}", "out 35=8|34=3|97=Y|150=2"]
    assert list(judge(*lost).missed) == [2]
    recovered = judge(*lost, f"out {fill}|{AGAIN}")
    assert (len(recovered.take_reports()), recovered.missed) == (1, {})


def test_a_heartbeat_is_an_answer_only_to_a_test_request_that_is_open():
    lines = ["out 35=1|34=2|112=T", "in 35=0|34=2|112=T"]
    assert judge(*lines).idle_heartbeats == 0
    assert judge(*lines, "in 35=0|34=3|112=T", "in 35=0|34=4|112=Monday").idle_heartbeats == 2


def test_asking_for_data_or_status_is_no_request_even_if_the_venue_does_not_serve_it():
    asking = ["in 35=V|34=2", "in 35=H|34=3|11=a", "out 35=8|34=2|20=3|150=8", "in 35=AN|34=4"]
    verdict = judge(*asking, "out 35=j|34=3|45=4|372=AN")
    assert (verdict.offence, list(verdict.requests), verdict.take_reports()) == (None, [], [])


@pytest.mark.parametrize(
    ("logon", "is_wrong"), [("34=1|141=Y", True), ("34=1", True), ("34=3", False), ("34=9", False)]
)
def test_a_client_that_is_told_to_carry_on_may_not_go_back(logon, is_wrong):
    lines = [ORDER, f"disconnect disconnected: {CUT}", f"in 35=A|{logon}"]
    assert judge(*lines).offence is None
    offence = judge(*lines, must_carry_on=True).offence
    assert bool(offence and "was to carry on from 3" in offence.reason) == is_wrong


def test_leave_to_disconnect_ends_at_the_next_logon():
    verdict = judge()
    verdict.may_disconnect = True
    for kind in ("disconnect", "logon"):
        verdict.hear(Notice(NoticeKind(kind), "B", "", 0))
    assert verdict.offence is None
    verdict.hear(Notice(NoticeKind.DISCONNECT, "B", "disconnected: lost", 0))
    assert verdict.offence.reason == "the session was disconnected: lost"
