"""Response rules and fills by hand, as a FIX client sees them."""

from decimal import Decimal

import pytest

from fixvenue import ControlError
from tests.support.reports import reconnect, send_together, shown

LONG_MS = 3_600_000
TOTALS = (150, 32, 31, 14, 151)
BUY = "55=ZVZZT|54=1|40=2|44=10.00"


def rule(venue, *then, count=None, **when):
    venue.add_response(when, then, count=count)


def history(venue, cl_ord_id):
    (order,) = venue.orders(cl_ord_id=cl_ord_id)
    return [step.text for step in venue.order(order.order_id).history]


def enter(client, *terms, **options):
    """Gives the ClOrdID, the OrderID and the reports."""
    cl_ord_id = client.order(*(terms or ("buy", 900, "ZVZZT", "10.00")), **options)
    reports = client.settle()
    return cl_ord_id, reports[0][37] if reports else None, reports


def test_a_rule_fills_in_pieces_waits_and_cancels(venue):
    steps = {"fill": 300}, {"wait_ms": 20}, {"fill": 300, "price": "9.99"}, {"cancel": "no {more}"}
    rule(venue, *steps, symbol="ZV*", quantity=900)
    client = venue.connect()
    cl_ord_id = client.order("buy", 900, "ZVZZT", "10.00")
    assert shown([client.receive() for _ in range(4)], *TOTALS, 6, 58) == [
        "150=0|32=0|31=0|14=0|151=900|6=0",
        "150=1|32=300|31=10.00|14=300|151=600|6=10.00",
        "150=1|32=300|31=9.99|14=600|151=300|6=9.995",
        "150=4|32=0|31=0|14=600|151=0|6=9.995|58=A: no {more}",
    ]
    assert history(venue, cl_ord_id)[0].startswith("response rule 1 answers the order: fill 300,")
    assert venue.symbol("ZVZZT").last_sale is None


@pytest.mark.parametrize(
    ("when", "matches"),
    [
        ({"session": "BROKER*"}, True),
        ({"session": "BROKER?"}, False),
        ({"symbol": "ZWZZT"}, False),
        ({"side": "buy", "type": "limit"}, True),
        ({"side": "s*"}, False),
        ({"type": "market"}, False),
        ({"quantity": [900, 1000]}, True),
        ({"quantity": "100 to 899"}, False),
        ({"account": "AC*"}, True),
        ({"account": "AC"}, False),
        ({"tags": {"58": "*slow*", "38": 900}}, True),
        ({"tags": {"109": "*"}}, False),
        ({"request": "cancel"}, False),
    ],
)
def test_what_a_rule_matches(venue, when, matches):
    rule(venue, {"reject": True}, **when)
    *_, reports = enter(venue.connect(), tags={1: "ACCT", 58: "go slowly"})
    assert shown(reports, 150) == ["150=8" if matches else "150=0"]


@pytest.mark.fixvenue("--auto-fill")
def test_the_first_rule_with_uses_left_answers_and_auto_fill_comes_last(venue):
    rule(venue, {"reject": "first"}, count=1)
    rule(venue, {"reject": "second"}, count=1)
    client = venue.connect()
    answers = [shown(enter(client)[2], 150, 58) for _ in range(3)]
    assert answers == [["150=8|58=A: first"], ["150=8|58=A: second"], ["150=0", "150=2"]]
    assert venue.house_order("sell", 100, "ZVZZT", "10.00").leaves == 100
    assert venue.request("DELETE", "/api/responses") == {"responses": []}
    venue.reset()
    (left,) = venue.request("GET", "/api/responses")["responses"]
    assert (left["name"], left["used"]) == ("auto-fill", 0)


@pytest.mark.fixvenue("--auto-fill")
def test_a_fill_takes_the_far_side_then_the_last_sale_then_the_close(venue):
    client = venue.connect()

    def price(side):
        return enter(client, side, 100, "NEW")[2][-1]

    venue.list_symbol("NEW")
    assert "there is no price to fill at" in price("buy")[58]
    venue.list_symbol("NEW", prev_close="5.00")
    assert price("buy")[31] == "5.00"
    venue.trade("NEW", "5.10")
    assert price("buy")[31] == "5.10"
    venue.quote("NEW", "5.20", "5.30")
    assert (price("buy")[31], price("sell")[31]) == ("5.30", "5.20")


