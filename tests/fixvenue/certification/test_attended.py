"""A person at an order system: retries, stray orders, typed lines and resuming."""

import asyncio
import io
import json
import signal
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from rich.console import Console

from fixvenue import ControlError
from fixvenue.certification.board import Answer, Board, Retry, Skip
from fixvenue.certification.checklist import Checklist
from fixvenue.certification.monitor import deadline_in
from fixvenue.certification.progress import Case, Progress, Prompt
from tests.support.certifying import Driver, certifying
from tests.support.commands import fixvenue

TWO_CASES = ("--only", "limit-order", "--only", "unasked-cancel")


def retry(run, case):
    run.request("POST", "/api/certification/retry", {"case": case})


def attempts(run):
    return [[each["state"] for each in case["attempts"]] for case in run.cases().values()]


def buy(driver, quantity=100):
    return driver.client.order("buy", quantity, "ZVZZT", "10.00")


def test_a_failed_case_is_retried_and_the_report_has_both_attempts(tmp_path):
    with certifying(tmp_path, "--attended", *TWO_CASES) as run:
        driver = Driver(run)
        assert 290 < driver.next_step()["seconds_left"] <= 300
        with pytest.raises(ControlError, match="limit-order is running: only a case that failed"):
            retry(run, "limit-order")
        buy(driver, 1000)
        assert driver.next_step()["action"] == "decide"
        buy(driver)  # too late, and it would take the house's shares from the next order
        driver.client.settle()
        retry(run, "limit-order")
        assert driver.next_step()["case"] == "limit-order"
        buy(driver)
        driver.next_step()
        buy(driver)
        driver.next_step()
        driver.post("answer", value=0)
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    assert attempts(run) == [["failed", "passed"], ["passed"]]
    assert "2 of 2 required cases passed; 1 passed after failing" in run.output()
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("2 attempts", "OrderQty(38) is 1000", "38=1000|"))


def test_stray_requests_spare_the_next_case_and_an_earlier_one_can_be_retried(tmp_path):
    with certifying(tmp_path, "--attended", "--only", "limit-order", "--only", "cancel") as run:
        driver = Driver(run)
        driver.next_step()
        wrong = buy(driver, 1000)
        driver.next_step()
        driver.post("skip")
        assert driver.next_step()["fields"]["38"] == "300"
        buy(driver)
        again = driver.next_step()
        assert (again["fields"]["38"], "It does not count" in again["note"]) == ("300", True)
        driver.client.cancel(wrong)
        order = buy(driver, 300)
        driver.next_step()
        retry(run, "limit-order")
        driver.client.cancel(order)
        driver.next_step()
        driver.post("answer", value=0)
        assert driver.next_step()["case"] == "limit-order"
        buy(driver)
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    assert attempts(run) == [["failed", "passed"], ["passed"]]


def test_an_unattended_run_has_no_retries_and_no_mercy_on_a_stray_order(tmp_path):
    with certifying(tmp_path, "--only", "limit-order", "--only", "cancel") as run:
        driver = Driver(run)
        driver.next_step()
        buy(driver, 1000)
        assert driver.next_step()["case"] == "cancel"
        with pytest.raises(ControlError, match="unattended"):
            retry(run, "limit-order")
        buy(driver)
        driver.listen_to_the_end()
        assert run.exit_code() == 1
    assert attempts(run) == [["failed"], ["failed"]]


@pytest.mark.parametrize("moved_on", [False, True])
def test_a_run_is_resumed_in_the_same_terms_with_the_clients_numbers(tmp_path, moved_on):
    terms = ("--symbol", "OURS", "--price", 55, "--lot", 10)
    with certifying(tmp_path, *TWO_CASES, *terms) as run:
        driver = Driver(run)
        client = driver.client
        driver.next_step()
        client.order("buy", 10, "OURS", "55")
        driver.next_step()
        run.process.send_signal(signal.SIGTERM)
        driver.listen_to_the_end()
        assert run.exit_code() == 1
    code, _, err = fixvenue("certify", "--resume", "--report", tmp_path, "--venue", "byx")
    assert (code, "with --venue bzx, not byx" in err) == (2, True)
    numbers = json.loads((tmp_path / "report.json").read_text())["numbers"]
    assert numbers == {"next_in": client.next_out, "next_out": client.next_in}

    with certifying(tmp_path, "--resume") as run:
        driver.rejoin(run)
        client = driver.client
        if moved_on:
            client.send("5", {58: "MsgSeqNum too low, expecting 700 but received 9"})
            client.disconnect()
            assert driver.next_step(listen=False)["action"] == "log-on"
            client.next_in = 700
            assert client.logon(reset=False)[34] == "700"
        assert driver.next_step()["text"] == "Send NewOrderSingle: buy 10 OURS at 55.00."
        client.order("buy", 10, "OURS", "55")
        driver.next_step()
        driver.post("answer", value=0)
        driver.listen_to_the_end()
        assert run.exit_code() == 0, run.output()
    assert attempts(run) == [["passed"], ["interrupted", "passed"]]
    assert any("55=OURS" in each["text"] for each in run.cases()["limit-order"]["transcript"])


def test_a_person_who_forgot_to_resume_can_stop_and_lose_nothing(tmp_path):
    (tmp_path / "report.json").write_text("earlier")
    with certifying(tmp_path, "--attended") as run:
        run.request("GET", "/api/certification?after=0")
        run.process.send_signal(signal.SIGTERM)
        assert run.exit_code() == 1
    assert "use --resume" in run.output()
    assert (tmp_path / "report.json").read_text() == "earlier"


def type_line(action, line):
    """Gives the events that it causes, and the screen."""
    case = Case(name="halt", group="g", about="", required=True, needs=[], state="failed")
    step = Prompt(number=7, case="halt", action=action, text="", deadline=deadline_in(4000))
    names = dict.fromkeys(("plan", "profile", "dialect", "comp_id"), "x")
    now = datetime.now(UTC)
    board = Board(Progress(**names, started=now, attended=True, step=step, cases=[case]))
    console = Console(file=io.StringIO(), width=100)
    checklist = Checklist(board, console)
    checklist.has_keys, checklist.redraw = True, checklist.render
    checklist.render()
    for key in f"{line}\n":
        checklist.press(key)
    console.print(checklist.render())
    return asyncio.run(board.take_events(0)), console.file.getvalue()


@pytest.mark.parametrize(
    ("action", "line", "event"),
    [
        ("answer", "300 shares", Answer(7, Decimal(300))),
        ("answer", "-1,000", Answer(7, Decimal(-1000))),
        ("answer", "$10.059\x7f", Answer(7, Decimal("10.05"))),
        ("answer", "s", Skip(7)),
        ("decide", "next", Skip(7)),
        ("decide", "r", Retry("halt")),
        ("send", "retry halt", Retry("halt")),
    ],
)
def test_a_typed_line_is_a_figure_or_a_command(action, line, event):
    events, screen = type_line(action, line)
    assert events == [event]
    assert "1:06:" in screen


@pytest.mark.parametrize("line", ["10,05", "short 100", "1e3", "shares", "n"])
def test_any_other_line_changes_nothing_and_says_why(line):
    events, screen = type_line("answer", line)
    assert events == []
    assert f"{line!r} is not a figure" in screen
