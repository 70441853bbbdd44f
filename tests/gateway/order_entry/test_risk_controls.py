"""Each risk control, at its limit and just past it."""

import pytest

from tests.support.reports import reconnect, send_together, shown

SESSIONS = {
    "OTHER": "",
    "SIZE": "max_order_size = 500",
    "VALUE": "max_order_value = 1005",
    "PERCENT": "fat_finger_percent = 0.3",
    "DOLLARS": "fat_finger_dollars = 0.03",
    "GROSS": "gross_notional_cutoff = 2000",
    "NET": "net_notional_cutoff = 1000",
    "OPEN": "max_open_orders = 2",
    "TWICE": "max_duplicate_orders = 2",
    "PLAIN": "allow_iso = false\nallow_market_orders = false",
    "LATE": "allow_pre_market = false",
    "EARLY": "allow_post_market = false",
}
SETTINGS = "".join(f'[[sessions]]\ncomp_id = "{name}"\n{own}\n' for name, own in SESSIONS.items())
BUY, SELL = "55=ZVZZT|54=1|40=2", "55=ZVZZT|54=2|40=2"

pytestmark = pytest.mark.fixvenue(settings=SETTINGS)


def verdicts(broker, *requests):
    """For requests that share a batch: `+` for each that is accepted, or its reason letter."""
    send_together(broker, *requests)
    answers = [m for m in broker.settle() if m.get(150) in (None, "0", "5", "8")]
    return "".join("+" if m.get(150) in ("0", "5") else m[58][0] for m in answers)


def test_order_size(venue):
    broker = venue.connect("SIZE")
    orders = [f"D 11=a|{BUY}|38=500|44=1", f"D 11=b|{BUY}|38=501|44=1"]
    assert verdicts(broker, *orders, "G 11=c|41=a|38=501", "G 11=d|41=a|38=499") == "+MM+"
    send_together(broker, orders[1])
    assert shown(broker.settle(), 103, 58) == [
        "103=3|58=M: 501 is more than the session's max_order_size, 500"
    ]


def test_order_value_is_at_the_limit_or_else_at_the_far_side(venue):
    broker, market = venue.connect("VALUE"), "55=ZVZZT|40=1|38=100"
    assert verdicts(broker, f"D 11=unknown|{market}|54=1") == "M"
    assert verdicts(broker, f"D 11=a|{SELL}|38=1|44=1005", f"D 11=b|{SELL}|38=1|44=1005.01") == "+M"
    assert verdicts(broker, "G 11=c|41=a|38=2", "G 11=d|41=a|44=1006") == "MM"
    venue.quote("ZVZZT", "10.05", "10.06")
    assert verdicts(broker, f"D 11=e|{market}|54=1", f"D 11=f|{market}|54=2") == "M+"


@pytest.mark.parametrize("name", ["PERCENT", "DOLLARS"])
def test_fat_finger(venue, name):
    broker = venue.connect(name)
    assert verdicts(broker, f"D 11=no-quote|{BUY}|38=1|44=99|59=3") == "+"
    venue.quote("ZVZZT", "9.90", "10.00")
    assert verdicts(broker, f"D 11=a|{BUY}|38=1|44=10.04", f"D 11=b|{BUY}|38=1|44=10.03") == "m+"
    venue.quote("ZVZZT", "10.00", "10.10")
    assert verdicts(broker, f"D 11=c|{SELL}|38=1|44=9.96", f"D 11=d|{SELL}|38=1|44=9.97") == "m+"
    assert verdicts(broker, f"D 11=e|{BUY}|38=1|44=5", "G 11=f|41=e|44=50") == "+m"


def test_the_gross_cutoff_counts_open_orders_and_todays_trades(venue):
    venue.set_clock("2030-01-15T10:00:00-05:00")
    broker, other = venue.connect("GROSS"), venue.connect("OTHER")
    orders = [f"D 11={name}|{BUY}|38=100|44=10" for name in "abcd"]
    assert verdicts(broker, *orders) == "+++m"
    assert verdicts(broker, "G 11=more|41=c|38=101", "G 11=less|41=c|38=99") == "m+"
    verdicts(other, f"D 11=s|{SELL}|38=299|44=10")
    assert verdicts(broker, orders[3]) == "m"
    venue.set_clock("2030-01-16T10:00:00-05:00")
    assert verdicts(broker, *orders) == "+++m"
    assert verdicts(broker, "F 11=x|41=a", orders[3]) == "+"


def test_the_net_cutoff_sets_sells_against_buys_and_a_bust_counts(venue):
    broker, other = venue.connect("NET"), venue.connect("OTHER")
    buys = [f"D 11={name}|{BUY}|38=100|44=10" for name in "abcd"]
    assert verdicts(broker, f"D 11=s|{SELL}|38=50|44=20", *buys) == "++++m"
    verdicts(other, f"D 11=s|{SELL}|38=100|44=10")
    (fill,) = broker.settle()
    assert verdicts(broker, buys[3]) == "m"
    venue.bust_trade(fill[17])
    broker.settle()
    assert verdicts(broker, buys[3]) == "+"


def test_open_orders_are_counted_as_if_each_had_been_answered(venue):
    orders = [f"D 11={name}|{BUY}|38=100|44=10" for name in "abc"]
    iocs = [f"D 11={name}|{BUY}|38=100|44=10|59=3" for name in "ijk"]
    broker = venue.connect("OPEN")
    assert verdicts(broker, *iocs, *orders, "F 11=x|41=a", orders[2]) == "+++++o+"


def test_duplicates_count_only_in_a_row(venue):
    sizes = [1, 1, 1, 1, 2, 1, 1, 1]
    orders = [f"D 11={n}|{BUY}|38={size}|44=10" for n, size in enumerate(sizes)]
    assert verdicts(venue.connect("TWICE"), *orders) == "++DD+++D"


def test_permission_for_isos_and_market_orders(venue):
    broker, order = venue.connect("PLAIN"), f"{BUY}|38=1|44=10"
    requests = [f"D 11=a|{order}|18=f", f"D 11=b|{order}|40=1", f"D 11=c|{order}"]
    assert verdicts(broker, *requests, "G 11=d|41=c|40=1") == "AA+A"


def test_permission_to_trade_outside_regular_hours(venue):
    brokers, found = [venue.connect("LATE"), venue.connect("EARLY")], []
    for hour in ("09", "10", "16"):
        venue.set_clock(f"2030-01-15T{hour}:10:00-05:00")
        order = f"D 11={hour}|{BUY}|38=1|44=10|59=5"
        found.append("".join(verdicts(broker, order) for broker in brokers))
    assert found == ["A+", "++", "+A"]


def test_totals_survive_a_crash(start_venue, tmp_path):
    venue = start_venue("--data-dir", str(tmp_path / "data"), settings=SETTINGS)
    broker = venue.connect("GROSS")
    verdicts(venue.connect("OTHER"), f"D 11=s|{SELL}|38=100|44=10")
    assert verdicts(broker, f"D 11=a|{BUY}|38=100|44=10", f"D 11=b|{BUY}|38=101|44=10") == "++"
    venue.kill()
    venue.start()
    broker = reconnect(venue, broker)
    send_together(broker, f"D 11=c|{BUY}|38=1|44=1")
    assert "gross exposure, $2010.00, is past" in broker.settle()[0][58]
    assert verdicts(broker, "F 11=x|41=b", f"D 11=c|{BUY}|38=1|44=1") == "+"
