"""Both clients against a running venue."""

from datetime import time
from decimal import Decimal

import pytest

from fixvenue import Control, ControlError, FixError


def test_the_market_that_is_set_is_the_market_that_is_read(venue):
    venue.list_symbol("BRK.B", prev_close=10, tier=2)
    venue.quote("BRK.B", Decimal("10.00"), 10.02)
    venue.trade("BRK.B", "10.01")
    venue.set_bands("BRK.B", 9, 11)
    venue.restrict_short_sales("BRK.B")
    state = venue.symbol("BRK.B")
    assert (state.nbbo.bid, state.nbbo.ask) == (Decimal("10.00"), Decimal("10.02"))
    assert (state.last_sale, state.bands.upper) == (Decimal("10.01"), 11)
    assert state.short_sale_restriction


def test_halts(venue):
    venue.halt("ZVZZT")
    assert venue.symbol("ZVZZT").halted
    venue.resume("ZVZZT")
    assert not venue.symbol("ZVZZT").halted
    venue.circuit_breaker(1)
    assert venue.symbol("ZVZZT").halted


def test_a_routed_fill_waits_for_the_clock(venue):
    venue.set_away_venue("ARCA", latency_ms=500)
    venue.quote("ZVZZT", "10.00", "10.02")
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT")
    assert [report[150] for report in broker.settle()] == ["0"]
    venue.set_clock(time(10, 0, 1))
    assert [report[150] for report in broker.settle()] == ["2"]
    assert venue.clock().time() == time(10, 0, 1)


@pytest.mark.parametrize(("version", "fill"), [("FIX.4.2", "1"), ("FIX.4.4", "F")])
@pytest.mark.fixvenue("--strict")
def test_an_orders_life(venue, version, fill):
    broker = venue.connect(version=version)
    entered = broker.order("buy", 300, "ZVZZT", "10.00")
    replaced = broker.replace(entered, price="10.01")
    broker.order("sell", 100, "ZVZZT", "10.01")
    broker.status(replaced)
    broker.cancel(replaced)
    ours = [report for report in broker.settle() if report[54] == "1"]
    assert [(report[39], report[151]) for report in ours[2:]] == [("1", "200")] * 2 + [("4", "0")]
    assert [report[150] for report in ours[:3]] == ["0", "5", fill]
    order = venue.order(ours[0][37])
    assert (order.cl_ord_id, order.filled, order.leaves) == (replaced, 100, 0)


def test_a_client_that_was_away_recovers_its_fill(venue):
    maker, taker = venue.connect("MAKER"), venue.connect("TAKER")
    maker.order("buy", 100, "ZVZZT", "10.00")
    maker.logout()
    taker.order("sell", 100, "ZVZZT", "10.00")
    taker.settle()
    maker.logon(reset=False)
    assert [(report[150], report[43]) for report in maker.settle()] == [("2", "Y")]


def test_the_house_trades_with_a_client_and_the_venue_changes_its_mind(venue):
    house = venue.house_order("sell", 300, "ZVZZT", "10.00", tags={111: 100})
    assert (house.leaves, house.displayed) == (300, 100)
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    exec_id = broker.settle()[-1][17]
    venue.correct_trade(exec_id, "9.99")
    venue.bust_trade(exec_id)
    assert [report[20] for report in broker.settle()] == ["2", "1"]
    assert venue.order(house.order_id).filled == 0
    assert venue.cancel_order(house.order_id).leaves == 0


def test_a_market_event(venue):
    venue.quote("ZVZZT", "10.00", "10.02")
    venue.start_event("locked", "ZVZZT", duration_s=60)
    nbbo = venue.symbol("ZVZZT").nbbo
    assert nbbo.bid == nbbo.ask
    venue.end_events()
    assert venue.request("GET", "/api/market-events") == []


def test_a_replay(start_venue, tmp_path):
    tape = tmp_path / "trades.csv"
    tape.write_text("time,symbol,venue,price,size\n2018-01-02 10:00:00,ACME,NYSE,10.00,100\n")
    venue = start_venue("--tape", tape, market="replay", settings="market.paused = true")
    assert (venue.replay().rows, venue.symbols("AC")) == (0, ["ACME"])
    venue.set_replay(speed="max")
    assert venue.replay().speed == "max"
    venue.set_clock("10:00:01")
    assert venue.replay().done


def test_the_client_crosses_a_gap_each_way(venue):
    broker = venue.connect("DESK/1")
    broker.next_out = 5
    venue.set_sequence_numbers("DESK/1", next_out=10)
    broker.order("buy", 100, "ZVZZT", "10.00")
    assert [report[150] for report in broker.settle()] == ["0"]
    assert venue.session("DESK/1").next_out == broker.next_in
    venue.reset_session("DESK/1")
    assert [(each.state, each.next_out) for each in venue.sessions()] == [("disconnected", 1)]


@pytest.mark.parametrize("kind", ["drop", "garble", "duplicate", "drop_requests"])
def test_the_client_sees_each_report_once_through_a_fault(venue, kind):
    broker = venue.connect()
    venue.set_fault(kind, "BROKER1")
    assert [(fault.kind, fault.count) for fault in venue.faults()] == [(kind, 1)]
    sent = [broker.order("buy", 100, "ZVZZT", "10.00") for _ in range(2)]
    assert [report[11] for report in broker.settle()] == sent
    assert venue.faults() == []


def test_a_fill_overtakes_a_held_cancel(venue):
    broker = venue.connect()
    resting = broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    venue.set_fault("hold_requests", msg_types=["F"])
    broker.cancel(resting)
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    venue.clear_faults("hold_requests")
    assert [message.type for message in broker.settle()] == ["8", "9"]


def test_the_crowd_fills_a_resting_order(venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    venue.start_crowd(["ZVZZT"], max_piece=3)
    assert int(broker.receive()[32]) <= 3
    venue.stop_crowd()
    assert venue.orders(session="HOUSE", open=True) == []


def test_a_refused_logon_points_to_the_log(venue):
    with pytest.raises(FixError, match="could not log on to NYSE"):
        venue.connect(target="NYSE")
    assert "NYSE" in venue.log()


def test_a_refusal_carries_its_status_and_cause(venue):
    with pytest.raises(ControlError, match="NOPE") as refusal:
        venue.symbol("NOPE")
    assert refusal.value.status == 404


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://127.0.0.1:port", "http://[::1"])
def test_a_url_that_is_none(url):
    with pytest.raises(ControlError, match="is not a URL"):
        Control(url).info()
