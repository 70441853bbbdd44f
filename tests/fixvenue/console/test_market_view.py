"""The market view and its controls, in Chromium."""

import shlex

import pytest
from selenium.webdriver import Keys

from tests.support.commands import fixvenue

pytestmark = pytest.mark.browser

COLUMNS = ["shown", "hidden", "reserve", "pegged", "away"]
MIDPOINT_PEG = {40: "P", 18: "M"}


def ladder(console):
    """What is in each cell that is not blank, as {price: {"bid hidden": "300"}}."""
    names = [*(f"bid {each}" for each in reversed(COLUMNS)), *(f"ask {each}" for each in COLUMNS)]
    return {
        row[5]: {name: cell for name, cell in zip(names, row[:5] + row[6:], strict=True) if cell}
        for row in console.rows("#ladder")
    }


def test_a_newcomer_is_told_how_to_connect_until_a_client_has(console, venue):
    console.sees("#market-welcome", str(venue.fix_port))
    _, *arguments = shlex.split(console.text("#market-welcome code"))
    assert arguments[-2:] == ["--url", venue.url]
    assert fixvenue(*arguments, "--wait=0").code == 0
    console.until(lambda: ladder(console), {"9.90": {"bid shown": "100"}})
    console.until(lambda: console.text("#market-welcome"), "")


def test_fix_orders_appear_on_the_ladder_with_each_kind_of_size_apart(console, venue):
    venue.quote("ZVZZT", "10.00", "10.05")
    broker = venue.connect()
    broker.order("buy", 200, "ZVZZT", "9.99")
    broker.order("buy", 300, "ZVZZT", "9.99", tags={9479: "I"})
    reserve = broker.order("sell", 1000, "ZVZZT", "10.06", tags={111: 100})
    broker.order("buy", 400, "ZVZZT", tags=MIDPOINT_PEG)
    broker.order("sell", 500, "ZVZZT", stop="9.50")
    broker.settle()
    levels = {
        "10.06": {"ask shown": "100", "ask reserve": "900"},
        "10.05": {"ask away": "100"},
        "10.025": {"bid pegged": "400"},
        "10.00": {"bid away": "100"},
        "9.99": {"bid shown": "200", "bid hidden": "300"},
    }
    console.until(lambda: ladder(console), levels)
    assert console.rows("#stops") == [["sell", "500", "9.50", "market"]]
    assert console.rows("#away") == [["ARCA", "100", "10.00", "10.05", "100"]]

    broker.cancel(reserve)
    del levels["10.06"]
    console.until(lambda: ladder(console), levels)


def test_moving_the_quote_reprices_a_peg_and_its_history_says_why(console, venue):
    venue.quote("ZVZZT", "10.00", "10.04")
    broker = venue.connect()
    broker.order("buy", 400, "ZVZZT", tags={**MIDPOINT_PEG, 11: "PEG"})
    console.until(lambda: ladder(console).get("10.02"), {"bid pegged": "400"})

    console.submit("quote", "Set quote", bid="10.10", ask="10.20")
    console.until(lambda: ladder(console).get("10.15"), {"bid pegged": "400"})
    assert "10.02" not in ladder(console)

    console.sees("#working", "PEG")
    console.find("#working tbody tr").click()
    console.sees("#history", "re-priced")
    _, what, rule, nbbo = console.rows("#history")[-1]
    assert what.startswith("re-priced from 10.02 to 10.15, ")
    assert "peg" in what
    assert rule.startswith("Rule 11.9(c)")
    assert nbbo == "10.10 / 10.20"


def test_the_house_trades_against_a_clients_order_by_keyboard_alone(console, venue):
    broker = venue.connect()
    broker.order("buy", 300, "ZWZZT", "9.99")
    broker.settle()
    console.press("/", "zwz", Keys.ENTER)
    console.until(lambda: ladder(console), {"9.99": {"bid shown": "300"}})
    console.press(Keys.TAB)
    assert "9.99" in console.text("#ladder tr:focus")
    console.press(Keys.ENTER, "200", Keys.ENTER)

    console.sees("form[name='ticket']", "filled, 200 at 9.99")
    (fill,) = broker.settle()
    assert (fill[32], fill[31]) == ("200", "9.99")
    console.until(lambda: [row[1:4] for row in console.rows("#tape")], [["9.99", "200", "BATS"]])


def test_a_refused_call_shows_its_cause_and_a_blank_limit_is_not_a_market_order(console, venue):
    console.submit("ticket", "Send order")
    console.sees("form[name='ticket']", "Not done: a limit order needs its limit")
    assert venue.orders() == []
    console.submit("bands", "Set bands", lower="11", upper="9")
    console.sees("form[name='bands']", "lower must be below upper")