@pytest.mark.fixvenue("--auto-fill")
def test_no_rule_fills_an_order_that_is_not_valid(venue):
    *_, reports = enter(venue.connect(), "buy", 100, "ZVZZT", "10.001")
    assert shown(reports, 150, 58) == ["150=8|58=Z: Price(44) 10.001 must be a multiple of 0.01"]


def test_percentages_that_make_the_whole_leave_nothing(venue):
    rule(venue, {"fill": "50%"}, {"fill": "50%"})
    *_, reports = enter(venue.connect(), "buy", 101, "ZVZZT", "10.00")
    assert shown(reports[1:], 32, 151) == ["32=51|151=50", "32=50|151=0"]


def test_what_a_rule_leaves_of_an_ioc_order_is_cancelled(venue):
    rule(venue, {"fill": 100})
    assert shown(enter(venue.connect(), tif="ioc")[2], 150) == ["150=0", "150=1", "150=4"]


def test_an_ignored_order_can_be_asked_about_and_cancelled(venue):
    rule(venue, {"ignore": True})
    client = venue.connect()
    cl_ord_id, _, reports = enter(client)
    assert (reports, venue.orders()[0].status) == ([], "unacknowledged")
    client.status(cl_ord_id)
    client.cancel(cl_ord_id)
    assert shown(client.settle(), 39, 151) == ["39=A|151=900", "39=4|151=0"]


def test_a_scripted_order_is_amended_off_the_book_and_in_turn(venue):
    rule(venue, {"fill": 300}, quantity=900)
    client = venue.connect()
    send_together(
        client,
        f"D 11=plain|{BUY}|38=100",
        f"D 11=a|{BUY}|38=900",
        "G 11=b|41=a|38=500",
        "G 11=bad|41=b|54=2",
        "F 11=c|41=b",
        "F 11=d|41=b",
    )
    assert shown(client.settle(), 11, 150, 102, 14, 151) == [
        "11=plain|150=0|14=0|151=100",
        "11=a|150=0|14=0|151=900",
        "11=a|150=1|14=300|151=600",
        "11=b|150=5|14=300|151=200",
        "11=bad|102=2",
        "11=c|150=4|14=300|151=0",
        "11=d|102=0",
    ]
    assert [level.size for level in venue.symbol("ZVZZT").book.bids] == [100]


def test_a_bust_takes_back_the_last_fill(venue):
    rule(venue, {"fill": 100}, {"fill": 200}, {"bust": True}, {"fill": "rest"})
    *_, reports = enter(venue.connect())
    assert shown(reports[2:], 20, 32, 14, 151) == [
        "20=0|32=200|14=300|151=600",
        "20=1|32=200|14=100|151=600",
        "20=0|32=600|14=700|151=0",
    ]
    assert reports[3][19] == reports[2][17]


@pytest.mark.parametrize("scripted", [False, True])
def test_rules_for_cancels_and_replaces(venue, scripted):
    if scripted:
        rule(venue)
    rule(venue, {"ignore": True}, request="cancel", count=1)
    rule(venue, {"fill": 100}, {"reject": "too {late}"}, request="cancel", count=1)
    rule(venue, {"wait_ms": LONG_MS}, request="cancel", account="A1")
    rule(venue, {"fill": "50%"}, request="replace", quantity=400)
    client = venue.connect()
    cl_ord_id, *_ = enter(client, tags={1: "A1"})
    client.cancel(cl_ord_id)
    assert client.settle() == []
    client.cancel(cl_ord_id)
    assert shown(client.settle(), 150, 39, 58) == ["150=1|39=1", "39=1|58=A: too {late}"]
    cl_ord_id = client.replace(cl_ord_id, 400)
    assert shown(client.settle(), 150, 151) == ["150=5|151=300", "150=1|151=100"]
    client.cancel(cl_ord_id)
    client.cancel(cl_ord_id)
    assert shown(client.settle(), 102) == ["102=3"]
    assert [level.size for level in venue.symbol("ZVZZT").book.bids] == ([] if scripted else [100])


