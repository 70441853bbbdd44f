import struct
from decimal import Decimal

import pytest

from fixvenue.pitch import PitchMessage, decode_pitch
from fixvenue.pitch.book import Books

DELETE = bytes.fromhex("0e29 18d20600 05405b778f561d0b")


def block(*messages, sequence=1):
    body = b"".join(messages)
    return struct.pack("<HBBI", 8 + len(body), len(messages), 1, sequence) + body


def test_an_order_id_reads_as_in_fix():
    assert decode_pitch(block(DELETE, sequence=9)) == [
        PitchMessage(kind="delete", sequence=9, offset_ns=447_000, order_id="631WC4000005")
    ]


def test_unknown_types_and_added_bytes_are_skipped_but_counted():
    grown = bytes([16]) + DELETE[1:] + b"??"
    messages = decode_pitch(block(b"\x03\xee?", grown, DELETE) + block(sequence=4))
    assert [(m.sequence, m.kind) for m in messages] == [(2, "delete"), (3, "delete")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (block(DELETE)[:-1], "not a whole PITCH block"),
        (bytes(8), "less than the header's own"),
        (block(b"\x00\x29"), "message 1 of 1 does not fit"),
        (block(DELETE, b""), "message 2 of 2 does not fit"),
        (block(b"\x03\x29?"), "delete message has only 3 bytes"),
    ],
)
def test_broken_data_names_its_fault(data, cause):
    with pytest.raises(ValueError, match=cause):
        decode_pitch(data)


def queue_after(**change):
    books = Books()
    for name in "AB":
        books.apply(
            PitchMessage(kind="add", order_id=name, symbol="X", side="B", size=9, price=Decimal(1))
        )
    books.apply(PitchMessage(**{"order_id": "A", **change}))
    levels = books.book("X").bids
    return " ".join(f"{name}{size}@{x.price}" for x in levels for name, size in x.orders.items())


@pytest.mark.parametrize(
    ("change", "queue"),
    [
        ({"kind": "reduce", "size": 4}, "A5@1 B9@1"),
        ({"kind": "executed", "size": 9}, "B9@1"),
        ({"kind": "executed_at_price", "size": 4, "remaining": 5}, "A5@1 B9@1"),
        ({"kind": "executed_at_price", "size": 9, "remaining": 9}, "B9@1 A9@1"),
        ({"kind": "modify", "size": 9, "price": Decimal(1)}, "B9@1 A9@1"),
        ({"kind": "modify", "size": 3, "price": Decimal(1), "keeps_priority": True}, "A3@1 B9@1"),
        ({"kind": "modify", "size": 9, "price": Decimal(2)}, "A9@2 B9@1"),
        ({"kind": "trade", "size": 9}, "A9@1 B9@1"),
        ({"kind": "delete"}, "B9@1"),
        ({"kind": "unit_clear"}, ""),
    ],
)
def test_the_book_keeps_queue_order(change, queue):
    assert queue_after(**change) == queue


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"kind": "add"}, "is on the book"),
        ({"kind": "delete", "order_id": "C"}, "is not on the book"),
        ({"kind": "executed", "size": 10}, "more than an order shows"),
    ],
)
def test_the_book_refuses_a_feed_that_contradicts_it(change, cause):
    with pytest.raises(ValueError, match=cause):
        queue_after(**change)


@pytest.mark.parametrize(
    ("example", "fields"),
    [
        (
            "2f95 18d20600 5a565a5a54202020 49 e8a30f0000000000 f8240100 204e0000"
            "e8a30f0000000000 0000000000000000",
            {"kind": "auction_update", "auction_type": "I", "buy_shares": 75_000,
             "sell_shares": 20_000, "reference_price": Decimal("102.5"),
             "indicative_price": Decimal("102.5")},
        ),
        (
            "1b96 18d20600 5a565a5a54202020 4f e8a30f0000000000 4b000000",
            {"kind": "auction_summary", "auction_type": "O", "price": Decimal("102.5"), "size": 75},
        ),
        (
            "292f 18d20600 05405b778f561d0b 42 204e0000 5a565a5a54202020 5a23000000000000 01"
            "4d504944 4e",
            {"kind": "add", "order_id": "631WC4000005", "side": "B", "size": 20_000,
             "price": Decimal("0.905"), "attribution": "MPID"},
        ),
    ],
)  # fmt: skip
def test_auctions_and_attribution_read_as_the_specification_lays_them_out(example, fields):
    expected = PitchMessage(sequence=1, offset_ns=447_000, symbol="ZVZZT", **fields)
    assert decode_pitch(block(bytes.fromhex(example))) == [expected]
