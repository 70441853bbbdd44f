import pytest

from tests.support.reports import send_together, shown

BUY = "55=ZVZZT|54=1|38=100|40=2|44=10.00"


def test_a_trade_is_reported_to_both_sessions(venue):
    buyer, seller = venue.connect("BUYER"), venue.connect("SELLER")
    buyer.order("buy", 100, "ZVZZT", "10.01", tags={1: "ACCT"})
    buyer.order("buy", 200, "ZVZZT", "10.00")
    assert shown(buyer.settle(), 150, 39, 1, 44, 151) == [
        "150=0|39=0|1=ACCT|44=10.01|151=100",
        "150=0|39=0|44=10.00|151=200",
    ]
    seller.order("sell", 300, "ZVZZT")
    assert shown(seller.settle(), 150, 32, 31, 375, 151, 14, 6) == [
        "150=0|32=0|31=0|151=300|14=0|6=0",
        "150=1|32=100|31=10.01|375=BATS|151=200|14=100|6=10.01",
        "150=2|32=200|31=10.00|375=BATS|151=0|14=300|6=10.0033",
    ]
    assert shown(buyer.settle(), 150, 32) == ["150=2|32=100", "150=2|32=200"]


@pytest.mark.parametrize(
    ("tags", "code", "start", "field"),
    [
        ({55: "NOPE"}, "1", "Y", "Symbol(55)"),
        ({38: 1_000_000}, "3", "M", "OrderQty(38)"),
        ({38: "9" * 30}, "3", "M", "OrderQty(38)"),
        ({38: "100.5"}, "0", "Z", "OrderQty(38)"),
        ({38: "-100"}, "0", "Z", "OrderQty(38)"),
        ({44: "10.005"}, "0", "Z", "Price(44)"),
        ({44: "10.00001"}, "0", "Z", "Price(44)"),
        ({44: "-10"}, "0", "Z", "Price(44)"),
        ({44: None}, "0", "Z", "Price(44)"),
        ({54: "8"}, "0", "Z", "Side(54)"),
        ({54: "5", 114: "Y"}, "0", "Z", "LocateReqd(114)"),
        ({40: "5"}, "0", "Z", "OrdType(40)"),
        ({59: "2"}, "0", "Z", "TimeInForce(59)"),
        ({59: "6"}, "0", "Z", "ExpireTime(126)"),
        ({59: "6", 126: "20200101-00:00:00"}, "0", "X", "ExpireTime(126)"),
        ({18: "G"}, "0", "Z", "ExecInst(18)"),
        ({18: "Q"}, "0", "Z", "ExecInst(18)"),
        ({121: "Y"}, "0", "Z", "ForexReq(121)"),
        ({18: "R"}, "0", "Z", "OrdType(40)"),
        ({99: "9.00"}, "0", "Z", "StopPx(99)"),
        ({47: "W"}, "0", "Z", "OrderCapacity(47)"),
        ({9303: "{side}"}, "0", "Z", "RoutingInst(9303) '{side}'"),
        ({9400: "DIRC"}, "0", "Z", "ExDestination(100)"),
        ({9400: "DIRC", 100: "Z"}, "0", "Z", "ExDestination(100)"),
        ({100: "P"}, "0", "Z", "RoutStrategy(9400)"),
        ({9479: "N"}, "0", "Z", "DisplayIndicator(9479)"),
        ({7928: "N"}, "0", "Z", "PreventMemberMatch(7928)"),
        ({9622: "0.01"}, "0", "Z", "DiscretionAmount(9622)"),
        ({388: "0"}, "0", "Z", "DiscretionInst(388)"),
        ({167: "OPT"}, "1", "Y", "SecurityType(167)"),
        ({11: "x" * 65}, "0", "Z", "ClOrdID(11)"),
    ],
)
def test_a_rejection_names_the_field(venue, tags, code, start, field):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00", tags=tags)
    (report,) = broker.settle()
    assert (report[150], report[39], report[151], report[103]) == ("8", "8", "0", code)
    assert report[58].startswith(f"{start}: ")
    assert field in report[58]
    assert (report[54], report[38]) == (str(tags.get(54, 1)), str(tags.get(38, 100)))
    assert venue.symbol("ZVZZT").book.bids == []