def test_a_scripted_order_ends_with_the_day(venue):
    rule(venue)
    venue.set_clock("2030-01-15T10:00:00-05:00")
    client = venue.connect()
    enter(client)
    venue.set_clock("2030-01-16T10:00:00-05:00")
    assert shown(client.settle(), 150, 58) == ["150=4|58=X: its time in force has ended"]


@pytest.mark.parametrize("crash", [False, True])
def test_a_scripted_order_ends_at_its_expire_time(start_venue, tmp_path, crash):
    venue = start_venue("--data-dir", tmp_path)
    rule(venue, {"fill": 300}, {"wait_ms": LONG_MS}, {"fill": "rest"})
    venue.set_clock("2030-01-15T10:00:00-05:00")
    client = venue.connect()
    *_, reports = enter(client, tags={59: "6", 126: "20300115-14:59:59"})
    assert shown(reports, 150) == ["150=8"] and "has passed" in reports[0][58]
    enter(client, tags={59: "6", 126: "20300115-15:30:00"})
    if crash:
        venue.kill()
        venue.start()
        client = reconnect(venue, client)
    venue.set_clock("2030-01-15T10:29:59-05:00")
    assert client.settle() == []
    venue.set_clock("2030-01-15T11:00:00-05:00")
    assert shown(client.settle(), 150, 14, 58) == ["150=4|14=300|58=X: its time in force has ended"]


def test_a_fill_by_hand_takes_one_order_wherever_it_stands(venue):
    client = venue.connect()
    enter(client, "buy", 100, "ZVZZT", "10.01")
    _, order_id, _ = enter(client)
    venue.quote("ZVZZT", "10.02", "10.05")
    venue.fill_order(order_id, 200, "9.98")
    assert [level.size for level in venue.symbol("ZVZZT").book.bids] == [100, 700]
    with pytest.raises(ControlError, match="only 700 left"):
        venue.fill_order(order_id, 701)
    venue.request("POST", f"/api/orders/{order_id}/fill")
    reports = client.settle()
    assert shown(reports, *TOTALS) == [
        "150=1|32=200|31=9.98|14=200|151=700",
        "150=2|32=700|31=10.00|14=900|151=0",
    ]
    with pytest.raises(ControlError, match="is done"):
        venue.fill_order(order_id)
    venue.bust_trade(reports[0][17])
    assert venue.order(order_id).filled == 700
    assert venue.symbol("ZVZZT").last_sale is None


@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ({"price": "10.00", "tags": {111: 100}}, "10.00"),
        ({"tags": {40: "P", 18: "M"}}, "10.025"),
        ({"stop": "11.00"}, "10.05"),
    ],
)
def test_any_kind_of_order_can_be_filled_by_hand(venue, terms, price):
    venue.quote("ZVZZT", "10.00", "10.05")
    _, order_id, _ = enter(venue.connect(), "buy", 900, "ZVZZT", **terms)
    order = venue.fill_order(order_id, 850)
    assert (order.leaves, f"filled 850 at {price} " in order.history[-1].text) == (50, True)
    assert venue.fill_order(order_id).status == "filled"
    assert venue.symbol("ZVZZT").book.bids == []


