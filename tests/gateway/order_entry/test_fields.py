"""Every field of Cboe's is accounted for, and the advice in a rejection can be followed."""

import re

import pytest

from fixvenue_gateway.dictionary import FIX42, FIX44, load_dictionary
from fixvenue_gateway.order_entry.fields import FIELDS, REJECTED_TAGS, Use, label, tags_for
from tests.support.reports import send_together, shown

# US Equities FIX 2.9 (BZX, BYX, purge ports), then what Options FIX 2.8 adds to an order.
CBOE = {
    "D": "97 1 11 60 55 65 54 114 38 111 8020 40 44 99 9622 211 110 47 59 126 18 9416 9479 7928 "
    "9303 9350 9400 100 9355 439 440 9732 7692 7699 5700 25020 25025 58 "
    "77 167 200 205 201 202 22017 109 9324 1462 9370 7933 21097 22003 22006 22303 22100 423 9465 "
    "20012 21010 21005 21008 22021 22022 22025",
    "F": "97 11 41 37 60 55 65 54 38 7700 7695 25017",
    "G": "97 1 11 41 37 60 55 65 54 38 40 44 18 111 99 9619 5700",
}
ORDER = "55=ZVZZT|54=1|38=100|40=2|44=10.00"
VALUES = {168: "20300101-15:00:00", 432: "20300101", 15: "EUR", 121: "Y", 386: "1|336=X", 838: 1}


@pytest.mark.parametrize("version", [FIX42, FIX44])
@pytest.mark.parametrize("msg_type", CBOE)
def test_each_of_cboes_fields_is_in_the_table_and_gets_past_the_parser(version, msg_type):
    dictionary = load_dictionary(version, inbound=True)
    tags = set(map(int, CBOE[msg_type].split()))
    assert tags - set(FIELDS) == set()
    assert tags - {*dictionary.header, *dictionary.messages[msg_type].members} == set()


def test_each_field_that_is_not_modelled_is_rejected_by_name(venue):
    broker = venue.connect(version=FIX44)
    send_together(broker, f"D 11=live|{ORDER}")
    broker.settle()
    for tag in REJECTED_TAGS:
        field = f"{tag}={VALUES.get(tag, 1)}"
        send_together(broker, f"D 11=a|{ORDER}|{field}", f"G 11=b|41=live|38=200|{field}")
        answers = broker.settle()
        assert shown(answers, 150, 102) == ["150=8", "102=2"], field
        assert all(label(tag) in answer[58] for answer in answers)


@pytest.mark.fixvenue(settings="[fix]\nstrict = true")
def test_what_changes_no_trade_is_accepted(venue):
    fields = [f"{tag}=1" for tag in tags_for(Use.IGNORED)]
    fields += [f"{tag}={value}" for tag in REJECTED_TAGS for value in FIELDS[tag].harmless]
    broker = venue.connect(version=FIX44)
    send_together(broker, *(f"D 11={n}|{ORDER}|{field}" for n, field in enumerate(fields)))
    assert shown(broker.settle(), 35, 150, 58) == ["35=8|150=0"] * len(fields)


def test_a_mass_cancel_is_refused_and_cancels_nothing(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{ORDER}", "F 11=b|41=a|7700=A")
    answers = broker.settle()
    assert shown(answers, 39, 102) == ["39=0", "39=0|102=2"]
    assert answers[1][58].endswith("; leave out MassCancelInst(7700)")


def remedies_in(text):
    """Each way to follow the advice, as new values by tag, with None for a field left out."""
    for clause in text.split("; ")[1:]:
        omitted, *sent = clause.split("send ")
        remedy = dict.fromkeys(re.findall(r"(?<=[( ])\d+(?=[),])", omitted))
        choices = [{}]
        for step in sent:
            tag, values = re.fullmatch(r"\w+\((\d+)\) as (.+?)(?:, and )?", step).groups()
            choices = [old | {tag: new} for old in choices for new in re.split(", | or ", values)]
        yield from (remedy | choice for choice in choices)


CONTEXTS = ["59=0", "9303=B", "59=3|18=f", "40=1", "40=4|99=11", "40=P|18=R", "111=100|38=500"]
MISTAKES = [
    "100=BEST", "100=P", "9400=DIRC", "9400=DIRC|100=BEST", "9400=TRIM", "9400=TRIM|100=P",
    "59=6|432=20300101", "432=20300101", "388=0|389=0.01", "386=1|336=X", "9416=T|9355=1",
    "59=E", "9732=Y", "18=G", "40=5", "54=8", "9303=A", "9479=N", "47=W",
]  # fmt: skip


@pytest.mark.parametrize("context", CONTEXTS)
def test_following_any_advice_gets_the_order_accepted(venue, context):
    venue.quote("ZVZZT", "9.90", "10.10")
    broker, count = venue.connect(), iter(range(10_000))

    def answer_to(fields):
        body = "|".join(f"{tag}={value}" for tag, value in fields.items() if value is not None)
        send_together(broker, f"D 11={next(count)}|{body}")
        return broker.settle()[0]

    for mistake in MISTAKES:
        order = dict(field.split("=") for field in f"{ORDER}|{context}|{mistake}".split("|"))
        text = answer_to(order)[58]
        remedies = list(remedies_in(text))
        assert remedies, text
        for remedy in remedies:
            answer = answer_to(order | remedy)
            assert answer.get(150) == "0", (text, remedy, answer.get(58))


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        ("100=P", "leave out ExDestination(100); or send RoutStrategy(9400) as DIRC"),
        ("100=P|9303=B", "leave out ExDestination(100)"),
        (
            "59=6|432=20300101",
            "leave out ExpireDate(432), and send ExpireTime(126) as 20300101-23:59:59; "
            "or leave out ExpireDate(432), and send TimeInForce(59) as 0",
        ),
        (
            "9355=1|44=10.001",
            "leave out CrossTradeFlag(9355). Also: Price(44) 10.001 must be a multiple of 0.01",
        ),
    ],
)
def test_the_words_of_advice(venue, mistake, advice):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{ORDER}|{mistake}")
    assert broker.settle()[0][58].partition("; ")[2] == advice
