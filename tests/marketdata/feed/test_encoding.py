from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.events import (
    Added,
    AuctionSummary,
    AuctionUpdate,
    Deleted,
    Modified,
    Reduced,
)
from fixvenue_exchange.ids import ROUTED
from fixvenue_exchange.prices import MAX_PRICE
from fixvenue_exchange.timetable import SECOND, Phase, eastern_ns
from tests.support.feed import TEN_AM, Rig, state, trade

ID = int("631WC4000005", 36)
HEAD = "18d20600 05405b778f561d0b"  # 447,000 ns, and that id
SERIES = "ZVZZT301220C00010000"
DISGUISED = "18d20600" + int("Z00000000007", 36).to_bytes(8, "little").hex()
SEVEN = "0700000000000000"


def encoded(event, symbol="ZVZZT", series=None):
    rig = Rig(series)
    rig.publish(event, symbol=symbol, at=TEN_AM + 447_000)
    return rig.sent[-1][8:]


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (Added(ID, True, 65535, 6_553_500), f"1a22 {HEAD} 42 ffff 5a565a5a5420 ffff 01"),
        (
            Added(ID, False, 65536, 10_000),
            f"2221 {HEAD} 53 00000100 5a565a5a5420 1027000000000000 01",
        ),
        (
            Added(ID, True, 1, 6_553_600),
            f"2221 {HEAD} 42 01000000 5a565a5a5420 0000640000000000 01",
        ),
        (Added(ID, True, 1, 9050), f"2221 {HEAD} 42 01000000 5a565a5a5420 5a23000000000000 01"),
        (trade(9050, 100, 7, ID, 9050, 50), f"1a23 {HEAD} 64000000 {SEVEN}"),
        (
            trade(9050, 100, 7, ID, 9049, 50),
            f"2624 {HEAD} 64000000 32000000 {SEVEN} 5a23000000000000",
        ),
        (Reduced(ID, 65536), f"1225 {HEAD} 00000100"),
        (Reduced(ID, 100), f"1026 {HEAD} 6400"),
        (Modified(ID, 100, 9050), f"1b27 {HEAD} 64000000 5a23000000000000 01"),
        (Modified(ID, 100, 10_000), f"1328 {HEAD} 6400 6400 01"),
        (Deleted(ID), f"0e29 {HEAD}"),
        (
            Added(ID, True, 1, 10_000, "ABCD"),
            f"292f {HEAD} 42 01000000 5a565a5a54202020 1027000000000000 01 4142434420",
        ),
        (
            AuctionUpdate(Auction.CLOSING, 10_000, 1, 2, 7, 0),
            f"2f95 18d20600 5a565a5a54202020 43 1027{'0' * 12} 01000000 02000000 {SEVEN} {0:016}",
        ),
        (
            AuctionSummary(Auction.HALT, 7, 100),
            f"1b96 18d20600 5a565a5a54202020 48 {SEVEN} 64000000",
        ),
        (trade(9050, 1, 7), f"292a {DISGUISED} 42 01000000 5a565a5a5420 5a23000000000000 {SEVEN}"),
        (trade(10_000, 1, 7), f"212b {DISGUISED} 42 0100 5a565a5a5420 6400 {SEVEN}"),
        (state(restricted=True), "1231 18d20600 5a565a5a54202020 54 31 2020"),
    ],
)
def test_equities_layouts(event, expected):
    assert encoded(event) == bytes.fromhex(expected)


def test_a_long_symbol_takes_the_expanded_forms():
    common = f"42 01000000 {b'ZVZZT.A '.hex()} 1027000000000000"
    add = encoded(Added(ID, True, 1, 10_000), "ZVZZT.A")
    assert add == bytes.fromhex(f"292f {HEAD} {common} 01 2020202020")
    hidden = encoded(trade(10_000, 1, 7), "ZVZZT.A")
    assert hidden == bytes.fromhex(f"2b30 {DISGUISED} {common} {SEVEN}")


