"""The QuickFIX example passes every plan unattended, and each of its bugs fails the right case."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.certifying import LIMIT_S, certifying
from tests.support.commands import fixvenue

EXAMPLES = Path(__file__).parents[3] / "examples"
VENUES = {"bzx": "standard", "byx": "bats", "options": "standard"}
OWN_TERMS = {
    "own stock": ["--symbol", "BRK.B", "--price", "480.25", "--lot", "1"],
    "own series": ["--venue", "options", "--symbol", "SPY", "--price", "2.50", "--lot", "5"],
}
TRADING = ["orders", "order-types", "instructions", "market", "recovery"]
# Each bug's case, the reason given, and another case that it must not spoil.
BUGS = {
    "rejects-valid-report": ("limit-order", "rejected a valid report .*375", "rejected-order"),
    "reused-cl-ord-id": ("fill-or-kill", r"reused ClOrdID\(11\): Q1 was already used", "logon"),
    "stale-orig-cl-ord-id": ("replace", r"stale OrigClOrdID\(41\): Q1 was replaced by Q2", "halt"),
    "missed-heartbeat": ("heartbeat", "missed heartbeat: nothing received", "test-request"),
    "wrong-gap-fill": ("gap-from-client", r"wrong gap fill: NewSeqNo\(36\)", "gap-from-venue"),
    "double-counted-fill": ("resent-report", "says 400, but it is 200", "duplicate-report"),
    "ignored-bust": ("trade-bust", "wrong position: the client says 300", "trade-correction"),
    "dropped-instruction": ("reserve", r"MaxFloor\(111\) is absent", "minimum-quantity"),
}


def certify(folder, flags, script, *arguments):
    with certifying(folder, "--step-timeout", 30, *flags) as run:
        command = [sys.executable, EXAMPLES / script, *arguments, "--url", run.url]
        client = subprocess.run(command, capture_output=True, text=True, timeout=LIMIT_S)
        assert client.stdout.startswith("certification "), client.stderr + run.output()
        assert client.returncode == run.exit_code()
        return run


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A run spends most of its time waiting on timers, so they go side by side."""
    jobs = {}
    for profile, dialect in VENUES.items():
        folder, arguments = tmp_path_factory.mktemp(profile), []
        if dialect == "bats":
            (folder / "bats.xml").write_text(fixvenue("dictionary", "--dialect", "bats").out)
            arguments = ["--dictionary", folder / "bats.xml"]
        flags = ["--venue", profile, "--dialect", dialect, "--strict"]
        jobs[profile] = (folder, flags, "certify_quickfix.py", *arguments)
    for name, terms in OWN_TERMS.items():
        flags = [*terms, *(f"--only={group}" for group in TRADING)]
        jobs[name] = (tmp_path_factory.mktemp("own"), flags, "certify_quickfix.py")
    for bug, (case, _, neighbour) in BUGS.items():
        flags, folder = ["--only", case, "--only", neighbour], tmp_path_factory.mktemp(bug)
        jobs[bug] = (folder, flags, "certify_quickfix_faulty.py", bug, "--heartbeat", "30")
    with ThreadPoolExecutor(5) as pool:
        yield {name: pool.submit(certify, *job) for name, job in jobs.items()}


@pytest.mark.parametrize("profile", VENUES)
def test_the_example_passes_the_whole_plan(runs, profile):
    run = runs[profile].result()
    assert {case["state"] for case in run.cases().values()} == {"passed"}, run.output()
    assert len(run.cases()) > 40
    assert run.exit_code() == 0


@pytest.mark.parametrize(
    ("name", "order"),
    [("own stock", "buy 1 BRK.B at 480.25"), ("own series", r"buy 5 SPY\w+ at 2.50")],
)
def test_every_case_holds_in_a_users_own_terms(runs, name, order):
    run = runs[name].result()
    assert run.exit_code() == 0, run.output()
    assert re.search(f"limit-order: Send NewOrderSingle: {order}", run.output())


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_fails_its_case_for_its_reason(runs, bug):
    run, (case, reason, neighbour) = runs[bug].result(), BUGS[bug]
    states = {name: each["state"] for name, each in run.cases().items()}
    assert states == {case: "failed", neighbour: "passed"}, run.output()
    finding = run.cases()[case]["finding"]
    assert re.search(reason, finding["reason"])
    assert finding["messages"]
    assert run.exit_code() == 1
