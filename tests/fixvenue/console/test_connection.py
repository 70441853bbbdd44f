"""The console across resets, restarts and tokens, in Chromium."""

import os
import signal
import socket

import pytest
from selenium.webdriver import Keys

pytestmark = pytest.mark.browser


def prices(browser):
    return [row[5] for row in browser.rows("#ladder")]


def test_a_reset_empties_it_and_it_carries_on(console, venue):
    venue.connect().order("buy", 100, "ZVZZT", "9.99", tags={11: "BEFORE"})
    console.until(lambda: prices(console), ["9.99"])
    venue.reset()
    venue.connect().order("buy", 100, "ZVZZT", "9.98", tags={11: "AFTER"})
    console.until(lambda: prices(console), ["9.98"])
    console.press("2")
    console.sees("#log", "AFTER")
    assert "BEFORE" not in console.text("#log")


def test_it_says_when_the_venue_is_gone_and_recovers_when_it_is_back(browser, start_venue):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    flags = ["--no-ephemeral-ports", "--http-port", str(port), "--fix-port", "0"]
    venue = start_venue(*flags, settings="[feed]\ntcp_port = 0\ngap_port = 0\nspin_port = 0")
    venue.quote("ZVZZT", "10.00", None)
    browser.open(venue.url)
    browser.until(lambda: prices(browser), ["10.00"])

    venue.kill()
    browser.sees("#alert", "out of date")
    venue.start()
    venue.quote("ZVZZT", "11.00", None)
    browser.until(lambda: prices(browser), ["11.00"])
    assert (browser.text("#link"), browser.text("#alert")) == ("Live", "")


def test_it_asks_for_the_token_and_keeps_it_across_a_reload(browser, start_venue):
    venue = start_venue(token="s3cret")
    venue.quote("ZVZZT", "10.00", None)
    browser.open(venue.url)
    browser.sees("#token-dialog", "needs its API token")
    browser.press("guess", Keys.ENTER)
    browser.sees("#token-dialog", "That token is wrong")
    browser.press("s3cret", Keys.ENTER)
    browser.until(lambda: prices(browser), ["10.00"])
    browser.driver.refresh()
    browser.until(lambda: prices(browser), ["10.00"])


def test_a_symbol_that_is_not_listed_is_followed_once_it_is(browser, venue):
    browser.open(f"{venue.url}/#market?symbol=NEWCO")
    browser.sees("#glance", "It is not listed")
    browser.submit("listing", "List symbol", symbol="NEWCO", prev_close="25")
    browser.sees("#glance", "25.00")


def test_it_loads_nothing_from_anywhere_else(console, venue):
    script = "return performance.getEntriesByType('resource').map((each) => each.name)"
    loaded = console.driver.execute_script(script)
    assert f"{venue.url}/console/vendor/uPlot.iife.min.js" in loaded
    assert [url for url in loaded if not url.startswith(f"{venue.url}/")] == []


def test_a_cluster_has_a_badge_for_each_process(browser, start_venue):
    venue = start_venue("--units", "2")
    browser.open(venue.url)
    browser.until(
        lambda: browser.text("#processes").splitlines(), ["gateway 1", "unit 1", "unit 2"]
    )
    pid = venue.request("GET", "/api/processes")["processes"][2]["pid"]
    os.kill(pid, signal.SIGSTOP)
    try:
        browser.sees("#processes", "unit 2 away")
    finally:
        os.kill(pid, signal.SIGCONT)