@pytest.mark.parametrize(
    ("event", "length"),
    [
        (trade(10_000, 1, 7, ID, 10_000), 27),
        (trade(10_000, 1, 7, ID, 10_100), 39),
        (trade(10_000, 1, 7), 34),
        (trade(10_000, 70_000, 7), 42),
    ],
)
def test_options_executions_end_with_a_condition(event, length):
    message = encoded(event, SERIES, [SERIES])
    assert (len(message), message[0], message[-1:]) == (length, length, b"I")


def test_options_status_has_no_reg_sho_action():
    assert encoded(state(Phase.PRE_OPENING), SERIES, [SERIES])[6:] == b"000001  Q   "


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.booleans(),
            st.integers(1, 2**32 - 1) | st.integers(65534, 65537),
            st.integers(1, MAX_PRICE) | st.integers(1, 70_000).map(lambda cents: cents * 100),
        ),
        max_size=150,
    ),
    st.sampled_from(["A", "BRK.B", "ABCDEF", "ABCDEFG", "ABCDEFGH"]),
)
def test_any_run_of_orders_reads_back_from_full_datagrams(orders, symbol):
    rig = Rig()
    rig.publish(*(Added(ID, *order) for order in orders), symbol=symbol)
    assert all(len(datagram) > 1472 - 41 for datagram in rig.sent[:-1])
    assert all(len(datagram) <= 1472 for datagram in rig.sent)
    assert [(m.sequence, m.symbol, m.side == "B", m.size, m.price) for m in rig.take()] == [
        (3 + index, symbol, buy, size, Decimal(price) / 10_000)
        for index, (buy, size, price) in enumerate(orders)
    ]


def test_the_feed_opens_with_the_time_and_a_unit_clear():
    first, second = Rig().opening
    assert (first.sequence, first.seconds, second.kind) == (1, 36_000, "unit_clear")


def test_time_precedes_the_first_message_of_each_second_and_nothing_else():
    rig = Rig()
    rig.publish(state(), at=TEN_AM + 5)
    rig.publish(state(bid=100), trade(100, 1, execution_id=0), at=TEN_AM + SECOND)
    rig.publish(Deleted(1), Deleted(2), at=TEN_AM + 2 * SECOND + 7)
    rig.publish(Deleted(3), at=TEN_AM - 1)
    assert [(m.kind, m.seconds or m.offset_ns) for m in rig.take()] == [
        ("trading_status", 5),
        ("time", 36_002),
        ("delete", 7),
        ("delete", 7),
        ("time", 35_999),
        ("delete", SECOND - 1),
    ]


def test_time_follows_the_wall_clock_on_the_day_that_it_changes():
    rig = Rig()
    rig.publish(Deleted(1), at=eastern_ns(date(2014, 3, 9), time(9, 30)))
    assert rig.take()[0].seconds == 34_200


def test_status_is_sent_only_when_it_changes():
    rig = Rig()
    rig.publish(
        state(Phase.CLOSED),
        state(Phase.PRE_OPENING),
        state(),
        state(halted=True),
        state(halted=True, restricted=True),
        state(Phase.AFTER_HOURS, restricted=True),
        state(Phase.CLOSED),
    )
    statuses = [f"{m.status}{m.short_sale_restriction:d}" for m in rig.take()]
    assert statuses == ["T0", "H0", "H1", "T1", "S0"]


def test_a_symbols_first_order_follows_its_status():
    rig = Rig()
    rig.publish(Added(ID, True, 1, 100), state())
    assert [m.kind for m in rig.take()] == ["trading_status", "add"]


def test_a_routed_fill_is_a_trade_whose_order_id_only_repeats_the_execution_id():
    rig = Rig()
    rig.publish(trade(10_000, 100, ROUTED + 36))
    (message,) = rig.take()
    assert (message.kind, message.execution_id) == ("trade", "R00000010")
    assert message.order_id == "Z00R00000010"


def test_a_trade_break_names_the_execution():
    rig = Rig()
    rig.publisher.encoder.break_trade(TEN_AM + SECOND, 7)
    rig.release()
    assert [(m.kind, m.execution_id) for m in rig.take()] == [
        ("time", ""),
        ("trade_break", "000000007"),
    ]
