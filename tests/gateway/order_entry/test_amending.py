"""Cancels, replaces and status requests: which order they mean, and the order of the answers."""

import pytest

from tests.support.reports import send_together, shown

BUY = "55=ZVZZT|54=1|38=100|40=2|44=10.00"
SERIES = "55=ZVZZT|167=OPT|200=203012|205=20|201=1|202=10"


@pytest.mark.parametrize("late", ["F 11=late|41=done", "G 11=late|41=done|38=200"])
def test_too_late_keeps_its_place_among_the_answers(venue, late):
    broker = venue.connect()
    send_together(broker, f"D 11=done|{BUY}|59=3")
    broker.settle()
    send_together(broker, f"D 11=before|{BUY}", late, f"D 11=after|{BUY}")
    assert shown(broker.settle(), 11, 39, 102) == [
        "11=before|39=0",
        "11=late|39=4|102=0",
        "11=after|39=0",
    ]


def test_a_bad_replace_straight_after_a_cancel_is_too_late(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}")
    broker.settle()
    send_together(broker, "F 11=b|41=a", "G 11=c|41=a|59=1")
    assert shown(broker.settle(), 11, 39, 102) == ["11=b|39=4", "11=c|39=4|102=0"]


def test_an_order_in_no_symbol_is_too_late_to_cancel(venue):
    broker = venue.connect()
    send_together(broker, "D 11=a|55=NOPE|54=1|38=100|40=1", "F 11=b|41=a", "G 11=c|41=a")
    assert shown(broker.settle(), 39, 102) == ["39=8", "39=8|102=0", "39=8|102=0"]


def test_refusing_a_second_replace_leaves_the_first_pending(venue):
    venue.set_away_venue("NYSE", latency_ms=500)
    venue.quote("ZVZZT", "9.99", "10.00", venue="NYSE")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}", "G 11=b|41=a|38=200", "G 11=c|41=b|44=10.005", "H 11=a")
    assert shown(broker.settle()[1:], 35, 11, 39) == [
        "35=8|11=b|39=E",
        "35=9|11=c|39=E",
        "35=8|11=a|39=E",
    ]


def test_a_status_request_goes_by_its_order_id_first(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|59=3", f"D 11=a|{BUY}")
    first = broker.settle()[0][37]
    send_together(broker, f"H 11=a|37={first}", f"H 11=new|37={first}", "H 11=a|37=NONE")
    assert [report[39] for report in broker.settle()] == ["4", "4", "0"]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize(
    ("naming", "answer"),
    [
        (SERIES, "150=5"),
        ("55=ZVZZT", "150=5"),
        ("55=ZVZZT|200=203012|201=1", "150=5"),
        ("202=10.00", "150=5"),
        ("55=ZVZZT|201=0", "102=2"),
        ("55=ZVZZT|200=203101", "102=2"),
        ("205=21", "102=2"),
        ("202=15", "102=2"),
    ],
)
def test_a_replace_may_name_part_of_the_series_but_change_none(venue, naming, answer):
    venue.list_symbol("ZVZZT301220C00010000")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{SERIES}|54=1|38=1|40=2|44=1", f"G 11=b|41=a|{naming}|38=2")
    assert shown(broker.settle(), 150, 102) == ["150=0", answer]


@pytest.mark.fixvenue(profile="options")
def test_a_rejection_repeats_the_series(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{SERIES}|54=8|38=1|40=1")
    assert shown(broker.settle(), 150, 55, 167, 200, 205, 201, 202) == [f"150=8|{SERIES}"]
