"""The certification view, in Chromium, on a real run of `fixvenue certify`."""

import json
import subprocess
import sys

import pytest

from fixvenue import Control, FixClient

pytestmark = pytest.mark.browser


@pytest.fixture
def ports(browser, venue, tmp_path, cases):
    """Of a run with the test's cases. Its feed goes to the socket that `venue` holds."""
    ready = tmp_path / "ready.json"
    feed = "{}:{}".format(*venue.feed_socket.getsockname())
    flags = [*(f"--only={case}" for case in cases), "--ephemeral-ports", f"--feed={feed}"]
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


def test_with_none_running_there_is_no_tab_and_the_view_says_how_to_start_one(console):
    assert "Certification" not in console.text("nav")
    console.press("4")
    console.sees("#certification", "fixvenue certify")
