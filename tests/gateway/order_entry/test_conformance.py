"""docs/conformance.md, held against Cboe's lists, the gateway's tables and a running venue."""

import re
from typing import NamedTuple

import pytest

from fixvenue.client.initiator import utc_timestamp
from fixvenue.client.message import encode
from fixvenue_exchange.profiles import PROFILES_BY_YEAR
from fixvenue_gateway.config import ENTRY_RULES
from fixvenue_gateway.dictionary import FIX42, load_dictionary
from fixvenue_gateway.order_entry.fields import FIELDS, Use
from fixvenue_gateway.order_entry.instructions import read_instructions
from fixvenue_gateway.order_entry.ownership import with_ownership
from tests.support.checkout import ROOT

PAGE = (ROOT / "docs" / "conformance.md").read_text()

# US Equities FIX 2.9, for BZX and BYX: each message's fields, and the values that it lists.
CBOE_FIELDS = {
    "D": "43 97 1 11 60 55 65 54 114 38 111 8020 40 44 99 9622 211 110 47 59 126 18 9416 9479 7928 "
    "9303 9350 9400 100 9355 439 440 9732 7692 7699 5700 25020 25025 58",
    "F": "97 11 41 37 60 55 65 54 38",
    "G": "97 1 11 41 37 60 55 65 54 38 40 44 18 111 99 9619 5700",
    "8": "20 17 18 9416 150 11 37 39 1 55 65 54 38 111 44 8020 9622 59 126 439 440 151 14 99 6 "
    "9882 9621 9690 9691 32 31 382 375 41 58 198 103 378",
    "9": "11 41 37 39 1 434 102 58",
    "UCC": "20 17 19 37 11 55 65 54 9882 439 440 9620 32 31 42 60",
}
CBOE_VALUES = {
    43: "N Y", 97: "N Y", 54: "1 2 5 6", 114: "N Y", 40: "1 2 3 4 P", 47: "A P R",
    59: "0 1 2 3 4 5 6 7 E R T X", 18: "f P Q R U M m L d e r o c a", 9416: "N R P T X",
    9479: "V P m R r S L M v I N", 7928: "NF OF BF SF DF dF NM NX NF1",
    9303: "B P R S X K A N RD RL", 9350: "RTI RTF", 9355: "0 1 2", 9732: "N Y R",
    9400: "ALLB RDOT ROUT ROUX ROUZ SWPA DIRC ROUC RMPT RMPL TRIM SLIM SLIM+ ROOC",
    100: "A B C F G H I J K L M N P Q T U X Y Z", 7692: "S F C", 25020: "A D L S",
}  # fmt: skip

SETTINGS = """
[fix]
strict = true
restatements = true

[[symbols]]
symbol = "ZVZZT"
listed = true

[[symbols]]
symbol = "ZVZZT.B"
"""
ORDER = {55: "ZVZZT", 54: "1", 38: "500", 40: "2", 44: "9.95", 47: "A"}
PEG, FUTURE = {40: "P", 18: "R"}, {126: "20990101-12:00:00"}
# What a new order must also have, for a field or for one value of it.
COMPANIONS = {
    "114": {54: "5"}, "8020": {111: "200"}, "99": {40: "4"}, "211": PEG, "126": {59: "6"},
    "40=3": {99: "11", 44: "0"}, "40=4": {99: "11"}, "40=P": PEG, "59=6": FUTURE, "59=T": FUTURE,
    "18=r": {59: "7"}, "9479=v": PEG, "9479=N": {59: "3"}, "9303=N": {9479: "I"},
    "9400=DIRC": {100: "N"}, "100": {9400: "DIRC"},
    **{f"18={peg}": {40: "P"} for peg in "PRMmLQUde"},
}  # fmt: skip
TIMES = {"59=2": "09:00:00", "18=r": "15:56:00"}
HEADER_TAGS = (43, 97, 122)


class Row(NamedTuple):
    tag: int
    value: str
    words: dict[int, str]  # by year

    def __str__(self):
        return f"{self.tag}={self.value}"

    def order(self):
        companions = COMPANIONS.get(str(self)) or COMPANIONS.get(str(self.tag), {})
        return ORDER | companions | {self.tag: self.value}


