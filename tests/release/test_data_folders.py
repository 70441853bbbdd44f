"""A folder that the release left by `kill -9` opens whole, and trades on as it would have there."""

import shutil

import pytest

from tests.release import corrections
from tests.release.trading import SERIES, SETTINGS, Recorder, assert_same

pytestmark = pytest.mark.release

STATUSES = "new partially_filled filled cancelled rejected pending_cancel pending_replace"
# Bids at 1.95, behind an away market of 2.00 to 2.10. A venue rejects those that it does not have.
KINDS = [
    {}, {59: "1"}, {59: "5"}, {59: "R"}, {111: 100}, {111: 200, 8020: 100}, {9479: "I"},
    {9303: "B", 9479: "I", 110: 200}, {9303: "P"}, {9303: "Q", 9618: 10}, {9303: "X"}, {9303: "S"},
    {7928: "NF", 1: "ACCOUNT"}, {18: "f"}, {9400: "DIRC", 100: "ARCA"},
    {40: "P", 18: "R", 211: "-0.01", 44: None}, {40: "P", 18: "R", 9479: "v"}, {40: "P", 18: "M"},
    {40: "P", 18: "P", 211: "-0.12", 44: None}, {40: "3", 99: "2.30", 44: None},
    {40: "4", 99: "2.20"}, {40: "4", 99: "2.05"}, {55: "NOPE"}, {38: 10**6},
    *({44: "2.15", 9303: "B", 9479: each} for each in "SMPm"),
]  # fmt: skip


def symbols_of(profile):
    if profile == "options":
        return [SERIES.replace("C00010", f"C0001{digit}") for digit in range(5)]
    return ["BOOK", "ROUTED", "PEGGED", "LIMITS", "HALTED"]


def leave_every_state(record, symbols, time):
    book, routed, pegged, limits, halted = symbols
    record.call("set_clock", time)
    for symbol in symbols:
        record.call("list_symbol", symbol, prev_close="2.00")
        record.call("quote", symbol, "2.00", "2.10", bid_size=500, ask_size=500)
    for tags in KINDS:
        record.order("A", "buy", 500, book, "1.95", tags=tags)
    expiry = f"{record.venue.clock():%Y%m%d}-18:00:00"
    record.order("B", "buy", 500, book, "1.95", tags={59: "6", 126: expiry})
    record.call("trade", book, "2.05")
    record.order("B", "sell", 650, book, "2.05", tags={9303: "B"})
    record.amend("B", "replace", record.order("B", "sell", 100, book, "2.50"), 200, "2.45")
    record.amend("B", "cancel", record.order("B", "sell", 100, book, "2.50"))
    record.call("house_order", "sell", 100, book, "2.60")

    record.call("set_away_venue", "AMEX", latency_ms=5000, fill_ratio=0.5)
    record.call("quote", routed, "2.00", "2.05", ask_size=900, venue="AMEX")
    away = [record.order("A", "buy", 200, routed, "2.05") for _ in range(3)]
    record.amend("A", "cancel", away[0])
    record.amend("A", "replace", away[1], 400, "2.01")

    record.order("B", "buy", 100, pegged, tags={40: "P", 18: "M"})
    record.call("quote", pegged, None, None)

    record.call("set_bands", limits, "1.90", "2.05")
    record.call("restrict_short_sales", limits)
    record.order("A", "buy", 300, limits)
    record.order("A", "buy", 100, limits, "2.08", tags={9479: "M"})
    record.order("B", "short", 100, limits, "2.30")

    record.order("A", "buy", 100, halted, "1.95")
    record.call("halt", halted)
    record.clients["B"].disconnect()  # so that there is a report which it has yet to see
    record.venue.cancel_order(record.venue.orders(session="B", open=True)[0].order_id)


