"""The instructions that only the rules of 2026 have, each from its FIX code to its effect."""

from decimal import Decimal

import pytest

from fixvenue import FeedReader
from tests.support.reports import send_together, shown

BUY = "55=ZVZZT|54=1|38=100|40=2|44=10.00"
SELL = f"{BUY}|54=2"

pytestmark = pytest.mark.fixvenue("--rules", "2026")
bats = pytest.mark.fixvenue("--rules", "2026", "--dialect", "bats")


def fills(broker, *tags):
    return shown([m for m in broker.settle() if m[150] in "12"], *tags)


@pytest.mark.parametrize("terms", ["59=E", "59=X", "59=T|126=20990101-00:00:00"])
def test_skipping_the_early_session(venue, terms):
    venue.set_clock("07:59:59")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|{terms}", f"D 11=b|{SELL}")
    assert shown(broker.settle(), 150) == ["150=0"] * 2
    venue.set_clock("08:00:00")
    assert sorted(fills(broker, 11)) == ["11=a", "11=b"]


def test_the_alternate_midpoint_is_at_most_a_tick_inside(venue):
    venue.quote("ZVZZT", "9.90", "10.10")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|40=P|18=L", f"D 11=b|{SELL}|44=9.90")
    assert fills(broker, 31) == ["31=9.91"] * 2