def table(heading):
    section = PAGE.partition(f"\n## {heading}")[2].partition("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| ")][1:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def rows(heading):
    tag = 0
    for number, _, values, old, new, *_ in table(heading):
        tag = int(number or tag)
        for value in re.findall("`(.+?)`", values) or [""]:
            yield Row(tag, value, {2014: old, 2026: new})


ROWS = {"D": [*rows("New order")], "F": [*rows("Cancel")], "G": [*rows("Replace")]}
SETUPS = [
    pytest.param(year, marks=pytest.mark.fixvenue(*flags, settings=SETTINGS), id=" ".join(flags))
    for year in (2014, 2026)
    for flags in [("--rules", str(year), "--dialect", name) for name in ("standard", "bats")]
]


def tags_in(text):
    return set(map(int, text.split()))


def answer_to(broker, msg_type, fields):
    """The first, or None."""
    now = utc_timestamp()
    header = {8: FIX42, 35: msg_type, 34: broker.next_out, 49: broker.sender, 56: broker.target}
    header |= {50: "0001", 57: "TEST", 52: now} | ({122: now} if 43 in fields else {})
    header |= {tag: fields[tag] for tag in HEADER_TAGS if tag in fields}
    broker.send_raw(encode(header | {11: f"n{broker.next_out}", 60: now} | fields))
    broker.next_out += 1
    return next(iter(broker.settle()), None)


def quote(venue):
    venue.quote("ZVZZT", "9.90", "10.10", bid_size=999_999, ask_size=999_999)


def test_the_page_has_every_field_and_value():
    for msg_type, listed in ROWS.items():
        assert {row.tag for row in listed} == tags_in(CBOE_FIELDS[msg_type])
    listed = set(map(str, ROWS["D"]))
    assert {f"{t}={v}" for t, values in CBOE_VALUES.items() for v in values.split()} <= listed
    ours = load_dictionary(FIX42).fields
    venues = [tag for tag in tags_in(CBOE_FIELDS["D"]) if tag > 5000]
    assert {f"{tag}={value}" for tag in venues for value in ours[tag].values} <= listed


@pytest.mark.parametrize("year", [2014, 2026])
def test_what_is_honoured_reaches_the_engine_and_nothing_else_does(year):
    def handling(fields):
        instructions = read_instructions(fields, PROFILES_BY_YEAR[year]["bzx"], "FIRM")
        return with_ownership(instructions, fields, ENTRY_RULES[year], False).handling

    seen = {}
    for row in ROWS["D"]:
        word = row.words[year]
        if word == "Honoured" and FIELDS[row.tag].use is Use.INSTRUCTION:
            others = seen.setdefault(row.tag, [handling(ORDER)])
            assert handling(row.order()) not in others, str(row)
            others.append(handling(row.order()))
        elif word == "Honoured":
            assert FIELDS[row.tag].use in (Use.READ, Use.OWNERSHIP), str(row)
        elif word in ("Default", "Echoed", "Ignored"):
            assert handling(row.order()) == handling(ORDER), str(row)


@pytest.mark.parametrize("year", SETUPS)
def test_new_orders(venue, year):
    broker, bats = venue.connect(), venue.info().dialect == "bats"
    for time in ["09:00:00", "10:00:00", "15:56:00"]:
        venue.set_clock(time)
        quote(venue)
        broker.settle()  # what the passing of time did
        for row in [each for each in ROWS["D"] if TIMES.get(str(each), "10:00:00") == time]:
            answer, word = answer_to(broker, "D", row.order()), row.words[year]
            if word == "Dropped":
                assert answer is None, str(row)
            elif word == "Rejected":
                assert (answer[35], answer[150]) == ("8", "8"), str(row)
                assert f"({row.tag})" in answer[58].partition(";")[0], str(row)
            else:
                assert (answer[35], answer.get(150), answer.get(58)) == ("8", "0", None), str(row)
                if bats and word in ("Echoed", "Ignored"):
                    assert (answer.get(row.tag) == row.value) == (word == "Echoed"), str(row)


@pytest.mark.parametrize("year", SETUPS)
def test_cancels_and_replaces(venue, year):
    broker = venue.connect()
    quote(venue)
    for msg_type, exec_type in [("F", "4"), ("G", "5")]:
        for row in ROWS[msg_type]:
            stop = {40: "4", 99: "9.00"} if row.tag == 99 else {}
            order = answer_to(broker, "D", ORDER | {54: "2", 44: "10.05"} | stop)
            names = {37: order[37]} if row.tag == 37 else {41: order[11]}
            answer = answer_to(
                broker, msg_type, names | ({row.tag: row.value} if row.value else {})
            )
            word, case = row.words[year], f"{msg_type} {row}"
            if word == "Rejected":
                assert answer[35] == "9", case
                assert f"({55 if row.tag == 65 else row.tag})" in answer[58], case
                continue
            assert answer.get(150) == exec_type, case
            if row.value and row.tag not in (97, 9619):  # which no report has
                assert (answer.get(row.tag) == row.value) == (word == "Honoured"), case


@pytest.mark.fixvenue("--rules", "2026", "--dialect", "bats", settings=SETTINGS)
def test_what_the_venue_sends(venue):
    broker = venue.connect()
    terms = {1: "A", 65: "B", 439: "ABCD", 440: "1", 9416: "R", 18: "f", 111: 200, 8020: 100}
    reserve = broker.order("buy", 900, "ZVZZT", "10.00", tags=terms | {59: "6"} | FUTURE)
    broker.order("sell", 200, "ZVZZT.B", "10.00")
    broker.order("buy", 100, "ZVZZT", "10.00", tags={40: "4", 99: "11.00"})
    broker.order("buy", 100, "NOSUCH", "10.00")
    broker.send("G", {11: "bad", 41: reserve, 44: "10.001"})
    broker.cancel(reserve)
    messages = broker.settle()
    venue.correct_trade(next(m[17] for m in messages if m.get(150) == "2"), "9.99")
    messages += broker.settle()
    for name, sent, never in table("What the venue sends"):
        msg_type = re.search(r"\((\w+)\)", name)[1]
        cboe = tags_in(CBOE_FIELDS[msg_type])
        seen = {tag for m in messages if m[35] == msg_type for tag in cboe if tag in m}
        assert (tags_in(sent), tags_in(never)) == (seen, cboe - seen)
        assert seen <= {375, *load_dictionary(FIX42, bats=True).messages[msg_type].members}
