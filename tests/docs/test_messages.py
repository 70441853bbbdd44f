"""docs/messages.md and docs/order-flow.md, held against the gateway."""

import re
from collections import defaultdict

import pytest

from fixvenue import Message
from fixvenue.client.initiator import utc_timestamp
from fixvenue_exchange.profiles import PROFILES_BY_YEAR
from fixvenue_gateway.dictionary import FIX44
from fixvenue_gateway.order_entry.instructions import read_instructions
from fixvenue_gateway.orders.requests import Refusal
from tests.support.manual import blocks
from tests.support.messages_page import DICTIONARIES, PAGE, current_page, described, listed

FULLEST = DICTIONARIES[FIX44, True]


def parse(text):
    return Message((int(tag), value) for tag, value in re.findall(r"(\d+)=([^|\x01]*)", text))


def logged(venue):
    entries = venue.request("GET", "/api/fix-log")["entries"]
    return [
        (each["kind"], parse(each["text"])) for each in entries if each["kind"] in ("in", "out")
    ]


def test_the_page_is_current():
    assert PAGE.read_text() == current_page(), "run: python -m tests.support.messages_page"
    assert "TODO" not in PAGE.read_text()


def test_every_request_has_a_table():
    assert set(FULLEST.requests) <= set(described())


def is_served(tag, value, year):
    fields = {tag: value} | ({100: "P"} if value == "DIRC" else {})
    profile = PROFILES_BY_YEAR[year]["byx" if value in ("RMPT", "RMPL") else "bzx"]
    try:
        return tag in read_instructions(fields, profile, "FIRM").echo.fields
    except Refusal:
        return False


@pytest.mark.parametrize("tag", [18, 59, 9303, 9400, 9479])
def test_an_instructions_values_are_those_that_are_served(tag):
    (text,) = (text for tags, text in described()["D"] if tags == [tag])
    shown = dict(re.findall("`([^`]+)`(‡?)", text.partition("A second letter")[0]))
    values = FULLEST.fields[tag].values
    served = {value: "‡" for value in values if is_served(tag, value, 2026)}
    served |= {value: "" for value in values if is_served(tag, value, 2014)}
    assert shown == served


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.fixvenue("--dialect", "bats", "--rules", "2026", settings="[fix]\nrestatements = true")
def test_what_the_venue_sends_is_listed(venue, version):
    venue.quote("ZVZZT", "9.98", "10.02")
    broker = venue.connect(version=version)
    named = {55: "ZVZZT", 263: 1}
    for symbol in ("ZVZZT", "NONE"):
        wanted = [(267, 3), (269, 0), (269, 1), (269, 2), (146, 1), (55, symbol)]
        broker.send("V", [(262, symbol), (263, 1), (264, 0), *wanted])
    broker.send("e", {324: "S", **named})
    broker.send("g", {335: "T", 263: 1})
    broker.send("c", {320: "C", 321: 0, 55: "ZVZZT"})
    broker.send("B", {148: "news"})
    broker.send("D", {11: "incomplete"})
    first = broker.order("buy", 300, "ZVZZT", "10.00", tags={111: 100})
    broker.order("sell", 100, "ZVZZT", "10.00")
    fill = next(each for each in broker.settle() if each.get(32) == "100")
    venue.correct_trade(fill[17], "10.01")
    broker.status(broker.replace(first, 400))
    broker.cancel(first)
    if version == FIX44:
        broker.send("x", {320: "X", 559: 4})
        broker.send("AF", {584: "M", 585: 7})
        broker.send("q", {11: "Q", 530: 7})
    broker.logout()

    sent = defaultdict(set)
    for kind, message in logged(venue):
        if kind == "out":
            sent[message.type] |= set(message)
    sent["8"] -= listed("D")
    everywhere = listed("Header") | listed("Instrument") | {10}
    unlisted = {name: tags - listed(name) - everywhere for name, tags in sent.items()}
    assert {name: tags for name, tags in unlisted.items() if tags} == {}
    assert set(sent) >= {*"A3589jWXYfhd", "UCC"}


def test_the_annotated_session_is_what_happens(venue):
    lines = "".join(block.text for block in blocks("docs/order-flow.md")).splitlines()
    shown = [("in" if line[0] == ">" else "out", parse(line)) for line in lines]
    venue.quote("ZVZZT", "9.98", "10.02")
    broker = venue.connect(heartbeat_s=30)
    for kind, message in shown[2:-2]:
        if kind == "in":
            broker.send(message.type, {**message, 34: broker.next_out, 60: utc_timestamp()})
            continue
        if message.get(375) == "BATS":
            venue.house_order("sell", 100, "ZVZZT", "10.00")
        broker.receive()
    broker.logout()

    def abridged(transcript):
        left_out = (8, 9, 10, 49, 56, 52, 60)
        return [
            (kind, [field for field in message.fields if field[0] not in left_out])
            for kind, message in transcript
        ]

    assert abridged(logged(venue)) == abridged(shown)