@bats
def test_a_non_displayed_swap_removes(venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00", tags={9303: "N", 9479: "I"})
    broker.order("sell", 100, "ZVZZT", "10.00", tags={9303: "P"})
    assert sorted(fills(broker, 54, 9730)) == ["54=1|9730=R", "54=2|9730=A"]


@pytest.mark.parametrize(("display", "letter"), [("V", "N"), ("N", "X")])
def test_no_rescrape(venue, display, letter):
    venue.quote("ZVZZT", "9.90", "10.00")
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|38=200|59=3|9479={display}")
    last = broker.settle()[-1]
    assert (last[150], last[14], last[58][0]) == ("4", "100", letter)


@pytest.mark.parametrize(("modifier", "quantity"), [("D", 200), ("d", 300)])
def test_decrementing_only_what_is_left(venue, modifier, quantity):
    broker = venue.connect()
    send_together(broker, f"D 11=a|{SELL}|7928=NX", f"D 11=b|{BUY}|38=300|7928={modifier}X")
    restated = [m for m in broker.settle() if m[150] == "D"]
    assert shown(restated, 38, 151) == [f"38={quantity}|151=200"]


@pytest.mark.parametrize(
    ("year", "level", "mpid", "trades"),
    [
        ("2026", "M", "WXYZ", True),
        ("2026", "M", "ABCD", False),
        ("2026", "F", "WXYZ", False),
        ("2014", "M", "WXYZ", False),
    ],
)
def test_the_mpid_level(start_venue, year, level, mpid, trades):
    broker = start_venue("--rules", year).connect()
    mark = f"7928=N{level}"
    send_together(broker, f"D 11=a|{SELL}|{mark}|439=ABCD", f"D 11=b|{BUY}|{mark}|439={mpid}")
    assert bool(fills(broker)) == trades


@pytest.mark.parametrize(
    ("strategy", "venues"),
    [
        ("ALLB", "BYXX EDGX"),
        ("TRIM", "BEX BYXX"),
        ("RDOT", "NYSE"),
        ("ROUZ", ""),
        ("SLIM", "BEX BYXX EDGX MEMX NYSE"),
        ("ROOC", "BEX BYXX EDGX MEMX NYSE"),
        ("DIRC|100=U", "MEMX"),
    ],
)
def test_where_each_strategy_goes(venue, strategy, venues):
    for name in ["BEX", "BYXX", "EDGX", "MEMX", "NYSE"]:
        venue.quote("ZVZZT", "9.90", "10.00", venue=name)
    broker = venue.connect()
    send_together(broker, f"D 11=a|{BUY}|38=1000|59=3|9400={strategy}")
    assert fills(broker, 375) == [f"375={name}" for name in venues.split()]


@pytest.mark.fixvenue("--rules", "2026", "--venue", "byx")
@pytest.mark.parametrize("strategy", ["RMPT", "RMPL"])
def test_a_midpoint_strategy_finds_nothing_away_and_posts(venue, strategy):
    venue.quote("ZVZZT", "9.90", "10.00")
    broker = venue.connect()
    for unfit in ["", "|40=P|18=R", "|40=P|18=M|9303=B"]:
        send_together(broker, f"D 11=x|{BUY}|9400={strategy}{unfit}")
        assert "only for a routable midpoint peg" in broker.settle()[0][58]
    send_together(broker, f"D 11=a|{BUY}|40=P|18=M|9400={strategy}", f"D 11=b|{SELL}|44=9.95")
    assert fills(broker, 31, 375) == ["31=9.95|375=BYXX"] * 2


@pytest.mark.parametrize(("year", "rejected"), [("2014", []), ("2026", ["early", "GTX"])])
def test_a_displayed_peg_has_an_offset_only_in_regular_hours(start_venue, year, rejected):
    venue = start_venue("--rules", year)
    venue.set_clock("09:29:59")
    venue.quote("ZVZZT", "9.90", "10.00")
    broker, peg = venue.connect(), f"D {BUY}|40=P|18=R|9479=v|211=-0.01"
    before = ["early", "RHO|59=R", "hidden|9479=I", "level|211=0"]
    send_together(broker, *(f"{peg}|11={each}" for each in before))
    answers = broker.settle()
    venue.set_clock("09:30:00")
    send_together(broker, f"{peg}|11=Day", f"{peg}|11=GTX|59=5")
    assert [m[11] for m in answers + broker.settle() if m[150] == "8"] == rejected


def test_attribution_on_the_feed(venue):
    broker = venue.connect("my-desk")
    with FeedReader(venue.url) as feed:
        terms = ["9732=Y|439=ABCD", "9732=Y", "9732=R", "9732=N"]
        send_together(broker, *(f"D 11={n}|{BUY}|{each}" for n, each in enumerate(terms)))
        broker.settle()
        names = [m.attribution for m in feed.catch_up() if m.kind == "add"]
    assert names == ["ABCD", "MYDE", "RTAL", ""]


@bats
def test_a_retail_order_has_its_own_fee_codes(venue):
    broker = venue.connect()
    for side in ("buy", "sell"):
        broker.order(side, 100, "ZVZZT", "10.00", tags={9416: "R"})
    assert sorted(fills(broker, 54, 9882)) == ["54=1|9882=ZA", "54=2|9882=ZR"]


def test_a_house_order_with_an_exec_inst_need_not_be_a_peg(venue):
    venue.set_clock("15:56:00")
    assert venue.house_order("buy", 100, "ZJZZT", "100.00", tags={59: "7", 18: "r"}).leaves == 100


def test_round_lots_follow_the_price(venue):
    def lot_of(symbol, **terms):
        venue.list_symbol(symbol, **terms)
        return venue.request("GET", f"/api/symbols/{symbol}")["round_lot"]

    prices = ["250", "250.01", "1000", "1000.01", "10000", "10000.01"]
    assert [lot_of("NEW", prev_close=price) for price in prices] == [100, 40, 40, 10, 10, 1]
    assert lot_of("OWN", prev_close="500", round_lot=100) == 100
    venue.quote("MSFT", "419.00", "421.00", bid_size=40, ask_size=40)
    broker, order = venue.connect(), "55=MSFT|54=1|38=400|40=2|44=421.00"
    send_together(broker, f"D 11=a|{order}|111=39", f"D 11=b|{order}|111=40")
    assert shown(broker.settle(), 150, 375) == ["150=8", "150=0", "150=1|375=ARCA"]


@pytest.mark.parametrize(
    ("time", "uppers"),
    [("09:31:00", ["10.50", "11.00", "3.60"]), ("15:40:00", ["11.00", "11.00", "4.20"])],
)
def test_which_bands_are_doubled(venue, time, uppers):
    venue.set_clock(time)
    found = []
    for symbol, tier, price in [("ONE", 1, "10"), ("TWO", 2, "10"), ("LOW", 2, "3")]:
        venue.list_symbol(symbol, prev_close=price, tier=tier, automatic=True)
        venue.trade(symbol, price)
        found.append(venue.symbol(symbol).bands.upper)
    assert found == list(map(Decimal, uppers))
