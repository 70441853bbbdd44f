"""The commands, with auctions, purges and the defaults of 2026."""

import pytest

from tests.support.commands import fixvenue

pytestmark = pytest.mark.fixvenue(rules=2026)


@pytest.fixture
def run(venue):
    return lambda line: fixvenue(*line.split(), "--url", venue.url)


def test_an_order_outlasts_the_command_unless_the_session_is_the_users(run, venue):
    assert "Open: 100 left" in run("send buy 100 ZVZZT --limit 10").out
    assert "MINE has cancel_on_disconnect" in run("send buy 7 ZVZZT --limit 10 --sender MINE").out
    venue.wait_for_order(session="MINE", status="cancelled")
    assert [order.leaves for order in venue.orders(open=True)] == [100]


def test_orders_on_close_are_sent_and_explained(run, venue):
    venue.quote("ZJZZT", "10.00", "10.04")
    assert "buy 100 ZJZZT, market, on close" in run("send buy 100 ZJZZT --tif close --tag 11=A").out
    assert "100 open, queued off the book" in run("explain A").out
    venue.set_clock("15:56:00")
    assert "late, on close" in run("send sell 100 ZJZZT --limit 10.04 --tif close --late").out
    venue.set_clock("16:00:00")
    assert "filled 100 at 10.04 on BATS, in the closing auction" in run("explain A").out


def test_a_firm_is_purged_locked_out_and_released(run, venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.order("buy", 100, "ZWZZT", "10.00")
    broker.settle()
    assert run("send purge zvzzt --firm BROKER1 --lockout").out == "Purged 1 order\n"
    broker.order("buy", 100, "ZVZZT", "10.00")
    assert [report[58][0] for report in broker.settle()] == ["U", "s"]

    run("send buy 100 ZVZZT --limit 10 --risk-group 7")
    assert run("send purge --risk-group 7 --lockout").out == "Purged 1 order\n"
    assert run("send buy 100 ZVZZT --limit 10 --risk-group 7").code == 1
    assert run("send buy 100 ZVZZT --limit 10 --risk-group 7 --risk-reset risk-group").code == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("purge --limit 10", "a purge takes no order terms"),
        ("purge --firm NOBODY", "no session is of the firm 'NOBODY'"),
        ("purge --firm A --sender B", "leave out --firm"),
        ("purge --sender B", "needs the session setting purge = true"),
        ("buy 1 ZVZZT --lockout", "are for a purge"),
        ("buy 1 ZVZZT --risk-reset all", "one of mpid, symbol, risk-group"),
    ],
)
def test_a_wrong_call_is_told_why(run, line, words):
    result = run(f"send {line}")
    assert result.code and words in result.out + result.err


def test_resume_says_when_a_listed_symbol_reopens(run):
    run("halt ZJZZT")
    assert run("resume ZJZZT").out == "ZJZZT reopens by auction at 10:05:00, venue time\n"


def test_the_dictionary_has_the_fee_fields_unless_it_is_for_2014():
    def has_fees(*flags):
        return 'name="FeeCode"' in fixvenue("dictionary", "--dialect", "bats", *flags).out

    assert (has_fees(), has_fees("--rules", "2026"), has_fees("--rules", "2014")) == (
        True,
        True,
        False,
    )
    assert (
        "options has only 2014"
        in fixvenue("dictionary", "--venue", "options", "--rules", "2026").err
    )


def test_decode_names_the_new_fields_and_values():
    out = fixvenue("decode", "--brief", "35=8|150=M|59=7|18=r|7696=2|9730=C|9882=AC").out
    for words in ("at the close", "late auction order", "CancelledOrderCount=2", "FeeCode=AC"):
        assert words in out
