"""The generator's session and flow, with no sockets."""

from collections import Counter

import pytest

from fixvenue.load.plan import DEFAULT_MIX, Plan
from fixvenue.load.sample import REASON_LIMIT, Sample
from fixvenue.load.schedule import Schedule
from fixvenue.load.session import MESSAGE_LIMIT_BYTES, OF_A_REJECTED_ORDER, Session, SessionLost
from tests.support.acceptor import confirm, decode, encode

STAMP = "20260105-15:00:00.000"


class Bench:
    def __init__(self, mix=None, **terms):
        plan = Plan("127.0.0.1", 1, Schedule(1, 1, 1), mix=mix or {"limit": 1}, **terms)
        self.session, self.sample = Session(plan, 0, "R"), Sample()
        self.session.logged_on = True

    def request(self, due_ns=0, now_ns=0):
        self.kind = self.session.request(due_ns, now_ns, STAMP)
        return self.sent()[0]

    def sent(self):
        messages = decode(self.session.output)
        self.session.output.clear()
        return messages

    def receive(self, data, now_ns=0):
        data = encode(data) if isinstance(data, str) else data
        self.session.receive(data, now_ns, STAMP, self.sample)


@pytest.mark.parametrize("step", [1, 1000])
def test_latency_counts_from_when_it_was_due_to_its_first_real_answer(step):
    bench = Bench()
    name = bench.request(due_ns=1_000_000, now_ns=4_000_000)[11]
    bench.receive(f"35=8|11={name}|150=A|39=A", 4_500_000)
    data = encode(f"35=8|11={name}|150=0|39=0") + encode(f"35=8|11={name}|150=2|39=2")
    for start in range(0, len(data), step):
        bench.receive(data[start : start + step], 5_000_000)
    sample = bench.sample
    assert ([*sample.latency_us], [*sample.service_us]) == ([4000], [1000])
    assert (sample.reports, sample.fills, bench.session.flow.open) == (3, 1, {})


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("35=8|11=R0-1|150=8|39=8|58=no", "no"),
        ("35=3|45=1|371=44|58=bad", "bad (tag 44)"),
        ("35=j|45=1", "35=j, with no text"),
        ("35=j|379=R0-1|58=down", "down"),
    ],
)
def test_each_kind_of_rejection_is_an_answer(answer, reason):
    bench = Bench()
    bench.request()
    bench.receive(answer)
    assert bench.sample.rejected == {reason: 1}
    assert not bench.session.awaited and not bench.session.flow.open


def test_reasons_are_bounded():
    bench = Bench()
    for number in range(100):
        bench.receive(f"35=8|11={bench.request()[11]}|150=8|39=8|58=reason {'x' * number}")
    assert (len(bench.sample.rejected), bench.sample.rejected.total()) == (REASON_LIMIT + 1, 100)


@pytest.mark.parametrize(
    ("answer", "too_late", "still_open"),
    [
        ("35=8|11=R0-2|41=R0-1|150=4|39=4", 0, False),
        ("35=8|11=R0-1|150=4|39=4", 0, False),
        ("35=9|11=R0-2|41=R0-1|102=0", 1, False),
        ("35=9|11=R0-2|41=R0-1|102=2", 0, True),
    ],
)
def test_answers_to_a_cancel(answer, too_late, still_open):
    bench = Bench(max_open=1)
    bench.receive(confirm(bench.request()))
    assert bench.request()[41] == "R0-1"
    bench.receive(answer)
    assert not bench.session.awaited
    assert (bench.sample.too_late, bench.session.flow.can_cancel) == (too_late, still_open)


@pytest.mark.parametrize(
    ("answer", "latest"), [("35=8|11=R0-2|150=5|39=5", "R0-2"), ("35=9|11=R0-2|102=2", "R0-1")]
)
def test_a_replace_renames_the_order_only_if_accepted(answer, latest):
    bench = Bench({"limit": 1, "replace": 10**6})
    bench.receive(confirm(bench.request()))
    assert bench.request()[35] == "G"
    bench.receive(answer)
    assert bench.request()[41] == latest


def test_open_orders_stay_bounded_even_if_nothing_is_answered():
    bench = Bench({"limit": 5, "replace": 3}, max_open=10)
    types = Counter()
    for _ in range(500):
        types[bench.request()[35]] += 1
        assert types["D"] - types["F"] <= 10
    assert types["D"] > 200 and types["G"] == 5


def test_the_seed_fixes_the_orders_whatever_the_answers():
    def orders(seed, answered):
        bench, found = Bench(DEFAULT_MIX, seed=seed), []
        while len(found) < 100:
            request = bench.request()
            if answered:
                bench.receive(f"35=8|11={request[11]}|150=2|39=2")
            if request[35] == "D":
                found.append([request.get(tag) for tag in (55, 54, 38, 40, 44, 99, 18)])
        return found

    assert orders(1, answered=True) == orders(1, answered=False) != orders(2, answered=False)


def test_the_mix_is_followed():
    bench, kinds = Bench({"peg": 3, "stop": 2, "reserve": 1, "cancel": 4}, max_open=9999), Counter()
    for _ in range(2000):
        request = bench.request()
        kinds[bench.kind] += 1
        assert {"peg": 18, "stop": 99, "reserve": 111, "cancel": 41}[bench.kind] in request
    shares = {kind: round(count / 200) for kind, count in kinds.items()}
    assert shares == {"peg": 3, "stop": 2, "reserve": 1, "cancel": 4}


def test_tags_go_in_the_header_or_the_order_and_a_long_message_is_summed_right():
    tags = {57: "TEST", 1: "~" * 200, 58: "~" * 200, 47: "{|}" * 60}
    request = Bench(tags=tags).request()
    assert tags.items() <= request.items()
    assert [*request].index(57) < [*request].index(11) < [*request].index(1)


def test_session_messages():
    bench = Bench()
    bench.request()
    bench.receive(encode("35=1|112=hello") + encode("35=2|7=1|16=0"))
    heartbeat, gap_fill = bench.sent()
    assert (heartbeat[35], heartbeat[112]) == ("0", "hello")
    assert [gap_fill[tag] for tag in (35, 34, 123, 36)] == ["4", "1", "Y", "3"]
    with pytest.raises(SessionLost, match="logged out: going down"):
        bench.receive("35=5|58=going down")


def test_an_endless_message_ends_the_session():
    with pytest.raises(SessionLost, match="over the limit"):
        Bench().receive(b"8=FIX.4.2\x0158=" + b"x" * MESSAGE_LIMIT_BYTES)


@pytest.mark.parametrize("amendment", ["cancel", "replace"])
@pytest.mark.parametrize("rejection", ["35=8|11=R0-1|150=8|39=8|58=no", "35=j|45=1|58=no"])
@pytest.mark.parametrize("reason", ["0", "1"])
def test_to_amend_a_rejected_order_is_not_to_be_too_late(amendment, rejection, reason):
    bench = Bench({"limit": 1, amendment: 10**6})
    bench.request()
    bench.request()
    bench.receive(rejection)
    bench.receive(f"35=9|11=R0-2|41=R0-1|102={reason}")
    assert (bench.sample.too_late, bench.sample.rejected) == (0, {"no": 1, OF_A_REJECTED_ORDER: 1})
