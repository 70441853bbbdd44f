"""The venue is killed, and comes back with all that it had reported."""

import random
import resource
import sys
import zipfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from fixvenue import FixError
from fixvenue.store.folder import FORMAT
from tests.support.reports import reconnect, send_together, shown


def crash(venue):
    venue.kill()
    venue.start()


def set_up_every_kind_of_state(venue):
    """Also what the stored fixtures hold."""
    venue.set_clock("2030-01-15T10:00:00-05:00")
    venue.list_symbol("NEW", round_lot=10)
    venue.set_away_venue("NYSE", latency_ms=500)
    venue.quote("ZVZZT", "10.00", "10.05")
    venue.quote("NEW", "5.00", "5.01", venue="NYSE")
    venue.set_bands("ZVZZT", "9.50", "10.50")
    venue.restrict_short_sales("ZVZZT")
    venue.halt("ZWZZT")
    broker = venue.connect()
    buy = "55=ZVZZT|54=1|40=2|44=10.01"
    send_together(
        broker,
        f"D 11=first|{buy}|38=100",
        f"D 11=reserve|{buy}|38=500|111=200",
        "G 11=last|41=first|38=200",
        "D 11=filled|55=ZVZZT|54=2|40=2|44=10.01|38=100",
        "D 11=peg|55=ZVZZT|54=1|40=P|18=R|211=-0.05|38=100",
        "D 11=stop|55=ZVZZT|54=1|40=4|99=10.20|44=9.60|38=100",
        "D 11=timed|55=ZXZZT|54=1|40=2|44=1|38=100|59=6|126=20300115-15:05:00",
    )
    broker.settle()
    send_together(broker, "D 11=routed|55=NEW|54=1|40=2|44=5.01|38=30", "G 11=less|41=routed|38=20")
    broker.settle()
    return broker


def check_every_kind_of_state(venue, broker):
    state = venue.symbol("ZVZZT")
    assert (state.nbbo.bid, state.nbbo.ask) == (Decimal("10.01"), Decimal("10.05"))
    assert (state.bands.upper, state.last_sale) == (Decimal("10.50"), Decimal("10.01"))
    assert state.short_sale_restriction
    assert venue.symbol("ZWZZT").halted
    assert broker.settle() == []

    send_together(broker, "F 11=x|41=filled", "D 11=sweep|55=ZVZZT|54=2|40=2|44=10.01|38=600")
    answers = [m for m in broker.settle() if m[11] != "sweep"]
    assert shown(answers, 11, 102, 32, 14) == [
        "11=x|102=0",
        "11=reserve|32=100|14=200",
        "11=last|32=200|14=200",
        "11=reserve|32=300|14=500",
    ]
    assert venue.orders(cl_ord_id="peg")[0].ranked_price == Decimal("9.95")
    venue.trade("ZVZZT", "10.20")
    assert venue.orders(cl_ord_id="stop")[0].ranked_price == Decimal("9.60")
    venue.set_clock("10:05:00")
    assert shown(broker.settle(), 11, 150, 375, 151) == [
        "11=routed|150=1|375=NYSE|151=20",
        "11=less|150=5|151=10",
        "11=timed|150=4|151=0",
    ]


