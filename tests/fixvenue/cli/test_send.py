import re
import socket

import pytest

from tests.support.commands import fixvenue


def send(venue, line):
    code, out, err = fixvenue("send", *line.split(), "--url", venue.url, "--wait", 0)
    return code, re.sub(r" \(ClOrdID \w+, OrderID \w+\)", "", out + err).splitlines()


def test_a_fill_in_words(venue):
    venue.quote("ZVZZT", "10.00", "10.02")
    maker = venue.connect()
    maker.order("sell", 1000, "ZVZZT", "10.01")
    maker.settle()
    assert send(venue, "buy 1140 zvzzt") == (
        0,
        [
            "Accepted: buy 1,140 ZVZZT, market",
            "Bought 1,000 at 10.01 on BATS; 140 left",
            "Bought 100 at 10.02 on ARCA; 40 left",
            "Cancelled 40: N: nothing more could trade at once",
        ],
    )


def test_an_order_that_rests_can_be_cancelled_by_a_later_run(venue):
    _, lines = send(venue, "sell 500 ZVZZT --limit 10.50 --display 100 --tag 11=mine")
    assert lines[-1] == "Open: 500 left. See why with: fixvenue explain mine"
    assert [level.size for level in venue.symbol("ZVZZT").book.asks] == [100]
    code, (line,) = send(venue, "cancel mine")
    assert (code, line[:13]) == (0, "Cancelled 500")
    code, (line,) = send(venue, "cancel mine")
    assert (code, line[:11]) == (1, "Refused: J:")


def test_a_hidden_peg(venue):
    venue.quote("ZVZZT", "10.00", "10.02")
    assert send(venue, "buy 100 ZVZZT --peg midpoint")[1][0].endswith("midpoint peg")
    (order,) = venue.orders()
    assert (str(order.ranked_price), order.displayed) == ("10.01", 0)


def test_a_rejection_exits_1(venue):
    code, (line,) = send(venue, "buy 100 NOPE")
    assert (code, line[:12]) == (1, "Rejected: Y:")


@pytest.mark.fixvenue("--dialect=bats", "--strict", profile="options")
def test_a_series_by_its_parts_or_its_osi_symbol(venue):
    for expiry in ("311219", "301220"):
        venue.list_symbol(f"ACME{expiry}P00012500")
    _, lines = send(venue, "sell 5 ACME --put 12.5 --limit 1.20")
    assert lines[0] == "Accepted: sell 5 ACME 2030-12-20 12.50 put, limit 1.20"
    for series in ("ACME301220P00012500", "ACME --put 12.50 --expiry 2030-12-20"):
        assert send(venue, f"buy 2 {series} --limit 1.20")[1][1].startswith("Bought 2 at 1.20")
    problem = "fixvenue: no 13 put on ACME is listed. Its strikes are 12.5."
    assert send(venue, "buy 1 ACME --put 13") == (2, [problem])


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("buy ZVZZT 100", "the quantity must be a whole number, not 'ZVZZT'"),
        ("buy 100", "give a side, a quantity and a symbol"),
        ("hold 100 ZVZZT", "the side is one of buy, sell"),
        ("buy 100 ZVZZT --limit 1e2", "--limit must be a price"),
        ("buy 100 ZVZZT --tif soon", "the time in force is one of day"),
        ("buy 100 ZVZZT --tag x", "--tag must be like 110=200"),
        ("buy 1 ZVZZT --call 10 --put 10", "a series needs one of"),
        ("cancel a --limit 10", "a cancel takes no order terms"),
    ],
)
def test_a_wrong_call_exits_2_and_sends_nothing(venue, line, problem):
    code, (said,) = send(venue, line)
    assert code == 2
    assert problem in said
    assert venue.orders() == []


def test_with_no_venue_it_says_how_to_start_one():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = "http://{}:{}".format(*closed.getsockname())
        code, _, err = fixvenue("send", "buy", 1, "ZVZZT", "--url", url)
    assert code == 2
    assert "Is `fixvenue serve` running?" in err


@pytest.mark.parametrize("kind", ["hold_requests", "hold_reports"])
@pytest.mark.parametrize("request_", ["buy 100 ZVZZT --limit 9", "cancel first"])
def test_a_request_that_is_never_answered_exits_1(venue, kind, request_):
    send(venue, "buy 100 ZVZZT --limit 9 --tag 11=first")
    venue.request("POST", "/api/faults", {"kind": kind})
    code, (line,) = send(venue, f"{request_} --tag 11=held --timeout 0.05")
    assert code == 1 and line.startswith("No answer in 0.05 s to ClOrdID held")
    assert "/api/faults and /api/responses" in line


def test_an_answer_is_awaited_for_longer_than_an_open_order_is_watched(venue):
    venue.request("POST", "/api/faults", {"kind": "delay_reports", "delay_ms": 100})
    code, lines = send(venue, "buy 100 ZVZZT --limit 9")
    assert (code, lines[0]) == (0, "Accepted: buy 100 ZVZZT, limit 9.00")


def test_the_timeout_covers_the_logon(venue):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        flags = ["--url", venue.url, "--fix-port", silent.getsockname()[1], "--timeout", 1]
        code, _, err = fixvenue("send", "buy", 100, "ZVZZT", *flags)
    assert code == 2 and "waited 1 s for a Logon" in err
