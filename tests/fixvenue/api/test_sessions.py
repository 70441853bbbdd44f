import pytest

from fixvenue.client import ControlError, FixError


def test_sessions_and_refusals_are_listed(venue):
    venue.connect("A/1", version="FIX.4.4").settle()
    venue.connect("B").logout()
    with pytest.raises(FixError):
        venue.connect("C", target="NYSE")
    listing = venue.request("GET", "/api/sessions")
    first, second = listing["sessions"]
    assert first == venue.request("GET", "/api/sessions/A%2F1")
    keys = ("comp_id", "state", "begin_string", "next_in", "next_out")
    assert [first[key] for key in keys] == ["A/1", "logged_on", "FIX.4.4", 3, 3]
    assert (second["state"], second["last_disconnect"]) == ("disconnected", "the client logged out")
    (refusal,) = listing["refused_logons"]
    assert refusal["comp_id"] == "C"
    assert "TargetCompID(56) must be BATS" in refusal["reason"]


def test_setting_and_resetting_sequence_numbers(venue):
    client = venue.connect("B")
    client.logout()
    venue.request("PUT", "/api/sessions/B/sequence-numbers", {"next_in": 70, "next_out": 90})
    client.next_out, client.next_in = 70, 90
    assert client.logon(reset=False)[34] == "90"
    assert client.settle() == []
    state = venue.request("POST", "/api/sessions/B/reset")
    assert (state["state"], state["next_in"], state["next_out"]) == ("disconnected", 1, 1)


@pytest.mark.parametrize(
    ("comp_id", "body", "status"),
    [
        ("NOBODY", {"next_in": 1}, 404),
        ("B", {}, 422),
        ("B", {"next_in": 0}, 422),
        ("B", {"next_out": True}, 422),
        ("B", {"next": 1}, 422),
    ],
)
def test_bad_requests(venue, comp_id, body, status):
    venue.connect("B")
    with pytest.raises(ControlError) as failure:
        venue.request("PUT", f"/api/sessions/{comp_id}/sequence-numbers", body)
    assert failure.value.status == status
