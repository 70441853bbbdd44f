import pytest

from tests.support.reports import send_together, shown

CALL, PUT = "ZVZZT301220C00010000", "ZVZZT301220P00010000"


@pytest.fixture
def broker(venue):
    broker = venue.connect("BROKER", version="FIX.4.4")
    broker.order("buy", 100, "ZVZZT", "9.00", tags={11: "buy", 1: "ONE"})
    broker.order("sell", 100, "ZVZZT", "11.00", tags={11: "sell"})
    broker.order("sell", 100, "ZVZZT", "11.00", tags={11: "short", 54: 5})
    broker.order("buy", 100, "AAPL", "9.00", tags={11: "apple"})
    assert shown(broker.sync(), 150) == ["150=0"] * 4
    return broker


@pytest.mark.parametrize(
    ("fields", "cancelled"),
    [
        ({530: 7}, "apple buy sell short"),
        ({530: 7, 54: 1}, "apple buy"),
        ({530: 1, 55: "ZVZZT"}, "buy sell short"),
        ({530: 1, 55: "ZVZZT", 54: 2}, "sell short"),
        ({530: 1, 55: "ZVZZT", 54: 5}, "short"),
        ({530: 1, 55: "MSFT"}, ""),
        ({530: 2, 311: "AAPL"}, "apple"),
        ({530: 5, 167: "CS"}, "apple buy sell short"),
    ],
)
def test_a_mass_cancel_ends_the_sessions_own_orders_in_its_scope(venue, broker, fields, cancelled):
    other = venue.connect("OTHER")
    other.order("buy", 100, "ZVZZT", "8.00")
    other.sync()
    broker.send("q", {11: "M"} | fields)
    *reports, summary = broker.sync()
    assert sorted(shown(reports, 11, 39)) == [f"11={name}|39=4" for name in cancelled.split()]
    assert shown([summary], 35, 11, 531, 533) == [f"35=r|11=M|531={fields[530]}|533={len(reports)}"]
    assert other.sync() == []


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({530: 1, 55: "NOPE"}, "1", "Symbol(55)"),
        ({530: 1}, "1", "Symbol(55) is required"),
        ({530: 2}, "2", "UnderlyingSymbol(311)"),
        ({530: 3, 460: 4}, "3", "Product(460)"),
        ({530: 5, 167: "OPT"}, "5", "SecurityType(167)"),
        ({530: 4, 461: "DBXXXX"}, "4", "CFICode(461)"),
        ({530: 6, 336: "REGULAR"}, "0", "1 to 5"),
        ({530: 7, 336: "REGULAR"}, "0", "TradingSessionID(336)"),
        ({530: 7, 54: 8}, "0", "Side(54)"),
    ],
)
def test_a_mass_cancel_that_is_refused_cancels_nothing(broker, fields, code, words):
    broker.send("q", {11: "M"} | fields)
    (report,) = broker.sync()
    assert (report.type, report[531], report[532]) == ("r", "0", code) and words in report[58]


def test_a_mass_cancel_takes_the_orders_before_it_and_not_those_after(venue):
    broker, order = venue.connect(version="FIX.4.4"), "55=ZVZZT|54=1|38=100|40=2|44=9"
    send_together(broker, f"D 11=a|{order}", "q 11=M|530=7", f"D 11=b|{order}")
    assert shown(broker.sync(), 11, 39, 533) == [
        "11=a|39=0",
        "11=a|39=4",
        "11=M|533=1",
        "11=b|39=0",
    ]


@pytest.mark.fixvenue(profile="options")
def test_series_are_chosen_by_root_or_by_right(venue):
    broker = venue.connect(version="FIX.4.4")
    for series in (CALL, PUT):
        venue.list_symbol(series)
        broker.order("buy", 1, series, "1.00")
    broker.sync()
    broker.send("q", {11: "M", 530: 4, 461: "OPXXXX"})
    broker.send("q", {11: "N", 530: 2, 311: "ZVZZT"})
    assert shown(broker.sync(), 201, 533) == ["201=0", "533=1", "201=1", "533=1"]


def test_mass_status_counts_its_reports_and_marks_the_last(broker):
    broker.send("AF", {584: "S", 585: 1, 55: "ZVZZT", 54: 2})
    broker.send("AF", {584: "T", 585: 7, 1: "ONE"})
    broker.send("AF", {584: "U", 585: 1, 55: "MSFT"})
    broker.send("AF", {584: "V", 585: 1, 55: "NOPE"})
    assert shown(broker.sync(), 35, 584, 150, 11, 911, 912) == [
        "35=8|584=S|150=I|11=sell|911=2|912=N",
        "35=8|584=S|150=I|11=short|911=2|912=Y",
        "35=8|584=T|150=I|11=buy|911=1|912=Y",
        "35=8|584=U|150=I|911=0|912=Y",
        "35=j",
    ]
