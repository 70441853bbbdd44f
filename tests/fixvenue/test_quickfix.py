"""A validating QuickFIX client trades in each dialect and version, and neither side sends a Reject.

Under `standard` it has QuickFIX's stock dictionary; under `bats`, `fixvenue dictionary`'s.
"""

from contextlib import contextmanager

import pytest
import quickfix

from fixvenue import LocalVenue
from tests.support.commands import fixvenue
from tests.support.quickfix_client import QuickFixClient, stock_dictionary

SERIES = "ZVZZT301220C00010000"
NOW = "60=20140513-16:53:20"
ACCEPTED = [
    "40=2|44=9.90|59=0|1=ACCOUNT",
    "40=2|44=9.90|59=1",
    "40=2|44=9.90|59=3",
    "40=2|44=9.90|59=4",
    "40=2|44=9.90|59=5",
    "40=2|44=9.90|59=6|126={expiry}",
    "40=2|44=9.90|59=R",
    "40=1|59=3",
    "40=3|99=10.50",
    "40=4|99=10.50|44=10.60",
    "40=P|18=R|211=-0.01",
    "40=P|18=R|9479=v",
    "40=P|18=P|211=-0.20|44=9.95",
    "40=P|18=M",
    "40=P|18=m",
    "40=2|44=9.90|18=f|59=3|9303=B",
    "40=2|44=9.90|111=200|8020=100",
    "40=2|44=9.90|110=200|9479=I|9303=B",
    "40=2|44=9.90|9303=Q|9618=50",
    "40=2|44=10.10|9400=DIRC|100=P|59=3",
    "40=2|44=9.90|9400=SWPA",
    "40=2|44=9.90|7928=NF1",
    *(f"40=2|44=9.90|9303={routing}" for routing in "RBPXSK"),
    *(f"40=2|44=10.10|9303=B|9479={display}" for display in "VSMLPmRIr"),
]
REFUSED = [
    "40=2|44=9.901",
    "40=2",
    "40=6|44=9.90",
    "40=2|44=9.90|59=2",
    "40=2|44=9.90|18=G",
    "40=2|44=9.90|9303=Z",
    "40=2|44=9.90|9622=0.01",
]


class Trader:
    def __init__(self, venue, client, instrument, capacity):
        self.venue, self.client = venue, client
        self._common = f"21=1|{instrument}|{NOW}" + capacity

    def request(self, kind, fields):
        self.client.send(f"35={kind}|{self._common}|{fields}")
        return self.client.settle()


@pytest.fixture(scope="module", params=["standard", "bats"])
def dialect(request):
    return request.param


def running(dialect, profile):
    return LocalVenue("--dialect", dialect, profile=profile, settings="[fix]\nrestatements = true")


@pytest.fixture(scope="module")
def equities(dialect):
    with running(dialect, "bzx") as venue:
        yield venue


@pytest.fixture(scope="module")
def options(dialect):
    with running(dialect, "options") as venue:
        yield venue


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    return request.param


@pytest.fixture
def trading(dialect, version, tmp_path):
    @contextmanager
    def connect(venue, profile, instrument, capacity):
        venue.reset()
        bats = dialect == "bats"
        dictionary = stock_dictionary(f"FIX.{version}")
        if bats:
            dictionary = tmp_path / "dictionary.xml"
            flags = ("--venue", profile, "--dialect", dialect, "--fix-version", version)
            dictionary.write_text(fixvenue("dictionary", *flags).out)
        with QuickFixClient(tmp_path, venue, f"FIX.{version}", dictionary, bats) as client:
            yield Trader(venue, client, instrument, f"|47={capacity}")
            client.settle()
            assert client.rejects() == []

    return connect


@pytest.fixture
def trader(equities, trading):
    with trading(equities, "bzx", "55=ZVZZT", "A") as trader:
        equities.quote("ZVZZT", "10.00", "10.10", bid_size=5000, ask_size=5000)
        yield trader


def kinds(reports):
    return " ".join(report.get("150", report["35"]) for report in reports)


def test_enter_replace_fill_cancel_and_recover(trader, version):
    fill = "F" if version == "4.4" else "1"
    assert kinds(trader.request("D", "11=a|54=1|38=300|40=2|44=10.01")) == "0"
    assert kinds(trader.request("G", "11=b|41=a|54=1|38=400|40=2|44=10.02")) == "5"
    other = trader.venue.connect("OTHER")
    other.order("sell", 100, "ZVZZT", "10.02")
    other.settle()
    assert kinds(trader.client.settle()) == fill
    assert kinds(trader.request("H", "11=b|54=1")) == ("I" if version == "4.4" else "1")
    assert kinds(trader.request("F", "11=c|41=b|54=1")) == "4"
    assert kinds(trader.request("F", "11=d|41=b|54=1")) == "9"
    assert kinds(trader.request("G", "11=e|41=nothing|54=1|38=1|40=1")) == "9"
    assert trader.request("H", "11=nothing|54=1")[0]["39"] == "8"

    trader.client.session.setNextTargetMsgSeqNum(2)
    trader.client.send("35=1|112=its answer shows the gap")
    trader.client.wait(lambda: trader.client.sent[-1]["35"] == "2")
    again = trader.client.settle()
    assert [report["43"] for report in again] == ["Y"] * 8