def test_scripts_and_rules_outlive_a_crash(start_venue, tmp_path):
    venue = start_venue("--data-dir", tmp_path)
    rule(venue, {"fill": 300}, {"wait_ms": LONG_MS}, count=1)
    rule(venue, {"wait_ms": LONG_MS}, request="cancel", count=1)
    client = venue.connect()
    cl_ord_id, order_id, reports = enter(client)
    client.cancel(cl_ord_id)
    enter(client, "buy", 100, "ZVZZT", "9.00")
    venue.kill()
    venue.start()
    client = reconnect(venue, client)
    assert [each.used for each in venue.responses()] == [1, 1]
    assert history(venue, cl_ord_id)[0] == "response rule 1 answers the order"
    client.cancel(cl_ord_id, tags={11: "again"})
    assert shown(client.settle(), 102) == ["102=3"]
    venue.bust_trade(reports[1][17])
    venue.fill_order(order_id)
    after = client.settle()
    assert shown(after, 14, 151) == ["14=0|151=600", "14=600|151=0"]
    assert after[1][17] != reports[1][17]
    assert [level.price for level in venue.symbol("ZVZZT").book.bids] == [Decimal("9.00")]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"then": [{"fill": 0}]}, "a percentage such as"),
        ({"then": [{"fill": "101%"}]}, "a percentage such as"),
        ({"then": [{"fill": 1, "cancel": "x"}]}, "both fill and cancel"),
        ({"then": [{"price": 1, "wait_ms": 5}]}, "price goes only with fill"),
        ({"then": [{"reject": "a\x0158=b"}]}, "printable"),
        ({"then": [{"fill": 1}, {"reject": True}]}, "only waits may come before reject"),
        ({"then": [{"ignore": True}, {"fill": 1}]}, "ignore must be the last"),
        ({"then": [{"fill": "rest"}, {"fill": 1}]}, "nothing is left to fill"),
        ({"then": [{"bust": True}]}, "bust needs a fill"),
        ({"when": {"side": "bid"}, "then": []}, "side must be one of buy"),
        ({"when": {"quantity": [5, 1]}, "then": []}, "lower end"),
        ({"when": {"symbol": "ibm"}, "then": []}, "write 'IBM'"),
        ({"when": {"tags": {"Text": "x"}}, "then": []}, "when.tags: name each field by its tag"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(venue, body, words):
    with pytest.raises(ControlError, match=words):
        venue.request("POST", "/api/responses", body)
    assert venue.responses() == []


@pytest.mark.fixvenue("--any-symbol", "--auto-fill")
def test_any_symbol_lists_what_is_named(venue):
    client = venue.connect()
    assert shown(enter(client, "buy", 100, "MINE", "5.00")[2], 150) == ["150=0", "150=2"]
    (refusal,) = enter(client, "buy", 100, "7203.T", "5.00")[2]
    assert refusal[103] == "1" and "a ticker is up to 8 capitals" in refusal[58]
    client.send("V", {262: "r", 263: "0", 264: "1", 267: "1", 269: "0", 146: "1", 55: "MINE2"})
    assert [message.type for message in client.settle()] == ["W"]
    venue.quote("MINE3", "1.00", "1.01")
    assert venue.symbols("MINE") == ["MINE", "MINE2", "MINE3"]


@pytest.mark.fixvenue("--any-symbol", profile="options")
def test_any_symbol_lists_a_series_which_a_rule_knows_by_its_root(venue):
    rule(venue, {"fill": 2}, symbol="MINE")
    *_, reports = enter(venue.connect(), "buy", 5, "MINE491217C00012500", "1.00")
    assert shown(reports, 150, 151) == ["150=0|151=5", "150=1|151=3"]


@pytest.mark.fixvenue("--any-symbol", profile="options")
@pytest.mark.parametrize(
    ("symbol", "answers"),
    [("MINE  491217C00012500", "02"), ("MINE  491217C*", "02"), ("MINE  491217P*", "0")],
)
def test_a_rule_knows_a_series_by_its_padded_symbol(venue, symbol, answers):
    rule(venue, {"fill": "rest"}, symbol=symbol)
    *_, reports = enter(venue.connect(), "buy", 5, "MINE491217C00012500", "1.00")
    assert "".join(report[150] for report in reports) == answers


@pytest.mark.fixvenue("--auto-fill", "--dialect", "bats")
@pytest.mark.parametrize(
    ("price", "tif", "liquidity"), [("10.00", None, "A"), ("10.00", "ioc", "R"), (None, None, "R")]
)
def test_an_order_that_cannot_rest_is_filled_as_removing(venue, price, tif, liquidity):
    *_, reports = enter(venue.connect(), "buy", 100, "ZVZZT", price, tif=tif)
    assert reports[-1][9730] == liquidity