def test_the_controls_set_each_state_and_the_strip_shows_it(console, venue):
    console.submit("trade", "Print trade", price="10.01", size="300")
    console.until(lambda: [row[1:4] for row in console.rows("#tape")], [["10.01", "300", "ARCA"]])
    console.submit("bands", "Set bands", lower="9.50", upper="10.50")
    console.sees("#chart-legend", "9.50")
    venue.quote("ZVZZT", "10.50", "10.60")
    console.sees("#glance", "Limit State")
    console.submit("halt", "Restrict short sales")
    console.sees("#glance", "Short sale restriction")
    console.submit("halt", "Halt")
    console.sees("#glance", "Halted: operator")
    console.submit("clock", "Set clock", time="15:00:00")
    console.sees("#clock", "15:00:00")
    console.submit("event", "Start event", kind="dark", venue="NYSE")
    console.sees("form[name='event']", "Started dark on NYSE")
    assert [event["venue"] for event in venue.request("GET", "/api/market-events")] == ["NYSE"]


def test_the_controls_for_the_whole_venue(console, venue):
    console.submit("clock", "+5 min")
    console.sees("form[name='clock']", "It is 10:05:00")
    console.submit("away-venue", "Apply", venue="AMEX", latency_ms="40", self_help="true")
    console.sees("form[name='away-venue']", "Done")
    amex = venue.request("GET", "/api/away-venues")[0]
    assert (amex["latency_ms"], amex["self_help"], amex["accessible"]) == (40, True, True)
    console.submit("breaker", "Trip the breaker")
    console.sees("#glance", "Halted: circuit breaker")
    console.sees("form[name='breaker']", "10:20:00")
    console.submit("reset", "Reset the venue")
    console.sees("#glance", "Trading")


def test_the_chart_draws_the_bid_and_offer(console, venue):
    def colours():
        return console.driver.execute_script("""
            const canvas = document.querySelector("#chart canvas");
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            const redOverGreen = [];
            for (let at = 0; at < data.length; at += 4) redOverGreen.push(data[at] - data[at + 1]);
            return [redOverGreen.some((by) => by < -80), redOverGreen.some((by) => by > 80)];
        """)

    venue.quote("ZVZZT", "10.00", None)
    console.until(colours, [True, False])
    venue.quote("ZVZZT", "10.00", "10.05")
    console.until(colours, [True, True])


@pytest.mark.fixvenue(profile="options")
def test_halting_the_underlying_halts_its_other_series(browser, venue):
    shown, other, *_ = venue.symbols("AAPL")
    browser.open(f"{venue.url}/#market?symbol={shown}")
    browser.sees("#market", shown)
    browser.submit("underlying", "Halt")
    browser.until(lambda: venue.symbol(other).halted, True)
    browser.submit("underlying", "Resume")
    browser.until(lambda: venue.symbol(other).halted, False)


def test_a_replay_opens_on_a_symbol_of_the_tape(browser, start_venue, tmp_path):
    tape = tmp_path / "trades.csv"
    tape.write_text("time,symbol,venue,price,size\n2018-01-02 10:00:00,XOM,NYSE,84.25,100\n")
    venue = start_venue("--tape", tape, market="replay")
    venue.set_clock("10:00:01")
    browser.open(venue.url)
    browser.sees("#glance", "84.25")


def test_away_quotes_fit_their_panel_at_1440_pixels(console, venue):
    for name in ("AMEX", "ARCA", "BEX", "CHX", "EDGA", "EDGX", "IEX", "INET", "NSX", "NYSE", "PSX"):
        venue.quote("ZVZZT", "1190.10", "1190.25", bid_size=12_500, ask_size=10_300, venue=name)
    console.sees("#away", "PSX")
    panel = console.find("#away")
    assert console.driver.execute_script("return innerWidth") == 1440
    assert panel.get_property("scrollWidth") == panel.get_property("clientWidth")


def test_so_do_the_tape_and_a_displayed_peg(console, venue):
    venue.quote("ZVZZT", "1190.10", "1190.25")
    venue.house_order("buy", 7000, "ZVZZT", tags={18: "R", 9479: "v"})
    for _ in range(20):
        venue.trade("ZVZZT", "1190.155", 12_500)
    console.sees("#tape", "1190.155")
    console.sees("#ladder", "(7000)")
    clipped = "return [...document.querySelectorAll('#tape, #ladder td')].filter(%s).length"
    assert console.driver.execute_script(clipped % "e => e.scrollWidth > e.clientWidth") == 0
