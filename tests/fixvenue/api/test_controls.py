"""Changing a session's controls while the venue runs, and the client's purge."""

import pytest

from fixvenue import ControlError
from tests.support.reports import shown


def answer(client, quantity=100, **terms):
    client.order("buy", quantity, "ZVZZT", "10.00", **terms)
    report = client.settle()[0]
    return report[58][0] if report[150] == "8" else "accepted"


def test_controls_apply_before_and_after_logon_until_a_reset(venue):
    venue.set_controls("BROKER1", max_order_size=100)
    client = venue.connect()
    assert (answer(client, 101), answer(venue.connect("OTHER"), 101)) == ("M", "accepted")
    venue.set_controls("BROKER1", max_order_value="500.50")
    controls = venue.controls("BROKER1")
    assert (controls["max_order_size"], controls["max_order_value"]) == (100, "500.50")
    assert (answer(client, 51), answer(client, 50)) == ("M", "accepted")
    venue.reset()
    assert answer(venue.connect(), 101) == "accepted"


def test_a_cutoff_keeps_its_fills_when_another_control_changes(venue):
    venue.set_controls("BROKER1", gross_notional_cutoff=999)
    client = venue.connect()
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    assert answer(client) == "accepted"
    venue.set_controls("BROKER1", purge=True)
    assert answer(client) == "m"
    venue.set_controls("BROKER1", gross_notional_cutoff=0)
    assert answer(client) == "accepted"


@pytest.mark.fixvenue(settings='[[sessions]]\ncomp_id = "BROKER1"\nmax_order_size = 7')
def test_a_listed_session_returns_to_its_settings(venue):
    venue.set_controls("BROKER1", max_order_size=100)
    venue.reset()
    assert venue.controls("BROKER1")["max_order_size"] == 7
    with pytest.raises(ControlError, match="no session 'OTHER'"):
        venue.set_controls("OTHER", purge=True)


@pytest.mark.parametrize(
    ("comp_id", "controls", "words"),
    [
        ("BROKER1", {"cancel_on_halt": False}, "needs --rules 2026"),
        ("BROKER1", {"password": "x"}, "password"),
        ("BROKER1", {"max_order_size": -1}, "max_order_size"),
        ("HOUSE", {"purge": True}, "has no session"),
        ("caf\xe9", {"purge": True}, "comp_id"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(venue, comp_id, controls, words):
    with pytest.raises(ControlError, match=words):
        venue.set_controls(comp_id, **controls)
    assert venue.sessions() == []


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.fixvenue("--strict", "--rules", "2026")
def test_the_client_purges_locks_out_and_resets(venue, version):
    venue.set_controls("BROKER1", purge=True)
    client = venue.connect(version=version)
    for group in (1, 2, 3):
        answer(client, mpid="ABCD", risk_group=group)
    name = client.purge(mpid="ABCD", risk_groups=[1, 2], lockout=True)
    reports = shown(client.settle(), 150, 7695, 7696)
    assert reports == ["150=4", "150=4", f"150=M|7695={name}|7696=2"]
    assert [each.risk_group for each in venue.lockouts("BROKER1")] == ["1", "2"]
    assert answer(client, mpid="ABCD", risk_group=1) == "f"
    assert answer(client, mpid="ABCD", risk_group=1, risk_reset="risk-group") == "accepted"
    venue.release_lockouts("BROKER1")
    assert answer(client, mpid="ABCD", risk_group=2) == "accepted"
