"""The market data messages of Cboe Multicast PITCH 2.41.29, each in its shortest form that fits.

Every layout opens with its length and its type. `offset_ns` counts from the last Time message.
`symbol` is already padded: to six bytes, or to eight if it is longer. `tail` is the trade condition
that options executions end with, and is empty for equities.
"""

from struct import Struct
from typing import Final

from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.events import AuctionSummary, AuctionUpdate

_SHORT_LIMIT: Final = 1 << 16
_CENT: Final = 100
_BUY: Final = 0x42
_SELL: Final = 0x53
_DISPLAYED: Final = 1
_MOST_SHARES: Final = (1 << 32) - 1
_AUCTION_TYPES: Final = {Auction.OPENING: b"O", Auction.CLOSING: b"C", Auction.HALT: b"H"}

# A trade of hidden size carries this plus its execution id. That is public already, so it tells
# nothing about the order; and in base 36 it starts with Z, which no real order's id reaches.
_DISGUISE: Final = 35 * 36**11

_one_number: Final = Struct("<BBI").pack
_one_id: Final = Struct("<BBIQ").pack
_add_short: Final = Struct("<BBIQBH6sHB").pack
_add_long: Final = Struct("<BBIQBI6sQB").pack
_add_expanded: Final = Struct("<BBIQBI8sQB5s").pack
_executed: Final = Struct("<BBIQIQ").pack
_executed_at_price: Final = Struct("<BBIQIIQQ").pack
_reduce_short: Final = Struct("<BBIQH").pack
_reduce_long: Final = Struct("<BBIQI").pack
_modify_short: Final = Struct("<BBIQHHB").pack
_modify_long: Final = Struct("<BBIQIQB").pack
_trade_short: Final = Struct("<BBIQBH6sHQ").pack
_trade_long: Final = Struct("<BBIQBI6sQQ").pack
_trade_expanded: Final = Struct("<BBIQBI8sQQ").pack
_trading_status: Final = Struct("<BBI8s4s").pack
_auction_update: Final = Struct("<BBI8scQIIQQ").pack
_auction_summary: Final = Struct("<BBI8scQI").pack
_symbol_mapping: Final = Struct("<BB6s21sc8s").pack


def _is_short(size: int, price: int) -> bool:
    return size < _SHORT_LIMIT and price < _SHORT_LIMIT * _CENT and price % _CENT == 0


def time(seconds_since_midnight: int) -> bytes:
    return _one_number(6, 0x20, seconds_since_midnight)


def unit_clear(offset_ns: int) -> bytes:
    return _one_number(6, 0x97, offset_ns)


def end_of_session(offset_ns: int) -> bytes:
    return _one_number(6, 0x2D, offset_ns)


def add(
    offset_ns: int, order_id: int, buy: bool, size: int, symbol: bytes, price: int, mpid: str = ""
) -> bytes:
    side = _BUY if buy else _SELL
    if len(symbol) > 6 or mpid:
        symbol, tail = symbol.ljust(8), mpid.encode().ljust(5)
        return _add_expanded(
            41, 0x2F, offset_ns, order_id, side, size, symbol, price, _DISPLAYED, tail
        )
    if _is_short(size, price):
        cents = price // _CENT
        return _add_short(26, 0x22, offset_ns, order_id, side, size, symbol, cents, _DISPLAYED)
    return _add_long(34, 0x21, offset_ns, order_id, side, size, symbol, price, _DISPLAYED)


def executed(offset_ns: int, order_id: int, size: int, execution_id: int, tail: bytes) -> bytes:
    return _executed(26 + len(tail), 0x23, offset_ns, order_id, size, execution_id) + tail


def executed_at_price(
    offset_ns: int, order_id: int, size: int, left: int, execution_id: int, price: int, tail: bytes
) -> bytes:
    length = 38 + len(tail)
    head = _executed_at_price(length, 0x24, offset_ns, order_id, size, left, execution_id, price)
    return head + tail


def reduce(offset_ns: int, order_id: int, size: int) -> bytes:
    if size < _SHORT_LIMIT:
        return _reduce_short(16, 0x26, offset_ns, order_id, size)
    return _reduce_long(18, 0x25, offset_ns, order_id, size)


def modify(offset_ns: int, order_id: int, size: int, price: int) -> bytes:
    """Always without the flag that keeps priority: what keeps its place is sent as a reduction."""
    if _is_short(size, price):
        return _modify_short(19, 0x28, offset_ns, order_id, size, price // _CENT, _DISPLAYED)
    return _modify_long(27, 0x27, offset_ns, order_id, size, price, _DISPLAYED)


def delete(offset_ns: int, order_id: int) -> bytes:
    return _one_id(14, 0x29, offset_ns, order_id)


def trade(
    offset_ns: int, size: int, symbol: bytes, price: int, execution_id: int, tail: bytes
) -> bytes:
    """The side is always B, whichever side rested."""
    if len(symbol) > 6:
        pack, length, kind = _trade_expanded, 43, 0x30
    elif _is_short(size, price):
        pack, length, kind = _trade_short, 33, 0x2B
        price //= _CENT
    else:
        pack, length, kind = _trade_long, 41, 0x2A
    length += len(tail)
    order_id = _DISGUISE + execution_id
    return pack(length, kind, offset_ns, order_id, _BUY, size, symbol, price, execution_id) + tail


def trade_break(offset_ns: int, execution_id: int) -> bytes:
    return _one_id(14, 0x2C, offset_ns, execution_id)


def trading_status(offset_ns: int, symbol: bytes, status: bytes) -> bytes:
    """`status` is the letter, followed for equities by the Reg SHO digit."""
    return _trading_status(18, 0x31, offset_ns, symbol.ljust(8), status.ljust(4))


def auction_update(offset_ns: int, symbol: bytes, update: AuctionUpdate) -> bytes:
    buy, sell = min(update.buy_shares, _MOST_SHARES), min(update.sell_shares, _MOST_SHARES)
    return _auction_update(
        47, 0x95, offset_ns, symbol.ljust(8), _AUCTION_TYPES[update.auction],
        update.reference, buy, sell, update.indicative, update.auction_only,
    )  # fmt: skip


def auction_summary(offset_ns: int, symbol: bytes, summary: AuctionSummary) -> bytes:
    kind, shares = _AUCTION_TYPES[summary.auction], min(summary.shares, _MOST_SHARES)
    return _auction_summary(27, 0x96, offset_ns, symbol.ljust(8), kind, summary.price, shares)


def symbol_mapping(feed_symbol: bytes, osi_symbol: bytes, underlying: bytes) -> bytes:
    return _symbol_mapping(38, 0x2E, feed_symbol, osi_symbol, b"N", underlying.ljust(8))
