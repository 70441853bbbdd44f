"""The sessions and orders views, in Chromium."""

import pytest
from selenium.webdriver import Keys

from fixvenue import FixError

pytestmark = pytest.mark.browser

MARKUP = "<img/src=x/onerror=alert(1)>&lt;"


def log(console):
    """Oldest first, as (way, message)."""
    return [(row[2], row[4]) for row in reversed(console.rows("#log"))]


def test_a_cl_ord_id_full_of_markup_stays_text_in_every_view(console, venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "9.99", tags={11: MARKUP, 58: "<b>bold</b>"})
    broker.settle()
    with pytest.raises(FixError):
        venue.connect("<b>x</b>", target="<script>")
    console.sees("#working", MARKUP)

    console.press("2")
    console.sees("#refusals", "<script>")
    console.press("/", "35=D")
    console.until(lambda: len(log(console)), 1)
    console.press(Keys.DOWN, Keys.ENTER)
    console.sees("#message", "<b>bold</b>")
    assert ["11", "ClOrdID", MARKUP] in console.rows("#message")

    console.find("#message-links a").click()
    console.sees("#order-facts h3", MARKUP)
    assert console.find("#order-search input").get_property("value") == MARKUP
    assert console.driver.find_elements("css selector", "main :is(img, b, script)") == []


def test_the_log_names_fields_and_filters_by_them(console, venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "9.99", tags={11: "A"})
    broker.order("sell", 100, "ZVZZT", "10.001", tags={11: "B"})
    broker.settle()
    console.press("2", "/", "Side=buy")
    console.until(
        lambda: log(console),
        [
            ("→ in", "NewOrderSingleA buy 100 ZVZZT at 9.99"),
            ("← out", "ExecutionReportA new buy 100 ZVZZT at 9.99"),
        ],
    )
    console.press(Keys.BACKSPACE * 8, Keys.TAB, Keys.TAB, "Rejects")
    console.until(lambda: [text[:25] for _, text in log(console)], ["ExecutionReportB rejected"])
    sessions = [["BROKER1", "logged on", "FIX.4.2", "5", "5"]]
    console.until(lambda: [row[:5] for row in console.rows("#session-list")], sessions)


def test_opened_after_a_failure_it_has_the_symbol_what_was_sent_and_the_refusal(browser, venue):
    broker = venue.connect()
    broker.order("buy", 100, "IBM", "9.99", tags={11: "EARLIER"})
    broker.logout()
    with pytest.raises(FixError):
        venue.connect("BROKER2", target="NYSE")

    browser.open(venue.url)
    browser.sees("#glance h2", "IBM")
    browser.press("2")
    browser.sees("#log", "EARLIER")
    assert {(row[0][-1], row[2]) for row in browser.rows("#log")} == {("°", "← out")}
    browser.sees("#refusals", "TargetCompID(56) must be BATS")


def test_the_log_says_what_it_skipped_under_load(console, venue):
    broker = venue.connect()
    for _ in range(1500):
        broker.order("buy", 100, "ZVZZT", "9.99")
    broker.settle()
    console.press("2")
    console.sees("#log", "messages skipped")
    console.press("1")
    console.sees("#ladder", "150k")


def test_a_fault_is_set_shown_and_cleared(console, venue):
    broker = venue.connect()
    console.press("2")
    console.sees("#session-list", "BROKER1")
    values = {"kind": "reject_orders", "session": "BROKER1", "count": "", "text": "not today"}
    console.submit("fault", "Set fault", **values)
    console.sees("#faults", "BROKER1 · until cleared")
    console.sees("#bar", "1 fault set")
    broker.order("buy", 100, "ZVZZT", "9.99")
    assert "not today" in broker.settle()[0][58]

    console.find("#faults button").click()
    console.until(lambda: venue.request("GET", "/api/faults"), {"faults": []})


def test_an_order_is_found_by_a_replaced_cl_ord_id_and_traded_against(console, venue):
    broker = venue.connect()
    broker.order("sell", 500, "ZWZZT", "10.10", tags={11: "FIRST"})
    broker.replace("FIRST", price="10.20", tags={11: "SECOND"})
    broker.order("sell", 100, "ZWZZT", "11.00", tags={11: "OTHER"})
    broker.settle()
    console.press("3")
    console.sees("#order-list", "OTHER")
    console.press("/", "FIRST", Keys.ENTER)
    console.until(lambda: [row[1] for row in console.rows("#order-list")], ["SECOND"])
    console.sees("#history", "replaced")

    venue.quote("ZWZZT", "10.00", "10.05")  # which an order from the house would be routed to
    console.submit("order", "Trade against it", quantity="100", price="10.25")
    console.sees("#history", "filled 100 at 10.25")
    console.submit("order", "Trade against it", quantity="", price="")
    console.sees("#history", "filled 400 at 10.20")
    assert [report[11] for report in broker.settle()] == ["SECOND", "SECOND"]


def test_a_fill_is_corrected_and_busted_and_its_order_cancelled(console, venue):
    broker = venue.connect()
    broker.order("sell", 100, "ZVZZT", "10.00")
    broker.order("buy", 300, "ZVZZT", "10.00")
    broker.settle()
    console.press("3")
    console.sees("#order-facts", "100 at 10.00")
    console.submit("fill", "Correct", price="9.98")
    console.sees("#order-facts", "100 at 9.98")
    console.submit("fill", "Bust")
    console.until(lambda: venue.orders()[0].filled, 0)
    console.submit("order", "Cancel it")
    console.sees("#order-facts h3", "cancelled")


def test_a_members_order_shows_none_of_the_history_that_was_on_show(console, venue):
    mine = venue.house_order("buy", 100, "ZVZZT", "5.00")
    venue.start_crowd(["AAPL"], rate=0.01)  # its first order rests, and the next is 100 s later
    console.until(lambda: len(venue.orders(members=True)), 2)
    theirs = venue.orders(members=True)[1]
    console.driver.get(f"{venue.url}/#orders?order={mine.order_id}")
    console.sees("#history", "accepted")
    console.driver.get(f"{venue.url}/#orders?order={theirs.order_id}")
    console.sees("#order-facts", "MEMBERS")
    assert console.rows("#history") == []
    assert not console.find("#order-actions").is_displayed()


def test_sequence_numbers_are_set_for_a_comp_id_with_a_slash(console, venue):
    venue.connect("DESK/1").logout()
    console.press("2")
    console.sees("#session-list", "DESK/1")
    console.submit("numbers", "Set numbers", next_in="70", next_out="90")
    console.until(lambda: console.rows("#session-list")[0][3:5], ["70", "90"])
