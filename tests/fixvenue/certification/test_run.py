"""Whole runs with clients that stall, give up or say hostile things."""

import json
import signal
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from fixvenue import ControlError, FixClient, FixError
from tests.support.certifying import Driver, certifying
from tests.support.commands import fixvenue

MARKUP = "</td><script>alert(1)</script>[bold]&amp;\x1b[2J"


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


def test_a_client_may_ask_for_data_and_status_and_a_plans_symbol_is_listed(tmp_path):
    (tmp_path / "plan.yaml").write_text("cases: [logon, resent-report]\nsymbol: OURS")
    with certifying(tmp_path, "--plan", tmp_path / "plan.yaml") as run:
        driver = Driver(run)
        client = driver.client
        client.send("H", {11: "yesterday", 55: "OURS", 54: 1})
        client.send("e", {324: "s", 55: "UNKNOWN", 263: 0})
        driver.next_step()
        client.send("V", {262: "m", 263: 1, 264: 0, 265: 1, 267: 1, 269: 0, 146: 1, 55: "OURS"})
        client.status(client.order("buy", 500, "OURS", "10"))
        driver.next_step()
        driver.post("answer", value="200 shares")
        client.cancel(driver.next_step()["order"])
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    sent = [entry["text"] for entry in run.cases()["resent-report"]["transcript"]]
    assert any("|35=X|" in text for text in sent)
    assert ["|35=8|" in text for text in sent if "|97=Y|" in text] == [True]


def test_a_client_that_resets_its_numbers_when_told_to_carry_on_fails(tmp_path):
    with certifying(tmp_path, "--only", "venue-logout") as run:
        driver = Driver(run)
        while driver.client.receive().type != "5":
            pass
        driver.client.send("5", {})
        driver.client.disconnect()
        while "carrying on" not in driver.next_step(listen=False)["text"]:
            pass
        driver.client.logon(reset=True)
        driver.listen_to_the_end()
        assert run.exit_code() == 1
    assert "(141)=Y, where the client was to carry on from" in run.output()


def test_a_lockout_is_of_the_mpid_on_the_clients_own_orders(tmp_path):
    with certifying(tmp_path, "--rules", 2026, "--only", "purge-lockout") as run:
        driver = Driver(run)
        client = driver.client
        driver.next_step()
        client.order("buy", 100, "ZVZZT", "10.00", mpid="ABCD")
        assert driver.next_step()["fields"] == {"115": "ABCD", "7700": "FML"}
        client.purge(mpid="ABCD", answer="each", lockout=True)
        driver.next_step()
        client.order("buy", 200, "ZVZZT", "10.00", mpid="ABCD")
        driver.next_step()
        driver.post("answer", value=0)
        driver.next_step()
        order = client.order("buy", 300, "ZVZZT", "10.00", mpid="ABCD", tags={7692: "SFC"})
        driver.next_step()
        client.cancel(order)
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    code, _, err = fixvenue("certify", "--resume", "--report", tmp_path)
    assert (code, "with --rules 2026, not 2014" in err) == (2, True)


def test_a_step_that_times_out_says_what_came_instead(tmp_path):
    with certifying(tmp_path, "--only", "limit-order", "--step-timeout", 1) as run:
        driver = Driver(run)
        driver.next_step()
        for _ in range(2):
            driver.client.send("0", {})
        driver.listen_to_the_end()
        assert run.exit_code() == 1
    assert "no NewOrderSingle came within 1 s. The client sent Heartbeat (2 times)" in run.output()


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
        client.cancel(client.order("buy", 100, "ZVZZT", "10.00"))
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
        "the client sent OrderCancelRequest, which no step asked for",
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
