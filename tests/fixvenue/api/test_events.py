"""The event stream, on a running venue."""

import http.client
import json
from contextlib import ExitStack, closing

import pytest

from fixvenue import ControlError, FixError
from fixvenue.api.fix_tap import NOTICE_BURST
from fixvenue.api.routes.events import STREAM_LIMIT
from fixvenue.api.stream import TEXT_LIMIT


class Stream:
    def __init__(self, venue, query, headers):
        self.link = http.client.HTTPConnection("127.0.0.1", venue.ports["http"], timeout=10)
        self.link.request("GET", f"/api/events?{query}", headers=headers)
        self.answer = self.link.getresponse()

    def __iter__(self):
        while line := self.answer.readline():
            if line.startswith(b"event: "):
                yield line[7:].decode().strip(), json.loads(self.answer.readline()[6:])

    def first(self, name, holds=lambda _: True):
        return next(data for event, data in self if event == name and holds(data))

    def close(self):
        self.link.close()


@pytest.fixture
def listen():
    with ExitStack() as streams:
        yield lambda venue, query="", **headers: streams.enter_context(
            closing(Stream(venue, query, headers))
        )


def test_it_opens_with_the_symbols_state_and_then_tells_of_changes(venue, listen):
    venue.quote("ZVZZT", "10.00", "10.05")
    stream = listen(venue, "symbol=ZVZZT")
    assert stream.answer.headers["content-type"].startswith("text/event-stream")
    assert next(iter(stream)) == ("open", {})
    assert stream.first("market")["state"]["nbbo"]["bid"] == "10.00"

    venue.trade("ZWZZT", "20.00")
    broker = venue.connect()
    broker.order("buy", 300, "ZVZZT", "10.01")
    broker.order("sell", 100, "ZVZZT", "10.01")
    frame = stream.first("market", lambda frame: frame["trades"])
    assert [(each["price"], each["size"], each["own"]) for each in frame["trades"]] == [
        ("10.01", 100, True)
    ]
    assert frame["depth"]["bids"][0]["displayed"] == 200


def test_fix_events_have_both_directions_and_refusals_but_no_password(venue, listen):
    stream = listen(venue, "fix=true")
    venue.connect(logon=False).logon(tags={554: "hunter2"})
    with pytest.raises(FixError):
        venue.connect("LOST", target="NYSE")
    entries = []
    while "refused" not in [entry["kind"] for entry in entries]:
        entries += stream.first("fix")["entries"]
    kinds = {entry["kind"] for entry in entries if entry["session"] == "BROKER1"}
    assert kinds == {"in", "out", "logon"}
    assert "554=" in json.dumps(entries)
    assert "hunter2" not in json.dumps(entries)


def test_a_long_message_is_cut_and_says_so(venue, listen):
    broker = venue.connect()
    stream = listen(venue, "fix=true")
    broker.order("buy", 100, "ZVZZT", "9.99", tags={58: "x" * 2 * TEXT_LIMIT})
    entry = stream.first("fix")["entries"][0]
    assert (len(entry["text"]), entry["truncated"]) == (TEXT_LIMIT, True)


def test_under_load_every_message_is_either_sent_or_counted_as_skipped(venue, listen):
    broker = venue.connect()
    stream = listen(venue, "fix=true")
    for _ in range(2 * NOTICE_BURST):
        broker.order("buy", 100, "ZVZZT", "9.99")
    broker.settle()
    due, heard, skipped = 4 * NOTICE_BURST + 2, 0, 0  # with the TestRequest and its answer
    while heard + skipped < due:
        frame = stream.first("fix")
        heard, skipped = heard + len(frame["entries"]), skipped + frame["skipped"]
    assert heard + skipped == due
    assert NOTICE_BURST <= heard < due


def test_it_tells_of_a_reset_and_carries_on(venue, listen):
    stream = listen(venue, "symbol=ZVZZT&fix=true")
    venue.quote("ZVZZT", "10.00", None)
    venue.reset()
    stream.first("reset")
    assert stream.first("market")["state"]["nbbo"]["bid"] is None
    venue.connect("AFTER")
    assert stream.first("fix")["entries"][0]["session"] == "AFTER"


def test_it_takes_the_token_and_ends_cleanly_when_the_venue_stops(start_venue, listen):
    venue = start_venue(token="s3cret")
    assert listen(venue).answer.status == 401
    stream = listen(venue, Authorization="Bearer s3cret")
    assert venue.stop() == 0
    assert stream.answer.read() == b"event: open\ndata: {}\n\n"  # a cut stream would raise
    assert "ERROR" not in venue.log()


def test_only_so_many_are_open_at_once_and_a_closed_one_gives_up_its_place(venue, listen):
    streams = [listen(venue) for _ in range(STREAM_LIMIT + 1)]
    assert [each.answer.status for each in streams] == [200] * STREAM_LIMIT + [429]
    streams[0].close()
    assert any(listen(venue).answer.status == 200 for _ in range(100))


@pytest.mark.parametrize(
    ("query", "cause"), [("symbol=NOPE", "is not listed"), ("session=A", "needs fix=true")]
)
def test_a_bad_request_is_refused_with_its_cause(venue, query, cause):
    with pytest.raises(ControlError, match=cause):
        venue.request("GET", f"/api/events?{query}")