def test_every_kind_of_state_comes_back(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    broker = set_up_every_kind_of_state(venue)
    crash(venue)
    crash(venue)
    check_every_kind_of_state(venue, reconnect(venue, broker))


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_folder_in_each_format_opens_whole(start_venue, tmp_path, number):
    with zipfile.ZipFile(Path(__file__).with_name(f"format-{number}.zip")) as archive:
        archive.extractall(tmp_path)
    venue = start_venue("--data-dir", tmp_path)
    broker = venue.connect(logon=False)
    broker.next_out = 100
    broker.logon(reset=False)
    resent = broker.settle()
    assert (len(resent), resent[0][11], resent[-1][11]) == (11, "first", "less")
    check_every_kind_of_state(venue, broker)


def test_a_session_keeps_its_version_and_sub_ids(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path, "--dialect", "bats")
    broker = venue.connect(version="FIX.4.4")
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    crash(venue)
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    fill = venue.request("GET", "/api/sent-messages?session=BROKER1")["messages"][-1]
    assert fill.startswith("8=FIX.4.4") and "\x0157=0001\x01" in fill and "150=F" in fill


def test_a_reset_is_stored_too(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    set_up_every_kind_of_state(venue)
    venue.reset()
    crash(venue)
    assert venue.orders() == []
    assert "NEW" not in venue.symbols()
    assert venue.symbol("ZVZZT").bands is None
    assert venue.connect(logon=False).logon(reset=False)[34] == "1"


def test_a_crash_counts_as_a_disconnect(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path, settings="[fix]\ncancel_on_disconnect = true")
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    crash(venue)
    assert shown(reconnect(venue, broker).settle(), 150) == ["150=4"]


def test_orders_outlive_a_change_between_a_running_clock_and_a_standing_one(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path, market="random")
    venue.set_clock("2030-01-15T22:00:00-05:00")
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "1.00")
    broker.settle()
    venue.kill()
    venue = start_venue("--data-dir", tmp_path, market="manual")
    broker = reconnect(venue, broker)
    broker.order("buy", 100, "ZVZZT", "1.00")
    (report,) = broker.settle()
    assert (report[150], report[60][:8]) == ("0", f"{venue.clock():%Y%m%d}")
    assert (venue.clock().hour, venue.symbol("ZVZZT").book.bids[0].size) == (10, 200)


def test_a_bust_and_a_pending_cancel_come_back(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    venue.set_away_venue("NYSE", latency_ms=500)
    venue.quote("ZVZZT", "9.90", "10.01", ask_size=100, venue="NYSE")
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    broker = venue.connect()
    send_together(broker, "D 11=a|55=ZVZZT|54=1|40=2|44=10.01|38=300", "F 11=b|41=a")
    venue.bust_trade(broker.settle()[1][17])
    broker.settle()
    crash(venue)
    broker = reconnect(venue, broker)
    venue.set_clock("10:00:01")
    assert shown(broker.settle(), 11, 150, 39, 38, 14, 6) == [
        "11=a|150=1|39=6|38=300|14=100|6=10.01",
        "11=b|150=4|39=4|38=300|14=100|6=10.01",
    ]


def test_the_options_queue_comes_back_and_crosses_at_the_open(start_venue, tmp_path):
    series = "ZVZZT301220C00010000"
    venue = start_venue("--data-dir", tmp_path, profile="options")
    venue.set_clock("09:00:00")
    venue.list_symbol(series)
    venue.quote(series, "1.00", "1.10")
    broker = venue.connect()
    first = broker.order("buy", 5, series)
    broker.order("buy", 5, series, "1.06")
    seller = broker.order("sell", 5, series, "1.02")
    broker.settle()
    crash(venue)
    broker = reconnect(venue, broker)
    assert broker.settle() == []
    venue.set_clock("09:30:00")
    assert shown(broker.settle(), 11, 31) == [f"11={seller}|31=1.05", f"11={first}|31=1.05"]


def random_requests(draw, names):
    for name in names:
        symbol, side = draw.choice(["ZVZZT", "ZWZZT"]), draw.choice("12")
        if draw.random() < 0.2:
            yield f"F 11=c{name}|41={name - draw.randint(1, 30)}"
        else:
            extra = draw.choice(["", "", "|111=100", "|9479=I", "|59=3"])
            size, cents = 100 * draw.randint(1, 5), draw.randint(0, 5)
            yield f"D 11={name}|55={symbol}|54={side}|38={size}|40=2|44=10.0{cents}{extra}"


def check_against_reports(venue, reports):
    """The reports, with those recovered by resend, must add up to just what the venue holds."""
    reports = [report for report in reports if report.type == "8"]
    assert len({report[17] for report in reports}) == len(reports)
    filled, by_side = Counter(), Counter()
    for report in reports:
        filled[report[37]] += int(report.get(32, 0))
        by_side[report[55], report[54]] += int(report.get(32, 0))
        assert int(report[14]) == filled[report[37]]
    assert all(by_side[symbol, "1"] == by_side[symbol, "2"] > 0 for symbol, _ in by_side)
    told = {report[37]: (int(report[14]), int(report[151])) for report in reports}
    held = {order.order_id: (order.filled, order.leaves) for order in venue.orders(limit=10_000)}
    assert held == told


def read_until_closed(broker):
    reports = []
    with pytest.raises(FixError):
        while True:
            reports.append(broker.receive())
    return reports


def test_killed_at_random_under_load_it_loses_no_order_and_doubles_no_fill(start_venue, tmp_path):
    draw = random.Random(6)
    venue = start_venue("--data-dir", tmp_path)
    broker, reports = venue.connect(), []
    for start in range(0, 4000, 1000):
        last = start + draw.randint(100, 1000)
        for first in range(start, last, 50):
            send_together(broker, *random_requests(draw, range(first, first + 50)))
        venue.kill()
        reports += read_until_closed(broker)
        venue.start()
        broker = reconnect(venue, broker)
        reports += broker.settle()
        check_against_reports(venue, reports)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit another process")
def test_a_full_disk_stops_the_venue_with_nothing_sent_that_is_not_stored(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    broker, reports, draw = venue.connect(), [], random.Random(7)
    resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    with pytest.raises(FixError):
        for first in range(0, 10_000, 50):
            send_together(broker, *random_requests(draw, range(first, first + 50)))
            reports += broker.settle()
    reports += read_until_closed(broker)
    assert venue.process.wait(10) == 1
    assert "cannot write to the data folder" in venue.log()
    assert "Traceback" not in venue.log()
    venue.start()
    broker = reconnect(venue, broker)
    check_against_reports(venue, reports + broker.settle())
