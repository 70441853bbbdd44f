"""Which ClOrdIDs a request may bear, what a resend means, and how a trade is named later."""

import pytest

from tests.support.reports import reconnect, send_together, shown

BUY = "55=ZVZZT|54=1|38=300|40=2|44=10.00"


def resent(request):
    return request.replace(" ", " 97=Y|", 1)


@pytest.mark.parametrize("name", ["a", "b"])
def test_a_cancel_may_not_take_a_live_orders_cl_ord_id(venue, name):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}", f"D 11=b|{BUY}", f"F 11={name}|41=a")
    assert shown(broker.settle(), 39, 102) == ["39=0", "39=0", "39=0|102=2"]
    assert venue.symbol("ZVZZT").book.bids[0].size == 600


@pytest.mark.parametrize(
    "request_",
    ["F 11=b|41=a", "F 11=b|41=nothing", "G 11=b|41=a|38=400", "G 11=b|41=a|44=10.001"],
)
def test_a_resent_request_is_answered_once(venue, request_):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}", resent(request_), resent(request_))
    assert shown(broker.settle(), 11) == ["11=a", "11=b"]
    send_together(broker, resent(request_), resent("F 11=c|41=nothing"))
    assert shown(broker.settle(), 11) == ["11=c"]


def test_a_cancel_and_a_bust_are_known_after_a_restart(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}", "F 11=b|41=a")
    send_together(broker, f"D 11=x|{BUY}")
    broker.settle()
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    venue.bust_trade(broker.settle()[0][17])
    broker.settle()
    venue.stop()
    broker = reconnect(start_venue("--data-dir", tmp_path), broker)
    broker.settle()
    send_together(broker, resent("F 11=b|41=a"), resent("F 11=c|41=a"))
    assert shown(broker.settle(), 11, 102) == ["11=c|102=0"]
    broker.status("x")
    assert shown(broker.settle(), 38, 14, 151) == ["38=300|14=0|151=200"]


def test_a_cl_ord_id_of_another_day_is_no_resend(venue):
    broker = venue.connect()
    requests = [f"D 11=a|{BUY}", "G 11=b|41=a|38=400", "F 11=c|41=b", f"D 11=d|{BUY}"]
    for day in (16, 17, 20):
        venue.set_clock(f"2030-12-{day}T10:00:00-05:00")
        broker.settle()
        send_together(broker, *map(resent, requests))
        assert shown(broker.settle(), 150) == ["150=0", "150=5", "150=4", "150=0"]
        venue.set_clock("15:00:00")
        send_together(broker, *map(resent, requests))
        assert broker.settle() == []


def test_a_max_floor_of_zero_on_a_replace_is_ignored(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|111=100", "G 11=b|41=a|44=10.01|111=0")
    assert shown(broker.settle(), 150, 111) == ["150=0|111=100", "150=5|111=100"]
    assert venue.symbol("ZVZZT").book.bids[0].size == 100


@pytest.mark.parametrize("terms", ["40=2", "40=2|99=0", "40=2|99=10.05", "40=4|99=10.05", "40=4"])
def test_an_elected_stop_limit_is_replaced_under_either_type(venue, terms):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|40=4|99=10.05")
    broker.settle()
    venue.trade("ZVZZT", "10.05")
    send_together(broker, f"G 11=b|41=a|{terms}|44=10.03")
    assert shown(broker.settle(), 150, 44) == ["150=5|44=10.03"]
    assert str(venue.symbol("ZVZZT").book.bids[0].price) == "10.03"


@pytest.mark.fixvenue(settings="[fix]\nrestatements = true")
def test_a_report_that_is_no_fill_says_so_in_fix_42(venue):
    broker = venue.connect()
    venue.quote("ZVZZT", "9.90", "10.00")
    send_together(
        broker, f"D 11=a|{BUY}|9303=B", "G 11=b|41=a|38=200", "H 11=b", "F 11=c|41=b", "H 11=x"
    )
    send_together(broker, f"D 11=d|{BUY}|44=10.001")
    reports = broker.settle()
    assert {report[150] for report in reports} == set("0D548")
    assert set(shown(reports, 32, 31)) == {"32=0|31=0"}


@pytest.mark.parametrize("dialect", ["standard", "bats"])
def test_each_amendment_names_the_one_before(start_venue, dialect):
    venue = start_venue("--dialect", dialect)
    broker = venue.connect()
    traded_as = broker.replace(broker.order("buy", 300, "ZVZZT", "10.00"), 400)
    broker.settle()
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    (fill,) = broker.settle()
    latest = broker.replace(broker.replace(traded_as, 500), 600)
    broker.settle()
    venue.set_clock("11:00:00")
    venue.correct_trade(fill[17], "9.99")
    (first,) = broker.settle()
    venue.correct_trade(first[17], "9.98")
    venue.bust_trade(fill[17])
    second, bust = broker.settle()
    amendments = [first, second, bust]
    assert [each[19] for each in amendments] == [fill[17], first[17], second[17]]
    assert bust[31] == "9.98"
    if dialect == "bats":
        assert shown(amendments, 11, 42) == [f"11={traded_as}|42={fill[60]}"] * 3
    else:
        assert shown(amendments, 11, 150, 38) == [f"11={latest}|150=1|38=600"] * 3
