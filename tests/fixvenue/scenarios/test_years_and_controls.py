"""Scenarios that name a year, change a session's controls, or purge."""

import pytest

from tests.support.commands import fixvenue

LOCKING = """steps:
  - listing: {listed: true}
  - controls: {purge: true, max_order_value: 2500.50}
  - purge: {symbol: true, lockout: true, answer: summary}
  - buy: {id: a, quantity: 100, price: 10.00}
    expect: [a rejected s]
  - halt: true
"""
YEARS = """name: then
rules: 2014
steps: [buy: {quantity: 30000, price: 10.00}]
---
name: now
rules: [2026]
steps:
  - buy: {id: a, quantity: 30000, price: 10.00}
    expect: [a rejected M]
"""


@pytest.fixture
def run(tmp_path):
    def run(text, *flags):
        (tmp_path / "mine.yaml").write_text(text)
        return fixvenue("scenario", "run", tmp_path / "mine.yaml", *flags)

    return run


def test_each_scenario_runs_under_its_own_year(run):
    assert run(YEARS).out.split() == [
        *("passed", "bzx", "then", "passed", "bzx-2026", "now", "2", "passed,", "0", "failed")
    ]


def test_a_running_venue_skips_the_other_year(run, venue):
    assert "1 passed, 0 failed, 1 for other" in run(YEARS, "--url", venue.url).out


def test_controls_lockouts_and_auctions_are_taken_back(run, venue):
    venue.set_controls("SCENARIO", max_order_value="9000")
    before = venue.controls("SCENARIO")
    result = run(LOCKING, "--url", venue.url)
    assert result.code == 0, result.out + result.err
    assert (venue.controls("SCENARIO"), venue.lockouts("SCENARIO")) == (before, [])
    state = venue.symbol("ZVZZT")
    assert (state.listed, state.halted, f"{venue.clock():%H:%M}") == (False, False, "10:00")


def test_a_purge_that_is_refused_fails_unless_that_is_expected(run, venue):
    assert "refused 2" in run("steps: [purge: {}]", "--url", venue.url).out
    assert run("steps: [{purge: {id: p}, expect: [p refused]}]", "--url", venue.url).code == 0


@pytest.mark.fixvenue("--rules", "2026")
def test_kept_orders_outlast_the_runners_session(run, venue):
    run("steps: [buy: {quantity: 100, price: 10.00}]", "--url", venue.url, "--keep")
    assert len(venue.orders(open=True)) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rules: 2020\nsteps: [halt: true]", "2014 or 2026"),
        ("steps: [controls: {max_order_sise: 1}]", "Did you mean max_order_size?"),
        ("steps: [purge: {id: p}, cancel: p]", "p is a purge, not an order"),
        ("steps: [purge: {by: house}]", "the house has no FIX session"),
    ],
)
def test_mistakes_are_named(run, text, words):
    assert words in run(text).err
