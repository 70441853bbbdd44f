from pathlib import Path

import pytest

from fixvenue.client import Control, ControlError
from tests.support.commands import fixvenue

TAPE = str(Path(__file__).parents[3] / "config" / "tape.csv")
SYMBOL = "/api/symbols/ZVZZT"
SERIES = "/api/symbols/ABC301220C00010000"
QUOTE = {"venue": "ARCA", "bid": "9.99", "bid_size": 200, "ask": 10.015, "ask_size": 300}


@pytest.fixture
def call(venue):
    return Control(venue.url).request


def refusal(call, *request):
    with pytest.raises(ControlError) as refused:
        call(*request)
    return f"{refused.value.status} {refused.value}"


def test_quotes_trades_bands_and_orders_show_in_a_symbols_state(venue, call):
    call("POST", f"{SYMBOL}/quote", QUOTE)
    call("POST", f"{SYMBOL}/quote", {"venue": "NYSE", "bid": "9.99", "ask": None})
    call("POST", f"{SYMBOL}/trade", {"venue": "FINRA", "price": 10, "size": 100})
    call("POST", f"{SYMBOL}/trade", {"venue": "NYSE", "price": 9, "size": 100, "conditions": "f i"})
    call("PUT", f"{SYMBOL}/bands", {"lower": "9.50", "upper": 10.01})
    call("PUT", f"{SYMBOL}/short-sale-restriction", {"active": True})
    venue.connect("B1").order("buy", 100, "ZVZZT", "9.98")
    state = call("GET", SYMBOL)
    assert state["nbbo"] == {"bid": "9.99", "bid_size": 300, "ask": "10.015", "ask_size": 300}
    assert state["away_quotes"][0] == QUOTE | {"ask": "10.015"}
    assert state["book"] == {"bids": [{"price": "9.98", "size": 100}], "asks": []}
    assert (state["last_sale"], state["bands"]) == ("10.00", {"lower": "9.50", "upper": "10.01"})
    assert (state["luld_state"], state["short_sale_restriction"]) == ("straddle", True)