def test_harmless_spellings_are_accepted(venue):
    venue.list_symbol("BRK.B")
    broker = venue.connect()
    broker.order("buy", 100, "BRK", tags={65: "B", 38: "100.00", 40: 2, 44: "023.50", 9622: "0.0"})
    broker.order("buy", 100, "BRK.B", ".23", tags={9303: "RD", 111: 0, 15: "USD"})
    assert shown(broker.settle(), 150, 55, 65, 38, 44) == [
        "150=0|55=BRK|65=B|38=100|44=23.50",
        "150=0|55=BRK.B|38=100|44=0.23",
    ]


def test_a_chain_of_requests_in_one_write_is_read_in_order(venue):
    broker = venue.connect()
    send_together(
        broker,
        f"D 11=a|{BUY}",
        "G 11=b|41=a|38=200",
        "G 11=c|41=b|44=10.005",
        "G 11=d|41=b|44=10.01",
        "F 11=e|41=b",
        "F 11=f|41=d",
        "F 11=g|41=d",
    )
    assert shown(broker.settle(), 35, 11, 41, 150, 39, 102, 38, 44) == [
        "35=8|11=a|150=0|39=0|38=100|44=10.00",
        "35=8|11=b|41=a|150=5|39=5|38=200|44=10.00",
        "35=9|11=c|41=b|39=0|102=2",
        "35=8|11=d|41=b|150=5|39=5|38=200|44=10.01",
        "35=9|11=e|41=b|39=8|102=1",
        "35=8|11=f|41=d|150=4|39=4|38=200|44=10.01",
        "35=9|11=g|41=d|39=4|102=0",
    ]


def test_a_cl_ord_id_is_free_again_once_its_order_is_done(venue):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|59=3", f"D 11=a|{BUY}", f"D 11=a|{BUY}", "F 11=b|41=a")
    reports = broker.settle()
    assert shown(reports, 150, 103) == ["150=0", "150=4", "150=0", "150=8|103=6", "150=4"]
    assert reports[4][37] == reports[2][37]


def test_a_possible_resend_of_a_known_order_is_ignored(venue):
    broker = venue.connect()
    for cl_ord_id in "aab":
        header = [(97, "Y"), (11, cl_ord_id), (60, "20140102-15:00:00")]
        broker.send("D", [*header, (55, "ZVZZT"), (54, 1), (38, 100), (40, 2), (44, 10)])
    assert shown(broker.settle(), 11, 150) == ["11=a|150=0", "11=b|150=0"]


def test_an_order_id_finds_only_the_sessions_own_order(venue):
    owner, other = venue.connect("OWNER"), venue.connect("OTHER")
    name = owner.order("buy", 100, "ZVZZT", "10.00")
    order_id = owner.settle()[0][37]
    send_together(other, f"F 11=x|37={order_id}", f"F 11=y|41={name}")
    assert shown(other.settle(), 37, 102) == ["37=NONE|102=1"] * 2
    send_together(owner, f"F 11=x|37={order_id}")
    assert shown(owner.settle(), 150, 41) == [f"150=4|41={name}"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({59: "5"}, "TimeInForce(59)"),
        ({9479: "I"}, "DisplayIndicator(9479)"),
        ({1: "OTHER"}, "Account(1)"),
        ({55: "ZWZZT"}, "Symbol(55)"),
        ({54: "2"}, "Side(54)"),
        ({40: "4", 99: "11"}, "OrdType(40)"),
    ],
)
@pytest.mark.parametrize("cancel_on_reject", [False, True])
def test_a_replace_that_changes_too_much_is_refused(venue, change, field, cancel_on_reject):
    broker = venue.connect()
    order = broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    broker.replace(order, 200, tags=change | {9619: cancel_on_reject})
    refusal, *rest = broker.settle()
    assert (refusal[434], refusal[102]) == ("2", "2")
    assert field in refusal[58]
    assert shown(rest, 150, 11) == [f"150=4|11={order}"] * cancel_on_reject


def test_a_replace_may_spell_out_a_default(venue):
    broker = venue.connect()
    order = broker.order("buy", 100, "ZVZZT", "10.00")
    broker.replace(order, 200, tags={59: "0", 9303: "R", 9479: "S"})
    assert shown(broker.settle(), 150, 38) == ["150=0|38=100", "150=5|38=200"]


