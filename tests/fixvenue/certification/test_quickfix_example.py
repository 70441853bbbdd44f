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
VENUES = {
    "bzx": ("bzx", 2014, "standard"),
    "byx": ("byx", 2014, "bats"),
    "options": ("options", 2014, "standard"),
    "bzx-2026": ("bzx", 2026, "bats"),
    "byx-2026": ("byx", 2026, "standard"),
}
OWN_TERMS = {
    "own stock": ["--symbol", "BRK.B", "--price", "480.25", "--lot", "1"],
    "own series": ["--venue", "options", "--symbol", "SPY", "--price", "2.50", "--lot", "5"],
}
TRADING = ["orders", "order-types", "instructions", "market", "auctions", "risk", "recovery"]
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
BUGS_IN_2026 = {
    "auction-order-as-day": ("limit-on-close", r"TimeInForce\(59\) is 0, .* for 7", "end-of-day"),
    "assumed-cancel": ("limit-on-close", "says 0, but it is 300", "market-on-close"),
    "ignored-unasked-cancel": ("limit-on-open", "says 100, but it is 0", "market-on-open"),
    "assumed-halt-cancel": ("halt-auction", "says 0, but it is 300", "purge"),
    "ignored-risk-rejection": ("risk-rejection", "says 600, but it is 0", "purge"),
    "narrowed-purge": ("purge", r"Symbol\(55\) is ZVZZT, .* for none", "risk-rejection"),
    "ignored-purge-summary": ("purge-summary", "says 200, but it is 0", "purge-lockout"),
    "comma-in-cl-ord-id": ("limit-order", r"rejected .*ClOrdID\(11\)", "test-request"),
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
    jobs, dictionary = {}, {}
    for dialect in ("standard", "bats"):
        path = tmp_path_factory.mktemp(dialect) / "FIX42.xml"
        path.write_text(fixvenue("dictionary", "--dialect", dialect).out)
        dictionary[dialect] = ["--dictionary", path]
    for name, (profile, rules, dialect) in VENUES.items():
        flags = ["--venue", profile, "--rules", rules, "--dialect", dialect, "--strict"]
        is_stock = (rules, dialect) == (2014, "standard")
        jobs[name] = (flags, "certify_quickfix.py", *([] if is_stock else dictionary[dialect]))
    for name, terms in OWN_TERMS.items():
        flags = [*terms, *(f"--only={group}" for group in TRADING)]
        jobs[name] = (flags, "certify_quickfix.py", *dictionary["standard"])
    for bug, (case, _, neighbour) in (BUGS | BUGS_IN_2026).items():
        flags, arguments = ["--only", case, "--only", neighbour], [bug, "--heartbeat", "30"]
        if bug in BUGS_IN_2026:
            flags, arguments = [*flags, "--rules", 2026], arguments + dictionary["standard"]
        jobs[bug] = (flags, "certify_quickfix_faulty.py", *arguments)
    with ThreadPoolExecutor(5) as pool:
        yield {
            name: pool.submit(certify, tmp_path_factory.mktemp("run"), *job)
            for name, job in jobs.items()
        }


@pytest.mark.parametrize("venue", VENUES)
def test_the_example_passes_the_whole_plan(runs, venue):
    run = runs[venue].result()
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


@pytest.mark.parametrize("bug", BUGS | BUGS_IN_2026)
def test_a_bug_fails_its_case_for_its_reason(runs, bug):
    run, (case, reason, neighbour) = runs[bug].result(), (BUGS | BUGS_IN_2026)[bug]
    states = {name: each["state"] for name, each in run.cases().items()}
    assert states == {case: "failed", neighbour: "passed"}, run.output()
    finding = run.cases()[case]["finding"]
    assert re.search(reason, finding["reason"])
    assert finding["messages"]
    assert run.exit_code() == 1
