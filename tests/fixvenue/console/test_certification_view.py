"""The certification view, in Chromium, on a real run of `fixvenue certify`."""

import json
import subprocess
import sys
from contextlib import suppress

import pytest

from fixvenue import Control, FixClient, FixError

pytestmark = pytest.mark.browser


@pytest.fixture
def ports(browser, venue, tmp_path, cases):
    """Of a run with the test's cases. Its feed goes to the socket that `venue` holds."""
    ready = tmp_path / "ready.json"
    feed = "{}:{}".format(*venue.feed_socket.getsockname())
    flags = [case if case.startswith("--") else f"--only={case}" for case in cases]
    flags += ["--ephemeral-ports", f"--feed={feed}"]
    command = [sys.executable, "-m", "fixvenue", "certify", *flags, f"--ready-file={ready}"]
    with subprocess.Popen([*command, f"--report={tmp_path}"], stdout=subprocess.DEVNULL) as run:
        try:
            browser.until(ready.exists, True)
            yield json.loads(ready.read_text())
        finally:
            run.kill()


def leave_once_the_step_is_over(browser, ports, client):
    """Any sooner, and the disconnect itself could be what fails the case."""
    venue = Control(f"127.0.0.1:{ports['http']}")
    browser.until(lambda: venue.request("GET", "/api/certification")["step"], None)
    client.disconnect()


def states(browser):
    return {row[2]: row[0] for row in browser.rows("#cases")}


@pytest.mark.parametrize("cases", [("logon", "limit-order")])
def test_progress_is_shown_step_by_step_and_the_verdict_outlives_the_venue(browser, ports):
    browser.open(f"http://127.0.0.1:{ports['http']}")
    browser.sees("#certification h2", "running")
    assert states(browser) == {"logon": "running", "limit-order": "waiting"}

    client = FixClient("127.0.0.1", ports["fix"], "BROKER1")
    client.logon()

    def states_once_answered():
        client.settle()  # the venue waits for the answers to its TestRequests
        return states(browser), "35=D" in browser.text(".instruction")

    browser.until(states_once_answered, ({"logon": "passed", "limit-order": "running"}, True))
    browser.submit("skip", "Skip this case")
    leave_once_the_step_is_over(browser, ports, client)
    browser.sees("#certification h2", "failed")
    browser.sees("#link", "Reconnecting")
    assert states(browser) == {"logon": "passed", "limit-order": "skipped"}


@pytest.mark.parametrize("cases", [("unasked-cancel",)])
def test_a_question_is_answered_from_the_page(browser, ports):
    browser.open(f"http://127.0.0.1:{ports['http']}/#certification")
    client = FixClient("127.0.0.1", ports["fix"], "BROKER1")
    client.logon()

    def instruction_has(words):
        client.settle()
        return words in browser.text(".instruction")

    browser.until(lambda: instruction_has("35=D"), True)
    client.order("buy", 100, "ZVZZT", "10.00")
    browser.until(lambda: instruction_has("still open"), True)
    browser.submit("answer", "Answer", value="100")
    leave_once_the_step_is_over(browser, ports, client)
    browser.sees("#cases", "the client says 100, but it is 0")


@pytest.mark.parametrize("cases", [("limit-order", "cancel", "--attended")])
def test_failed_cases_are_retried_from_the_page_and_pass(browser, ports):
    browser.open(f"http://127.0.0.1:{ports['http']}/#certification")
    client = FixClient("127.0.0.1", ports["fix"], "BROKER1")
    client.logon()

    def wait_for(words):
        def is_shown():
            client.settle()
            return words in browser.text(".instruction")

        browser.until(is_shown, True)

    wait_for("buy 100")
    browser.sees("[role=timer]", "left for this step")
    client.order("buy", 1000, "ZVZZT", "10.00")
    wait_for("limit-order has failed")
    browser.sees("#cases", "OrderQty(38) is 1000, where the step asked for 100")
    browser.submit("decide", "Retry this case")
    wait_for("buy 100")
    client.order("buy", 100, "ZVZZT", "10.00")
    wait_for("buy 300")
    assert states(browser) == {"limit-order": "passed", "cancel": "running"}

    client.order("sell", 300, "ZVZZT", "10.00")
    wait_for("cancel has failed")
    browser.submit("decide", "Retry this case")
    wait_for("buy 300")
    order = client.order("buy", 300, "ZVZZT", "10.00")
    wait_for("35=F")
    client.cancel(order)
    wait_for("still open")
    browser.submit("answer", "Answer", value="0 shares")
    with suppress(FixError):  # the venue logs it out at the end
        wait_for("The run is over")
    browser.sees("#certification h2", "passed")
    assert [row[5] for row in browser.rows("#cases")] == ["2", "2"]


def test_with_none_running_there_is_no_tab_and_the_view_says_how_to_start_one(console):
    assert "Certification" not in console.text("nav")
    console.press("4")
    console.sees("#certification", "fixvenue certify")
