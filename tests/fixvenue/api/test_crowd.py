"""The crowd's routes and command, on a running venue."""

import pytest

from fixvenue.client import ControlError
from tests.support.commands import fixvenue


def storm(venue):
    """Starts a crowd, and returns once a user's order has had twenty fills from it."""
    client = venue.connect()
    client.order("buy", 500_000, "ZVZZT", "10.00")
    client.settle()
    terms = ["--rate", 2000, "--symbols", "zvzzt", "--max-piece", 3]
    assert "2,000 requests" in fixvenue("crowd", "start", *terms, "--url", venue.url).out
    assert {client.receive().get(32) for _ in range(20)} <= {"1", "2", "3"}


def test_start_status_and_stop(venue):
    assert fixvenue("crowd", "status", "--url", venue.url).out == "No crowd has been started\n"
    storm(venue)
    assert fixvenue("crowd", "status", "--url", venue.url).out.startswith("Running")
    assert fixvenue("crowd", "stop", "--url", venue.url).out.startswith("Stopped")
    assert [order.session for order in venue.orders(open=True)] == ["BROKER1"]


def test_a_reset_ends_it(venue):
    storm(venue)
    venue.reset()
    assert venue.request("GET", "/api/crowd")["terms"] is None
    assert venue.orders() == []


def test_it_withdraws_before_the_venue_closes(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    storm(venue)
    assert venue.stop() == 0
    venue.start()
    assert [order.session for order in venue.orders(open=True)] == ["BROKER1"]


def test_it_ends_by_itself(venue):
    state = venue.request("PUT", "/api/crowd", {"rate": 1000, "duration_s": 0.05})
    for _ in range(5000):
        if not (state := venue.request("GET", "/api/crowd"))["running"]:
            break
    assert (state["running"], state["requests"] + state["missed_turns"]) == (False, 50)
    assert venue.orders(open=True) == []


@pytest.mark.parametrize(
    ("terms", "status"),
    [
        ({"rate": 0}, 422),
        ({"max_piece": 0}, 422),
        ({"symbols": []}, 422),
        ({"symbols": ["NO"]}, 404),
    ],
)
def test_bad_terms_leave_the_running_crowd_alone(venue, terms, status):
    venue.request("PUT", "/api/crowd", {"rate": 1})
    with pytest.raises(ControlError) as refusal:
        venue.request("PUT", "/api/crowd", terms)
    state = venue.request("GET", "/api/crowd")
    assert (refusal.value.status, state["running"], state["terms"]["rate"]) == (status, True, 1)


def test_terms_are_only_for_start(venue):
    code, _, err = fixvenue("crowd", "stop", "--rate", 5, "--url", venue.url)
    assert code == 2 and "takes no options" in err
