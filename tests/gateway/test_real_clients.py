"""What FIX engines send unasked, and that a validating QuickFIX accepts each answer."""

import pytest

from fixvenue.client.initiator import utc_timestamp
from tests.support.quickfix_client import QuickFixClient, stock_dictionary
from tests.support.reports import shown

VERSIONS = ["FIX.4.2", "FIX.4.4"]
SERIES = "ZVZZT301220C00010000"
LABELS = {15: "USD", 22: "1", 48: "037833100", 109: "DESK7"}


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    "name",
    [
        "55=ZVZZT",
        pytest.param(
            "55=ZVZZT|200=203012|205=20|202=10|461=OCASPS",
            marks=pytest.mark.fixvenue(profile="options"),
        ),
    ],
)
def test_quickfix_accepts_every_answer(venue, tmp_path, version, name):
    if "461" in name:
        venue.list_symbol(SERIES)
    order = f"35=D|{name}|54=1|40=2|44=1|60=20300101-15:00:00|15=USD|22=1|48=X|109=DESK7"
    conversation = [
        (f"{order}|11=good|38=100", "8"),
        (f"{order}|11=bad|38=0.5", "8"),
        (f"35=c|320=R|321=0|{name}", "d"),
        (f"35=c|320=R|321=3|{name}", "d"),
        ("35=c|320=R|321=2", "d"),
        ("35=c|320=R|321=0|55=NOPE", "d"),
        ("35=c|320=R|321=3|55=NOPE", "d"),
        ("35=g|335=T|263=1", "h"),
    ]
    if version == "FIX.4.4":
        conversation += [
            ("35=g|335=U|263=0|336=NOPE", "h"),
            ("35=x|320=R|559=0|55=ZVZZT", "y"),
            ("35=x|320=R|559=0|55=NOPE", "y"),
            ("35=AF|584=S|585=7", "8"),
            ("35=q|11=M|530=1|55=NOPE", "r"),
            (f"35=q|11=M|526=N|530=1|54=1|{name}", "8r"),
            ("35=AF|584=S|585=7", "8"),
        ]
    with QuickFixClient(tmp_path, venue, version, stock_dictionary(version)) as client:
        for request, types in conversation:
            client.send(request)
            assert "".join(answer["35"] for answer in client.settle()) == types, client.rejects()
        assert client.rejects() == []


def test_labels_are_echoed_and_a_replace_need_not_match_them(venue):
    broker = venue.connect()
    name = broker.order("buy", 100, "ZVZZT", "10.00", tags=LABELS)
    broker.replace(name, 200, tags={109: "OTHER"})
    broker.order("buy", 100, "NOPE", "10.00", tags=LABELS)
    echo = "15=USD|22=1|48=037833100|109=DESK7"
    assert shown(broker.sync(), 150, *LABELS) == [f"150={kind}|{echo}" for kind in "058"]


@pytest.mark.parametrize("decimals", range(11))
def test_a_timestamp_may_have_up_to_nine_decimals(venue, decimals):
    broker, moment = venue.connect(), f"{utc_timestamp()[:17]}.{'1' * decimals}".rstrip(".")
    broker.order("buy", 100, "ZVZZT", "10.00", tags={52: moment, 60: moment})
    assert shown(broker.sync(), 35) == ["35=8" if decimals <= 9 else "35=3"]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize(
    ("tags", "answer"),
    [
        ({201: None, 461: "OCXXXX"}, "150=0|201=1|461=OCXXXX"),
        ({461: "OXXXXX"}, "150=0|201=1|461=OXXXXX"),
        ({461: "OPXXXX"}, "150=8|201=1|461=OPXXXX"),
        ({201: None, 461: "OXXXXX"}, "150=8|461=OXXXXX"),
    ],
)
def test_cficode_can_stand_for_put_or_call_but_not_contradict_it(venue, tags, answer):
    venue.list_symbol(SERIES)
    broker = venue.connect(version="FIX.4.4")
    broker.order("buy", 1, SERIES, "1.00", tags=tags)
    assert shown(broker.sync(), 150, 201, 461) == [answer]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("tags", "answer"), [({200: None, 205: None}, "150=0"), ({205: "21"}, "150=8")]
)
def test_maturity_date_can_stand_for_the_day_but_not_contradict_it(venue, version, tags, answer):
    venue.list_symbol(SERIES)
    broker = venue.connect(version=version)
    broker.order("buy", 1, SERIES, "1.00", tags={541: "20301220"} | tags)
    assert shown(broker.sync(), 150) == [answer]


def test_an_option_named_by_cficode_does_not_buy_the_stock(venue):
    broker = venue.connect(version="FIX.4.4")
    broker.order("buy", 100, "ZVZZT", "10.00", tags={461: "OCXXXX"})
    assert shown(broker.sync(), 150, 103) == ["150=8|103=1"]


@pytest.mark.parametrize(
    "answer", ["35=8|150=0", pytest.param("35=3|371=452", marks=pytest.mark.fixvenue("--strict"))]
)
def test_only_a_strict_venue_minds_an_unknown_value_that_it_does_not_act_on(venue, answer):
    broker = venue.connect(version="FIX.4.4")
    for _ in range(5):  # enough to reach the parser's fast path
        broker.order("buy", 100, "ZVZZT", "10.00", tags={453: 1, 448: "ME", 447: "D", 452: 53})
    broker.order("buy", 100, "ZVZZT", "10.00", tags={54: "Z"})
    assert shown(broker.sync(), 35, 150, 371) == [answer] * 5 + ["35=3|371=54"]


def test_entry_types_that_the_venue_lacks_do_not_spoil_the_rest(venue):
    client = venue.connect()
    venue.quote("ZVZZT", "10.00", "10.05")
    types = [(269, each) for each in "07B"]
    client.send("V", [(262, "R"), (263, 0), (264, 1), (267, 3), *types, (146, 1), (55, "ZVZZT")])
    assert shown(client.sync(), 35, 268, 269, 270) == ["35=W|268=1|269=0|270=10.00"]
