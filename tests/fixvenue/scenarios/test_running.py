"""`fixvenue scenario`: above all, that a wrong expectation does fail."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.commands import fixvenue

TWO_BIDS = """steps:
  - buy: {id: a, quantity: 100, price: 10.00}
  - buy: {id: b, quantity: 100, price: 10.00}
"""
SELL = "  - sell: {id: s, quantity: 200, price: 10.00}\n    expect: "
BOTH = "s fills 100 at 10 with a, s fills 100 at 10 with b"


@pytest.fixture
def run(venue, tmp_path):
    def run(text, *flags):
        (tmp_path / "mine.yaml").write_text(text)
        return fixvenue("scenario", "run", tmp_path / "mine.yaml", "--url", venue.url, *flags)

    return run


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (f"{SELL}[s fills 100 at 10 with b, s fills 100 at 10 with a]", "a traded ahead of b"),
        (f"{SELL}[s fills 100 at 10 with a]", '"(s|b) fills 100 at 10.00" was not expected'),
        (f"{SELL}[{BOTH}, s cancelled]", '"s cancelled" did not happen'),
        (f"{SELL}[s fills 100 at 10.01 with a]", 'expected "s fills 100 at 10.01 with a", but'),
        (f"{SELL}[s fills 100 at 10 on ARCA]", 'expected "s fills 100 at 10 on ARCA", but'),
        (f"{SELL}[{BOTH} 151=1]", 'expected .* but "s fills 100 at 10.00 151=0"'),
        ("  - halt: true\n    expect: [a cancelled U]", 'expected .* but "a cancelled H'),
        ("  - cancel: a\n    expect: [a unanswered]", '"a cancelled" was not expected'),
        ("  - buy: {id: c, quantity: 1, price: 10.001}", 'expected "c accepted", but "c rejected'),
        ("  - buy: {by: house, quantity: 1, price: 10.001}", "buy: .*(tick|increment|multiple)"),
        ("  - book: {bids: [100 at 10.00]}", "the book has bid 200 at 10.00 where 100 at 10.00"),
        ("  - book: {bids: [200 at 10], asks: [1 at 11]}", "the book has no more asks"),
        ("  - check: {id: a, leaves: 1 to 99}", "a's leaves is 100, not 1 to 99"),
        ("  - check: {id: a, display_price: null}", "a's display_price is 10.00, not null"),
        ("  - market: {halted: true}", "the market's halted is false, not true"),
        ("  - quote: {bid: 9, venue: MARS}", "quote: 'MARS' is not an away venue"),
        ("  - bust: a", "a has no fill"),
    ],
)
def test_a_step_that_is_wrong_fails_with_its_line(run, step, reason):
    code, out, _ = run(f"{TWO_BIDS}{step}\n")
    assert code == 1
    assert re.search(rf"mine\.yaml:4: {reason}", out), out


def test_a_failure_shows_both_sides_and_the_history_and_goes_into_junit(run, tmp_path):
    failing = f"name: <b>&\n{TWO_BIDS}  - halt: true\n    expect: [a cancelled, b accepted]\n"
    others = f"---\n{TWO_BIDS}---\nprofiles: [byx]\n{TWO_BIDS}"
    code, out, _ = run(failing + others, "--junit", tmp_path / "new" / "junit.xml")
    assert code == 1
    assert re.search(r"Expected +\| Actual\n +a cancelled +\| a cancelled H", out)
    assert re.search(r"History of b\n +10:00:00 +accepted.*\(Rule 11\.", out)
    assert out.endswith("1 passed, 1 failed, 1 for other profiles\n")
    cases = ElementTree.parse(tmp_path / "new" / "junit.xml").findall("testsuite/testcase")
    assert [(case.get("name"), [child.tag for child in case]) for case in cases] == [
        ("<b>&", ["failure"]),
        ("mine-2", []),
        ("mine-3", ["skipped"]),
    ]


UPHEAVAL = f"""{TWO_BIDS}  - quote: {{bid: 9.00, ask: 11.00}}
  - bands: {{lower: 8.00, upper: 12.00}}
  - restriction: true
  - away: {{latency_ms: 5}}
  - clock: "11:00:00"
  - fault: {{kind: drop, session: OTHER}}
"""


def test_a_running_venue_is_left_as_it_was_found(venue, run):
    venue.set_bands("ZVZZT", 5, 15)
    venue.set_away_venue("ARCA", latency_ms=70)
    venue.request("POST", "/api/faults", {"kind": "garble", "session": "OTHER"})

    def state():
        paths = ("symbols/ZVZZT", "away-venues", "faults", "clock", "orders?open=true")
        return [venue.request("GET", f"/api/{path}") for path in paths]

    before = state()
    assert run(UPHEAVAL).code == 0
    assert state() == before


def test_keep_leaves_the_situation_and_reset_clears_it(venue, run):
    assert run(UPHEAVAL, "--keep").code == 0
    assert venue.symbol("ZVZZT").short_sale_restriction
    assert run("steps: [book: {}]").code == 1
    assert len(venue.orders(open=True)) == 2
    assert run("steps: [book: {}]", "--reset").code == 0


def test_a_shown_scenario_runs_on_a_fresh_venue_with_its_settings(tmp_path):
    shown = fixvenue("scenario", "show", "operator-steps-in").out
    (tmp_path / "mine.yaml").write_text(re.sub("profiles:.*\n", "", shown))
    (tmp_path / "v.toml").write_text('venue = "byx"\n[fix]\ndialect = "bats"\nstrict = true\n')
    code, out, _ = fixvenue("scenario", "run", tmp_path, "--config", tmp_path / "v.toml")
    assert (code, out) == (0, "passed  byx     operator-steps-in\n1 passed, 0 failed\n")


def test_the_manuals_example_passes(run):
    page = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text()
    assert run(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]).code == 0


@pytest.mark.parametrize(
    ("text", "flags", "mistake"),
    [
        ("steps: [client: logs-on]", [], "mine.yaml:1: client is a step for `fixvenue certify`"),
        (f"{TWO_BIDS}  - fault: {{kind: silence}}", [], "mine.yaml:4: silence would cut off"),
        (f"profiles: [byx]\n{TWO_BIDS}", [], "none of these scenarios is for this venue"),
        (TWO_BIDS, ["--only", "mien"], "no scenario is named 'mien'. Did you mean mine?"),
        (TWO_BIDS, ["--venue", "byx"], "cannot go with --url"),
        (TWO_BIDS, ["--junit", "."], "it is a folder"),
    ],
)
def test_a_wrong_call_exits_2_and_sends_nothing(venue, run, text, flags, mistake):
    code, _, err = run(text, *flags)
    assert (code, venue.orders()) == (2, [])
    assert mistake in err
