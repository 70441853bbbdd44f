"""Auctions as a client meets them: over FIX, with members, with the SIP, and across a crash."""

import pytest

from tests.support.reports import reconnect, shown

IN_2026 = ("--rules", "2026", "--dialect", "bats")
STAYS = "[fix]\ncancel_on_disconnect = false"


def on(venue, clock):
    venue.set_clock(f"2030-01-15T{clock}-05:00")


def held_at(venue, symbol):
    time = venue.request("GET", f"/api/symbols/{symbol}")["auction"]["time"]
    return time and time[11:19]


@pytest.mark.parametrize(
    ("side", "tif", "sent", "held"),
    [("buy", "2", "09:27:00", "09:30:00"), ("sell", "7", "15:54:00", "16:00:00")],
)
@pytest.mark.parametrize("year", ["2014", "2026"])
def test_members_fill_a_lone_clients_auction_order(start_venue, year, side, tif, sent, held):
    venue = start_venue("--rules", year, "--dialect", "bats", "--members", market="random")
    venue.list_symbol("ZJZZT", listed=True)
    on(venue, sent)
    broker = venue.connect()
    broker.order(side, 20_000, "ZJZZT", tags={59: tif})
    assert shown(broker.sync(), 39) == ["39=0"]
    on(venue, held)
    fills = broker.sync()
    assert fills[-1][39] == "2"
    assert {fill[9730] for fill in fills} == {"C"}
    assert len({fill[31] for fill in fills}) == 1


def test_a_band_pause_ends_in_an_auction_that_sets_the_next_bands(start_venue):
    venue = start_venue(*IN_2026)
    on(venue, "11:00:00")
    venue.list_symbol("NEW", prev_close="10.00", automatic=True, listed=True)
    venue.trade("NEW", "10.00")
    venue.quote("NEW", "10.50", "10.60")
    on(venue, "11:00:15")
    assert venue.symbol("NEW").halted
    assert held_at(venue, "NEW") == "11:05:15"
    broker = venue.connect()
    broker.order("buy", 100, "NEW", "10.80")
    broker.order("sell", 100, "NEW", "10.80")
    broker.sync()
    on(venue, "11:05:15")
    assert shown(broker.sync(), 31, 9730) == ["31=10.80|9730=C"] * 2
    state = venue.symbol("NEW")
    assert (state.halted, str(state.bands.upper)) == (False, "11.34")


def test_the_auction_after_a_circuit_breaker_has_a_time_while_one_is_known(start_venue):
    venue = start_venue(*IN_2026)
    on(venue, "11:00:00")
    venue.request("POST", "/api/circuit-breaker", {"level": 1})
    venue.halt("QQQ")
    assert (held_at(venue, "SPY"), held_at(venue, "QQQ")) == ("11:15:00", None)
    venue.request("POST", "/api/circuit-breaker", {"level": 3})
    assert held_at(venue, "SPY") is None


def test_there_is_no_quoting_for_a_halt_that_lasts_all_day(start_venue):
    venue = start_venue()
    on(venue, "11:00:00")
    venue.list_symbol("ZVZZT", listed=True)
    broker = venue.connect()
    venue.circuit_breaker(1)
    broker.order("buy", 100, "ZVZZT", "10.00")
    assert shown(broker.sync(), 39) == ["39=0"]
    venue.circuit_breaker(3)
    broker.order("buy", 100, "ZVZZT", "10.00")
    assert shown(broker.sync(), 39) == ["39=4", "39=8"]


def test_auction_orders_queued_orders_and_a_quoting_period_survive_a_crash(start_venue, tmp_path):
    venue = start_venue(*IN_2026, "--data-dir", tmp_path, settings=STAYS)
    on(venue, "15:54:00")
    broker = venue.connect()
    for symbol in ("ZVZZT", "ZJZZT", "QQQ"):
        venue.quote(symbol, "10.00", "10.04")
    for symbol in ("ZVZZT", "QQQ"):
        venue.halt(symbol)
        broker.order("buy", 100, symbol, "10.03")
        broker.order("sell", 100, symbol, "10.01")
    venue.resume("QQQ")
    broker.order("sell", 100, "ZJZZT", tags={59: "7"})
    broker.sync()
    on(venue, "15:56:00")
    broker.order("buy", 100, "ZJZZT", "10.10", tags={59: "7", 18: "r"})
    broker.sync()

    venue.kill()
    venue.start()
    broker = reconnect(venue, broker)
    venue.quote("ZJZZT", "10.01", "10.05")
    venue.resume("ZVZZT")
    assert shown(broker.sync(), 55, 31) == ["55=ZVZZT|31=10.02"] * 2
    on(venue, "15:59:00")
    assert shown(broker.sync(), 55, 31) == ["55=QQQ|31=10.02"] * 2
    on(venue, "16:00:00")
    assert shown(broker.sync(), 55, 31) == ["55=ZJZZT|31=10.01"] * 2

    venue.kill()
    venue.start()
    assert reconnect(venue, broker).sync() == []
