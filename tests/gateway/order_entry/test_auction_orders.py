"""Orders on open and on close, as order entry reads, reports and counts them."""

import pytest

from fixvenue_gateway.dictionary import FIX42, FIX44
from tests.support.reports import reconnect, send_together, shown

SETTINGS = """
[fix]
purge = true
allow_market_orders = false

[[sessions]]
comp_id = "DESK"

[[sessions]]
comp_id = "ALL"
cancel_auction_orders = true
"""
BUY = "55=ZJZZT|54=1|38=100|40=2|44=100.00"

pytestmark = pytest.mark.fixvenue("--rules", "2026", settings=SETTINGS)


@pytest.mark.fixvenue("--rules", "2026", "--dialect", "bats", settings=SETTINGS)
@pytest.mark.parametrize(
    ("code", "early", "late", "held", "fee_code"),
    [
        ("2", "09:00:00", "09:29:00", "09:30:00", "AO"),
        ("7", "15:00:00", "15:56:00", "16:00:00", "AC"),
    ],
)
def test_the_reports_of_an_auction(venue, code, early, late, held, fee_code):
    venue.set_clock(early)
    broker = venue.connect("DESK")
    broker.order("buy", 100, "ZJZZT", tags={40: "1", 59: code})
    broker.settle()
    venue.set_clock(late)
    broker.order("sell", 100, "ZJZZT", "100.00", tags={59: code, 18: "r"})
    assert shown(broker.settle(), 150, 59, 18) == [f"150=0|59={code}|18=r"]
    venue.set_clock(held)
    fills = broker.settle()
    assert shown(fills, 150, 31, 9730, 9882) == [f"150=2|31=100.00|9730=C|9882={fee_code}"] * 2
    assert fills[0][17] != fills[1][17]
    venue.bust_trade(fills[0][17])
    assert sorted(m[19] for m in broker.settle()) == sorted(m[17] for m in fills)


@pytest.mark.parametrize(("version", "on_close"), [(FIX42, ""), (FIX44, "59=7")])
def test_plain_fix_echoes_only_values_that_it_has(venue, version, on_close):
    venue.set_clock("15:56:00")
    broker = venue.connect("DESK", version=version)
    send_together(broker, f"D 11=a|{BUY}|59=7|18=r", f"D 11=b|{BUY}|59=E", f"D 11=c|{BUY}|59=X")
    answers = broker.settle()
    assert shown(answers, 150) == ["150=0"] * 3
    assert shown(answers, 59, 18) == [on_close, "", ""]


@pytest.mark.parametrize(("time", "ended"), [("15:54:59", "ab"), ("15:55:00", "b")])
@pytest.mark.parametrize(("message", "tag"), [("q 11=x|530=7", 533), ("F 7700=AB|7695=x", 7696)])
def test_mass_cancels_count_what_they_end(venue, time, ended, message, tag):
    broker = venue.connect("DESK", version=FIX44)
    send_together(broker, f"D 11=a|{BUY}|59=7", f"D 11=b|{BUY}")
    broker.settle()
    venue.set_clock(time)
    send_together(broker, message)
    *cancels, summary = broker.settle()
    assert shown(cancels, 11, 150) == [f"11={name}|150=4" for name in ended]
    assert int(summary[tag]) == len(ended) == 2 - len(venue.orders(open=True))


@pytest.mark.parametrize(
    ("name", "time", "left"),
    [("DESK", "15:00:00", ["a"]), ("ALL", "15:00:00", []), ("ALL", "15:55:00", ["a"])],
)
def test_what_a_disconnect_leaves(venue, name, time, left):
    broker = venue.connect(name)
    send_together(broker, f"D 11=a|{BUY}|59=7", f"D 11=b|{BUY}")
    broker.settle()
    venue.set_clock(time)
    broker.logout()
    assert [order.cl_ord_id for order in venue.orders(open=True)] == left


def test_an_order_on_close_survives_a_crash_and_fills(start_venue, tmp_path):
    venue = start_venue("--rules", "2026", "--data-dir", str(tmp_path / "data"))
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|59=7", f"D 11=b|{BUY}|59=7|54=2")
    broker.settle()
    venue.kill()
    venue.start()
    broker = reconnect(venue, broker)
    venue.set_clock("16:00:00")
    assert sorted(shown(broker.settle(), 11, 150)) == ["11=a|150=2", "11=b|150=2"]