def test_bust_and_correction(trader, dialect):
    trader.request("D", "11=a|54=1|38=300|40=2|44=10.01")
    reports = trader.request("D", "11=b|54=2|38=100|40=2|44=10.01")
    reports += trader.request("D", "11=c|54=2|38=100|40=2|44=10.01")
    first, second = (each["17"] for each in reports if each["11"] == "a")
    trader.venue.request("POST", f"/api/trades/{first}/bust")
    trader.venue.request("POST", f"/api/trades/{second}/correct", {"price": "10.02"})
    expected = "UCC" if dialect == "bats" else "8"
    assert [each["35"] for each in trader.client.settle()] == [expected] * 4


def test_every_order_type(trader):
    expiry = f"{trader.venue.clock():%Y%m%d}-23:59:00"
    for number, terms in enumerate(ACCEPTED):
        reports = trader.request("D", f"11=a{number}|54=1|38=500|{terms.format(expiry=expiry)}")
        assert reports[0]["150"] == "0", (terms, reports)
    for number, terms in enumerate(REFUSED):
        assert kinds(trader.request("D", f"11=r{number}|54=5|38=500|{terms}")) == "8", terms

    trader.venue.quote("ZVZZT", "10.20", "10.55", bid_size=5000, ask_size=5000)
    trader.venue.trade("ZVZZT", "10.50")
    trader.venue.quote("ZVZZT", None, "11.00")
    reports = trader.request("D", "11=self|54=2|38=100|40=2|44=9.90|7928=DF1")
    reports += trader.request("D", "11=sweep|54=6|38=20000|40=2|44=9.90|59=3")
    assert {"D", "4"} <= set(kinds(reports).split())
    assert {"BATS", "ARCA"} <= {report.get("375") for report in reports}


def test_market_data(trader):
    request = quickfix.Message()
    request.getHeader().setField(35, "V")
    for tag, value in ((262, "r"), (263, "1"), (264, "0"), (265, "1")):
        request.setField(tag, value)
    for count_tag, tag, value in ((267, 269, "0"), (267, 269, "2"), (146, 55, "ZVZZT")):
        entry = quickfix.Group(count_tag, tag)
        entry.setField(tag, value)
        request.addGroup(entry)
    trader.request("D", "11=a|54=1|38=300|40=2|44=10.01")
    trader.client.send_message(request)
    trader.client.send_message(request)
    trader.client.send("35=e|324=s|55=ZVZZT|263=1")
    answers = trader.request("D", "11=b|54=2|38=100|40=2|44=10.01")
    trader.venue.halt("ZVZZT")
    assert {each["35"] for each in answers + trader.client.settle()} == set("8WXYf")


def test_options(options, trading, version):
    maturity = "541=20301220" if version == "4.4" else "200=203012|205=20"
    instrument = f"55=ZVZZT|167=OPT|{maturity}|201=1|202=10"
    with trading(options, "options", instrument, "C") as trader:
        options.list_symbol(SERIES)
        assert kinds(trader.request("D", "11=a|54=1|38=10|40=2|44=1.00|77=O")) == "0"
        assert kinds(trader.request("G", "11=b|41=a|54=1|38=20|40=2|44=1.05|77=O")) == "5"
        assert len(trader.request("D", "11=c|54=2|38=5|40=2|44=1.05|77=N")) == 3
        assert kinds(trader.request("D", "11=d|54=2|38=5|40=2|44=1.001|77=N")) == "8"
        assert kinds(trader.request("F", "11=e|41=b|54=1")) == "4"


def test_clients_that_keep_their_numbers_follow_reset_on_logon(version, tmp_path):
    begin_string = f"FIX.{version}"
    dictionary = stock_dictionary(begin_string)
    with LocalVenue(settings="[fix]\nreset_on_logon = true") as venue:
        with QuickFixClient(tmp_path, venue, begin_string, dictionary) as client:
            trader = Trader(venue, client, "55=ZVZZT", "")
            assert kinds(trader.request("D", "11=a|54=1|38=100|40=2|44=10")) == "0"
            client.session.disconnect()
            client.wait(client.session.isLoggedOn)
            assert kinds(trader.request("F", "11=b|41=a|54=1")) == "4"
            assert " ".join(each["35"] for each in client.received) == "A 8 0 A 8 0"
        ours = venue.connect()
        ours.order("buy", 100, "ZVZZT", "10.00", tif="ioc")
        ours.settle()
        ours.logout()
        assert ours.logon(reset=False)[141] == "Y"
        assert (ours.settle(), ours.next_in, ours.next_out) == ([], 3, 3)
