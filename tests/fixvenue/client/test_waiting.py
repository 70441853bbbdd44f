from concurrent.futures import ThreadPoolExecutor

import pytest

from fixvenue import ControlError, FixError


def test_the_waits_end_when_another_thread_acts(venue):
    with ThreadPoolExecutor() as pool:
        logon = pool.submit(venue.wait_for_logon, "MINE")
        order = pool.submit(venue.wait_for_order, status="filled")
        cancel = pool.submit(venue.wait_for_message, "F")
        venue.connect("OTHER")
        engine = venue.connect("MINE")
        name = engine.order("buy", 100, "ZVZZT", "10.00")
        engine.sync()
        venue.house_order("sell", 100, "ZVZZT", "10.00")
        engine.cancel(name)
    assert logon.result().comp_id == "MINE"
    assert order.result().cl_ord_id == cancel.result()[41] == name


def test_each_order_and_message_is_given_once(venue):
    engine = venue.connect()
    venue.house_order("sell", 100, "ZVZZT", "11.00")
    names = [engine.order("buy", 100, "ZVZZT", price) for price in ("10.00", "10.10")]
    assert [venue.wait_for_order().cl_ord_id for _ in names] == names
    assert venue.wait_for_order(names[0]).status == "new"
    assert venue.wait_for_message("D", {44: 10.1, 99: None})[11] == names[1]
    assert venue.wait_for_message("D")[11] == names[0]
    assert venue.wait_for_message("8", sent_by="venue")[11] == names[0]
    with pytest.raises(TimeoutError, match=f"a new order; seen:(?s:.*){names[1]}: buy ZVZZT, new"):
        venue.wait_for_order(timeout_s=0)
    with pytest.raises(TimeoutError, match=r"35=D from the client; seen:(?s:.*)-> .*\|35=D\|"):
        venue.wait_for_message("D", timeout_s=0)


def test_a_logon_that_was_refused_is_explained(venue):
    with pytest.raises(FixError):
        venue.connect(target="ELSEWHERE")
    with pytest.raises(TimeoutError, match=r"refused .*: TargetCompID\(56\) must be BATS"):
        venue.wait_for_logon(timeout_s=0)


def test_a_reset_and_a_restart_begin_again(start_venue):
    venue = start_venue()
    for quantity, again in ((100, venue.reset), (200, venue.kill), (300, venue.stop)):
        if not venue.running:
            venue.start()
        engine = venue.connect()
        for _ in range(2):
            engine.order("buy", quantity, "ZVZZT", "10.00")
        assert venue.wait_for_order().quantity == quantity
        assert venue.wait_for_message("D")[38] == str(quantity)
        again()


def test_waiting_for_a_message_that_nobody_records_fails_at_once(venue):
    venue.record_messages(False)
    with pytest.raises(ControlError, match="record_messages"):
        venue.wait_for_message("D")