def test_requests_wait_for_routed_shares(venue):
    venue.set_away_venue("ARCA", latency_ms=500)
    venue.quote("ZVZZT", "9.99", "10.00")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|38=300", "G 11=b|41=a|38=200", "F 11=c|41=b")
    assert shown(broker.settle(), 11, 150, 39, 102) == [
        "11=a|150=0|39=0",
        "11=b|150=E|39=E",
        "11=c|39=E|102=3",
    ]
    venue.set_clock("10:00:01")
    assert shown(broker.settle(), 11, 150, 39, 375, 151) == [
        "11=a|150=1|39=E|375=ARCA|151=200",
        "11=b|150=5|39=1|151=100",
    ]


def test_a_status_request_tells_the_state_now(venue):
    broker = venue.connect()
    order = broker.order("buy", 300, "ZVZZT", "10.00")
    broker.settle()
    venue.house_order("sell", 100, "ZVZZT", "10.00")
    broker.status(order)
    broker.status("nothing")
    assert shown(broker.settle()[1:], 17, 20, 39, 151, 14, 103) == [
        "17=0|20=3|39=1|151=200|14=100",
        "17=0|20=3|39=8|151=0|14=0|103=5",
    ]


def test_each_answer_goes_back_to_whoever_the_request_was_for(venue):
    broker = venue.connect()
    send_together(broker, f"D 115=DESK1|11=a|{BUY}", "F 115=DESK2|11=b|41=a")
    assert shown(broker.settle(), 11, 128) == ["11=a|128=DESK1", "11=b|128=DESK2"]


def test_fix_44_reports_use_its_own_values(venue):
    broker = venue.connect(version="FIX.4.4")
    order = broker.replace(broker.order("buy", 100, "ZVZZT", "10.00"), 200)
    broker.order("sell", 100, "ZVZZT", "10.00")
    broker.status(order)
    reports = broker.settle()
    assert shown(reports, 20, 150, 39) == [
        "150=0|39=0",
        "150=5|39=0",
        "150=0|39=0",
        "150=F|39=2",
        "150=F|39=1",
        "150=I|39=1",
    ]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({55: "NOPE"}, "Symbol(55) 'NOPE' is not a listed root"),
        ({205: "21"}, "no ZVZZT series has the expiry 2030-12-21"),
        ({200: "203011", 205: "31"}, "must give one real date"),
        ({200: "201412"}, "expired on 2014-12-20"),
        ({200: "213012"}, "no ZVZZT series has the expiry 2130-12-20"),
        ({201: "0"}, "PutOrCall(201): that expiry has only calls"),
        ({202: "11"}, "StrikePrice(202) 11.00 is not a listed strike; try 10.00"),
        ({202: "10.0001"}, "StrikePrice(202) 10.0001 is not a listed strike"),
        ({202: None}, "StrikePrice(202) is required"),
    ],
)
def test_an_unknown_series_is_rejected_for_the_part_that_is_wrong(venue, tags, words):
    venue.list_symbol("ZVZZT301220C00010000")
    broker = venue.connect()
    broker.order("buy", 1, "ZVZZT301220C00010000", "1.00")
    broker.order("buy", 1, "ZVZZT301220C00010000", "1.00", tags=tags)
    accepted, rejected = broker.settle()
    assert shown([accepted], 150, 55, 200, 205, 201, 202) == [
        "150=0|55=ZVZZT|200=203012|205=20|201=1|202=10.00"
    ]
    assert words in rejected[58]


@pytest.mark.fixvenue(profile="options")
def test_a_duplicate_is_rejected_with_its_series_as_the_client_wrote_it(venue):
    venue.list_symbol("ZVZZT301220C00010000")
    broker = venue.connect()
    for _ in range(2):
        broker.order("buy", 1, "ZVZZT301220C00010000", "1.00", tags={11: "SAME", 202: "10.0"})
    assert shown(broker.settle(), 150, 202) == ["150=0|202=10.00", "150=8|202=10.0"]


@pytest.mark.fixvenue(profile="options")
def test_a_series_stops_trading_after_its_last_day(venue):
    venue.list_symbol("ZVZZT301220C00010000")
    broker = venue.connect()
    for day in (20, 21):
        venue.set_clock(f"2030-12-{day}T10:00:00-05:00")
        broker.order("buy", 1, "ZVZZT301220C00010000", "1.00", tif="ioc")
        answer = broker.settle()[0]
    assert "expired on 2030-12-20" in answer[58]
