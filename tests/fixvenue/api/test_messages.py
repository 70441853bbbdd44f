"""Messages already sent, and the names of fields."""

import re

import pytest

from fixvenue import ControlError


def sent(venue, limit):
    answer = venue.request("GET", f"/api/sent-messages?session=BROKER1&limit={limit}")
    return [re.search("\x0135=(.)\x0134=(\\d+)", text).groups() for text in answer["messages"]]


@pytest.mark.parametrize("stored", [False, True])
def test_the_latest_sent_messages_come_oldest_first(start_venue, tmp_path, stored):
    venue = start_venue(*(["--data-dir", tmp_path] if stored else []))
    broker = venue.connect()
    for _ in range(2):
        broker.order("buy", 100, "ZVZZT", "9.99")
        broker.settle()
    everything = [("A", "1"), ("8", "2"), ("0", "3"), ("8", "4"), ("0", "5")]
    assert sent(venue, 100) == everything
    assert sent(venue, 2) == everything[-2:]

    venue.request("PUT", "/api/sessions/BROKER1/sequence-numbers", {"next_out": 3})
    assert sent(venue, 100) == everything[:2]
    venue.request("PUT", "/api/sessions/BROKER1/sequence-numbers", {"next_out": 1000})
    assert sent(venue, 100) == []


def test_an_unknown_session_is_refused(venue):
    with pytest.raises(ControlError, match="there is no session 'BROKER1'"):
        sent(venue, 1)


def test_the_dictionary_names_types_fields_and_values_by_version(venue):
    names = venue.request("GET", "/api/dictionary")
    assert names["messages"]["D"] == "NewOrderSingle"
    assert names["fields"]["9479"]["values"]["I"] == "hidden"
    assert names["fields"]["32"]["name"] == "LastShares"
    later = venue.request("GET", "/api/dictionary?version=FIX.4.4")
    assert later["fields"]["32"]["name"] == "LastQty"