def trade_on(record, symbols):
    book, routed, pegged, limits, halted = symbols
    record.note("what was missed")
    for client in record.clients.values():
        client.logout()
        client.next_in = 2
        client.logon(reset=False)
    record.note("everything again, by resend")
    for name in ("N12", "N13", "N33", "N34"):
        record.amend("A", "status", name, tags={55: book[:5], 54: "1"})
    record.order("A", "buy", 100, book, "1.90", tags={11: "N12"})
    record.wait(10)
    record.call("set_clock", "10:30:00")
    record.call("quote", pegged, "2.00", "2.10")
    record.call("trade", book, "2.20")
    record.order("B", "buy", 100, halted, "1.95")
    for symbol in (book, routed, pegged, limits):
        record.call("quote", symbol, "1.00", "2.10")
        record.order("B", "sell", 4000, symbol, "1.90", tags={9303: "B", 59: "3"})
    record.call("set_clock", "13:30:00")
    record.call("set_clock", "17:00:01")


def state(venue, symbols):
    orders = venue.request("GET", "/api/orders?limit=1000")["orders"]
    sessions = {each.comp_id: (each.next_in, each.next_out) for each in venue.sessions()}
    return {
        "orders": {each["order_id"]: corrections.order(each) for each in orders},
        "sessions": sessions,
        "clock": venue.clock(),
        "away venues": venue.request("GET", "/api/away-venues"),
        **{symbol: venue.request("GET", f"/api/symbols/{symbol}") for symbol in symbols},
    }


def known_part(now, was):
    """Without the fields that have been added since."""
    if isinstance(was, dict) and isinstance(now, dict):
        return {key: known_part(now[key], was[key]) for key in was if key in now}
    if isinstance(was, list) and isinstance(now, list) and len(now) == len(was):
        return [known_part(*pair) for pair in zip(now, was, strict=True)]
    return now


@pytest.mark.parametrize(
    ("profile", "dialect", "version", "time", "places"),
    [
        ("bzx", "standard", "FIX.4.2", "10:00:00", "resting routed suspended stopped done"),
        ("byx", "bats", "FIX.4.4", "09:00:00", "resting routed suspended stopped queued done"),
        ("options", "bats", "FIX.4.2", "10:00:00", "resting routed stopped done"),
        ("options", "standard", "FIX.4.4", "09:00:00", "queued stopped done"),
    ],
    ids=["bzx", "byx before the open", "options", "options before the open"],
)
def test_a_crashed_folder(release, working_tree, tmp_path, profile, dialect, version, time, places):
    (tmp_path / "settings.toml").write_text(SETTINGS)
    flags = ["--market=manual", "--venue", profile, "--dialect", dialect]
    flags += ["--config", tmp_path / "settings.toml", "--data-dir"]
    symbols, theirs, ours = symbols_of(profile), tmp_path / "theirs", tmp_path / "ours"
    with release.serve(*flags, theirs) as venue:
        before = Recorder(venue, version)
        for client in before.clients.values():
            client.logon()
        leave_every_state(before, symbols, time)
        left = state(venue, symbols)
    assert {order["where"] for order in left["orders"].values()} == set(places.split())
    if "routed" in places:
        assert {order["status"] for order in left["orders"].values()} == set(STATUSES.split())
    assert (theirs / "venue.sqlite-wal").stat().st_size
    shutil.copytree(theirs, ours)

    def carry_on(venue):
        record = Recorder(venue, version)
        for name, client in record.clients.items():
            client.next_in = before.clients[name].next_in
            client.next_out = before.clients[name].next_out
            client.logon(reset=False)
        trade_on(record, symbols)
        return record.transcript

    with release.serve(*flags, theirs) as venue:
        expected = carry_on(venue)
    assert sum(map(len, expected[1][1].values())) > len(left["orders"]), "nothing was resent"
    # The second time, it opens what it made of the folder the first time, after a crash of its own.
    for is_last in (False, True):
        with working_tree.serve(*flags, ours) as venue:
            found = state(venue, symbols)
            assert found["orders"].keys() == left["orders"].keys()
            assert known_part(found, left) == left
            if is_last:
                assert_same(expected, carry_on(venue))