@pytest.mark.parametrize(
    ("request_line", "body", "answer"),
    [
        ("GET /api/symbols/NOPE", None, "404 the symbol 'NOPE' is not listed"),
        ("PUT /api/symbols/lower", {}, "422 'lower' is not a ticker"),
        (f"PUT {SYMBOL}", {"prev_close": 5, "tier": 3}, "422 tier"),
        (f"PUT {SYMBOL}", {"prev_close": 5, "penny": False}, "422 only an options series"),
        (f"PUT {SYMBOL}", {"prev_close": 5, "activity": 2}, "409 activity is for the random"),
        (f"POST {SYMBOL}/quote", QUOTE | {"venue": "BATS"}, "404 'BATS' is not an away venue"),
        (f"POST {SYMBOL}/quote", QUOTE | {"ask": "-1"}, "422 ask"),
        (f"POST {SYMBOL}/quote", QUOTE | {"bid_size": 10**12}, "422 bid_size"),
        (f"POST {SYMBOL}/trade", {"venue": "NYSE", "price": 1, "size": 0}, "422 size"),
        (f"PUT {SYMBOL}/bands", {"lower": 1, "upper": None}, "both lower and upper"),
        (f"PUT {SYMBOL}/bands", {"lower": 2, "upper": 1}, "lower must be below upper"),
        (f"PUT {SYMBOL}/halt", {"halt": True}, "422"),
        ("PUT /api/away-venues/LSE", {}, "404 'LSE' is not an away venue; they are AMEX"),
        ("PUT /api/away-venues/ARCA", {"latency_ms": 5, "fill_ratio": 2}, "422 fill_ratio"),
        ("POST /api/circuit-breaker", {"level": 4}, "422 level"),
        ("PUT /api/clock", {"time": "25:00"}, "422 time: '25:00' is not a time"),
        ("PUT /api/clock", {"time": "9999-12-31T23:59:00-05:00"}, "422 time:"),
        ("GET /api/replay", None, "404 there is no replay"),
        ("POST /api/market-events", {"kind": "dark", "symbol": "ZVZZT"}, "dark takes a venue"),
        ("POST /api/market-events", {"kind": "fall", "symbol": "F", "rate": 1}, "only a storm"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(call, request_line, body, answer):
    views = [SYMBOL, "/api/symbols", "/api/away-venues", "/api/clock", "/api/market-events"]
    before = [call("GET", path) for path in views]
    assert answer in refusal(call, *request_line.split(), body)
    assert [call("GET", path) for path in views] == before


def test_symbols_are_listed_changed_and_paged(call):
    call("PUT", "/api/symbols/ZZ.B", {"prev_close": 2.5, "round_lot": 10})
    changed = call("PUT", "/api/symbols/ZZ.B", {"tier": 2})
    assert (changed["prev_close"], changed["round_lot"], changed["tier"]) == ("2.50", 10, 2)
    first = call("GET", "/api/symbols?prefix=Z&limit=4")
    assert (len(first["symbols"]), first["total"], first["next"]) == (4, 5, "ZXZZT")
    rest = call("GET", "/api/symbols?prefix=Z&limit=4&after=ZXZZT")
    assert (rest["symbols"], rest["next"]) == ([changed], None)


def test_an_away_venue_keeps_what_a_change_leaves_out(call):
    call("PUT", "/api/away-venues/ARCA", {"latency_ms": 5, "fill_ratio": 0.29})
    changed = call("PUT", "/api/away-venues/ARCA", {"self_help": True})
    assert (changed["latency_ms"], changed["fill_ratio"], changed["letter"]) == (5, 0.29, "P")
    assert changed in call("GET", "/api/away-venues")
    assert call("POST", f"{SYMBOL}/quote", QUOTE)["nbbo"]["bid"] is None


def test_the_clock_goes_back_only_while_no_order_is_open(venue, call):
    moved = call("PUT", "/api/clock", {"time": "2026-07-01T14:00:00Z"})
    assert moved == {"time": "2026-07-01T10:00:00-04:00", "running": False, "phase": "regular"}
    venue.connect("B1").order("buy", 100, "ZVZZT", "9.98")
    assert "while an order is open" in refusal(call, "PUT", "/api/clock", {"time": "09:59:59.5"})
    assert call("PUT", "/api/clock", {"time": "16:00"})["phase"] == "after_hours"
    assert call("PUT", "/api/clock", {"time": "09:59:59.5"})["time"].startswith("2026-07-01T09:59")


def test_a_breaker_level_that_does_not_apply_says_so(call):
    assert "T10:15:00" in call("POST", "/api/circuit-breaker", {"level": 1})["halted_until"]
    again = call("POST", "/api/circuit-breaker", {"level": 1})
    assert (again["applied"], again["detail"]) == (False, "level 1 has been used today")
    assert call("PUT", f"{SYMBOL}/halt", {"halted": False})["halt_causes"] == ["circuit_breaker"]


@pytest.mark.fixvenue(profile="options")
def test_series_and_their_underlying(call):
    assert (
        call("PUT", "/api/symbols/ABC%20%20%20301220C00010000", {})["series"]["strike"] == "10.00"
    )
    assert call("PUT", "/api/symbols/ABC/halt", {"halted": True})["halted"]
    assert call("GET", SERIES)["halt_causes"] == ["underlying"]
    assert "is not an OSI symbol" in refusal(call, "PUT", "/api/symbols/XYZ", {})
    assert "name one of its series" in refusal(call, "POST", "/api/symbols/ABC/quote", QUOTE)
    assert "no price bands" in refusal(call, "PUT", f"{SERIES}/bands", {"lower": 1, "upper": 2})


@pytest.mark.fixvenue("--tape", TAPE, market="replay", settings="[market]\npaused = true")
def test_a_replay_is_stepped_by_the_clock_and_resumed(call):
    call("PUT", "/api/clock", {"time": "10:00:01"})
    progress = call("GET", "/api/replay")
    assert (progress["rows"], progress["total_rows"], progress["done"]) == (3, 7, False)
    assert call("GET", "/api/symbols/ACME")["bands"] == {"lower": "45.79", "upper": "50.61"}
    assert "during a replay" in refusal(call, "PUT", "/api/clock", {"time": "10:00"})
    assert call("PUT", "/api/replay", {"speed": "max"})["paused"]
    call("PUT", "/api/replay", {"paused": False})
    assert call("GET", "/api/replay")["done"]
    assert call("GET", "/api/clock")["time"] == "2026-03-04T10:00:05-05:00"


def test_events_from_the_command_line(venue, call):
    code, out, _ = fixvenue("event", "limit-up", "zvzzt", "--url", venue.url)
    assert code == 0
    assert "NBBO 10.50 / 10.51, bands 9.50 to 10.50 (limit)" in out
    assert [event["kind"] for event in call("GET", "/api/market-events")] == ["limit-up"]
    assert fixvenue("event", "end", "--url", venue.url)[1] == "Ended limit-up: ZVZZT\n"
    assert call("GET", SYMBOL)["luld_state"] == "normal"
    code, _, err = fixvenue("event", "dark", "--url", venue.url)
    assert code == 2
    assert "dark needs a venue" in err


def test_the_sips_state_and_timers_outlive_a_crash(start_venue, tmp_path):
    venue = start_venue("--data-dir", str(tmp_path / "data"))
    Control(venue.url).request("POST", "/api/market-events", {"kind": "fall", "symbol": "ZVZZT"})
    Control(venue.url).request("POST", f"{SYMBOL}/quote", {"venue": "NYSE", "bid": "9.45"})
    Control(venue.url).set_clock("10:01")
    venue.kill()
    venue.start()
    call = Control(venue.url).request
    state = call("GET", SYMBOL)
    assert (state["halt_causes"], state["short_sale_restriction"]) == (["pause"], True)
    call("PUT", "/api/clock", {"time": "10:05:15"})
    assert not call("GET", SYMBOL)["halted"]
