"""Whole runs with clients that stall, give up or say hostile things."""

import json
import signal
from contextlib import suppress
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from fixvenue import ControlError, FixClient, FixError
from tests.support.certifying import certifying

MARKUP = "</td><script>alert(1)</script>[bold]&amp;\x1b[2J"


class Driver:
    """A client with no thread: it answers the venue only while it looks for the next step."""

    def __init__(self, run, **options):
        self.run, self.number = run, 0
        self.client = FixClient(port=run.ports["fix"], **options)
        assert self.next_step(listen=False)["action"] == "log-on"
        self.client.logon()

    def next_step(self, listen=True):
        while True:
            if listen:
                with suppress(TimeoutError):
                    self.client.receive(0.01)
            progress = self.run.request("GET", f"/api/certification?after={self.number}&wait_s=0")
            if progress["step"] and progress["step"]["number"] > self.number:
                self.number = progress["step"]["number"]
                return progress["step"]

    def post(self, what, **body):
        self.run.request("POST", f"/api/certification/{what}", {"step": self.number, **body})

    def listen_to_the_end(self):
        with suppress(FixError):
            while self.client.receive().type != "5":
                pass
        self.client.disconnect()


def junit(run):
    cases = ElementTree.parse(run.folder / "junit.xml").iter("testcase")
    return {case.get("name"): [child.tag for child in case] for case in cases}


def states(run):
    return [case["state"] for case in run.cases().values()]


def test_with_no_client_it_times_out_and_still_reports(tmp_path):
    with certifying(tmp_path, "--plan", "session", "--timeout", 0.2) as run:
        assert run.exit_code() == 1
    assert states(run) == ["failed", *["not-reached"] * 10]
    assert "timed out after 0.2 s at the step: Log on to 127.0.0.1:" in run.output()
    assert (junit(run)["logout"], junit(run)["silent-venue"]) == (["failure"], ["skipped"])


def test_a_refused_logon_is_explained_and_a_signal_ends_the_run(tmp_path):
    with certifying(tmp_path, "--only", "logon") as run:
        with pytest.raises(FixError):
            FixClient(port=run.ports["fix"], target="NYSE").logon()
        run.process.send_signal(signal.SIGTERM)
        assert run.exit_code() == 1
    assert "TargetCompID(56) must be BATS" in run.cases()["logon"]["finding"]["reason"]


def test_a_fix_44_client_passes_though_an_optional_case_is_skipped(tmp_path):
    (tmp_path / "plan.yaml").write_text("cases: [client-test-request, trade-bust]")
    with certifying(tmp_path, "--plan", tmp_path / "plan.yaml") as run:
        driver = Driver(run, version="FIX.4.4")
        assert driver.next_step()["msg_type"] == "1"
        with pytest.raises(ControlError, match="asks no question"):
            driver.post("answer", value=1)
        driver.post("skip")
        step = driver.next_step()
        assert step["fields"] == {"55": "ZVZZT", "54": "1", "38": "300", "40": "2", "44": "10.00"}
        with pytest.raises(ControlError, match="not the current step"):
            driver.post("skip", step=1)
        order = driver.client.order("buy", 300, "ZVZZT", "10", tif="day")
        question = driver.next_step()
        assert (question["order"], question["figure"]) == (order, "position")
        with pytest.raises(ControlError, match="value"):
            driver.post("answer", value="NaN")
        driver.post("answer", value=100)
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    assert junit(run) == {"client-test-request": ["skipped"], "trade-bust": []}


def test_each_mistake_fails_one_case_and_client_text_stays_text(tmp_path):
    limit = "steps: [{buy: {id: a, quantity: 100, price: 10.00}}, {book: {bids: [100 at 10]}}]"
    names = ("terms", "type", "unasked", "rejects", "sound")
    (tmp_path / "own.yaml").write_text("---\n".join(f"name: {name}\n{limit}\n" for name in names))
    with certifying(tmp_path, "--plan", tmp_path / "own.yaml") as run:
        driver = Driver(run, sender="<i>B</i>")
        client = driver.client
        driver.next_step()
        client.order("buy", 100, "ZVZZT", "10.00", tif="gtc")
        driver.next_step()
        client.cancel("never-sent")
        driver.next_step()
        client.status(client.order("buy", 100, "ZVZZT", "10.00"))
        driver.next_step()
        client.send("3", {45: 1, 58: MARKUP})
        driver.next_step()
        client.order("buy", 100, "ZVZZT", "10.00")
        driver.listen_to_the_end()
        assert run.exit_code() == 1
    shown = MARKUP.replace("\x1b", r"\x1b")
    assert [(case["finding"] or {}).get("reason") for case in run.cases().values()] == [
        "wrong terms: TimeInForce(59) is 1, where the step asked for none",
        "the client sent OrderCancelRequest where the step asked for NewOrderSingle",
        "the client sent OrderStatusRequest, which no step asked for",
        f"the client rejected a valid message (number 1): {shown}",
        None,
    ]
    assert shown in run.output()
    assert junit(run)["rejects"] == ["failure"]
    assert json.loads((tmp_path / "report.json").read_text())["client"] == "<i>B</i>"
    page = Page((tmp_path / "report.html").read_text())
    assert shown in page.text
    assert "<i>B</i> on BZX" in page.text
    assert "script" not in page.tags
    assert all(link.startswith("#") for link in page.links)


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data
