"""Why things happen to orders: the one table behind order histories and the text of reports."""

from enum import StrEnum, auto
from typing import Final, NamedTuple


class Reason(StrEnum):
    # Ordinary progress
    ENTERED = auto()
    MATCHED = auto()
    MATCHED_INSIDE_LOCK = auto()
    OPENING_CROSS = auto()
    MIDPOINT_CROSS = auto()
    OPENING_AUCTION = auto()
    CLOSING_AUCTION = auto()
    HALT_AUCTION = auto()
    SWAPPED = auto()
    ROUTED = auto()
    REROUTED = auto()
    RELEASED = auto()
    AWAITING_OPEN = auto()
    AWAITING_AUCTION = auto()
    AWAITING_RESUMPTION = auto()
    AWAITING_STOP = auto()
    ELECTED = auto()
    REFILLED = auto()
    PRIORITY_KEPT = auto()
    PRIORITY_LOST = auto()
    SHARES_AWAY = auto()
    TRADE_BUSTED = auto()
    TRADE_CORRECTED = auto()
    RESTORED = auto()
    OFF_MARKET = auto()
    # What sets a resting order's price
    AT_LIMIT = auto()
    PEGGED = auto()
    SLID = auto()
    HIDDEN_AT_AWAY_QUOTE = auto()
    AT_UPPER_BAND = auto()
    AT_LOWER_BAND = auto()
    BEHIND_REPRICED = auto()
    ABOVE_BID = auto()
    BECAME_LIMIT = auto()
    NO_REFERENCE = auto()
    MIDPOINT_IDLE = auto()
    LATE_PRICE = auto()
    # Cancels
    USER = auto()
    ADMIN = auto()
    SCRIPTED = auto()
    DISCONNECTED = auto()
    REPLACE_REFUSED = auto()
    PURGED = auto()
    PURGED_UNREPORTED = auto()
    NO_LIQUIDITY = auto()
    NOT_FILLED_IN_FULL = auto()
    MARKET_REMAINDER = auto()
    AUCTION_REMAINDER = auto()
    NO_AUCTION = auto()
    NO_RESCRAPE = auto()
    COLLAR = auto()
    BAND_REMOVED = auto()
    WOULD_LOCK = auto()
    BEYOND_BAND = auto()
    SHORT_SALE_TEST = auto()
    WOULD_REMOVE = auto()
    WOULD_REMOVE_ON_MOVE = auto()
    ROUTE_UNAVAILABLE = auto()
    SELF_MATCH = auto()
    EXPIRED = auto()
    HALT = auto()
    BAND_PAUSE = auto()
    CIRCUIT_BREAKER = auto()
    ENGINE_FAILED = auto()
    UNIT_AWAY = auto()
    UNIT_LOST = auto()
    GATEWAY_AWAY = auto()
    # Rejections and refusals
    INVALID = auto()
    TOO_LARGE = auto()
    CLOSED = auto()
    UNKNOWN_SYMBOL = auto()
    DUPLICATE = auto()
    RATE_LIMIT = auto()
    TOO_MANY_ORDERS = auto()
    OPEN_ORDER_LIMIT = auto()
    RISK_LIMIT = auto()
    REPEATED_ORDER = auto()
    NOT_PERMITTED = auto()
    LOCKED_OUT = auto()
    SYMBOL_LOCKED_OUT = auto()
    REPLAYED = auto()
    TOO_LATE = auto()
    UNKNOWN_ORDER = auto()
    ALREADY_PENDING = auto()
    CHANGE_NOT_ALLOWED = auto()


class Explanation(NamedTuple):
    letter: str  # opens the text of a cancel, rejection or refusal
    words: str
    rule: str  # in the equities rulebook; empty where the venue acts on its own account
    options_rule: str


def _row(letter: str, words: str, rule: str = "", options_rule: str = "") -> Explanation:
    return Explanation(
        letter, words, rule and f"Rule {rule}", options_rule and f"Rule {options_rule}"
    )


EXPLANATIONS: Final = {
    Reason.ENTERED: _row("", "accepted", "11.9", "21.1"),
    Reason.MATCHED: _row("", "at the resting order's price", "11.13(a)(1)", "21.8"),
    Reason.MATCHED_INSIDE_LOCK: _row(
        "", "just inside the displayed order that locks this book", "11.13(a)(1)", "21.8"
    ),
    Reason.OPENING_CROSS: _row("", "in the opening cross, at the away midpoint", "", "21.7"),
    Reason.MIDPOINT_CROSS: _row("", "with another queued order, at the midpoint", "11.24"),
    Reason.OPENING_AUCTION: _row("", "in the opening auction", "11.23(b)"),
    Reason.CLOSING_AUCTION: _row("", "in the closing auction", "11.23(c)"),
    Reason.HALT_AUCTION: _row("", "in the halt auction", "11.23(d)"),
    Reason.SWAPPED: _row("", "as the Post Only order would have locked the resting one", "11.9(c)"),
    Reason.ROUTED: _row("", "the best away quote", "11.13(a)(2)", "21.9"),
    Reason.REROUTED: _row("", "an away quote reached it", "11.13(a)(4)", "21.9"),
    Reason.RELEASED: _row("", "what held the market order back gave way", "11.9(a)(2)"),
    Reason.AWAITING_OPEN: _row("", "waiting for the open", "11.9(b)", "21.7"),
    Reason.AWAITING_AUCTION: _row("", "waiting for its auction", "11.23"),
    Reason.AWAITING_RESUMPTION: _row("", "waiting for the halt to end", "11.18"),
    Reason.AWAITING_STOP: _row("", "waiting for a last sale at its stop", "11.9(c)(17)", "21.1(d)"),
    Reason.ELECTED: _row("", "a last sale reached its stop price", "11.9(c)(17)", "21.1(d)"),
    Reason.REFILLED: _row("", "from its reserve, with a new timestamp", "11.9(c)(1)", "21.1(d)(1)"),
    Reason.PRIORITY_KEPT: _row("", "keeping its priority", "11.12(a)(3)", "21.8"),
    Reason.PRIORITY_LOST: _row("", "losing its priority", "11.12(a)(3)", "21.8"),
    Reason.SHARES_AWAY: _row("", "waiting for routed shares to return", "11.9(e)", "21.9"),
    Reason.TRADE_BUSTED: _row("", "the exchange broke the trade", "11.17", "20.6"),
    Reason.TRADE_CORRECTED: _row("", "the exchange corrected the trade", "11.17", "20.6"),
    Reason.RESTORED: _row("", "restored after a restart, which keeps no earlier steps"),
    Reason.OFF_MARKET: _row("", "off the tape"),
    Reason.AT_LIMIT: _row("", "its limit", "11.12(a)", "21.8"),
    Reason.PEGGED: _row("", "its pegged price", "11.9(c)(8)"),
    Reason.SLID: _row("", "by price sliding against the away quote", "11.9(g)(1)", "21.1(h)"),
    Reason.HIDDEN_AT_AWAY_QUOTE: _row("", "the away quote, which it may not cross", "11.9(g)"),
    Reason.AT_UPPER_BAND: _row("", "the upper band", "11.18(e)(5)"),
    Reason.AT_LOWER_BAND: _row("", "the lower band", "11.18(e)(5)"),
    Reason.BEHIND_REPRICED: _row("", "behind the orders re-priced to the band", "11.18(e)(5)"),
    Reason.ABOVE_BID: _row("", "above the bid, under the short sale restriction", "11.9(g)(2)"),
    Reason.BECAME_LIMIT: _row("", "now its limit, as the short sale test has lapsed", "11.9(a)(2)"),
    Reason.NO_REFERENCE: _row("Z", "there is no quote to peg to", "11.9(c)(8)"),
    Reason.MIDPOINT_IDLE: _row("", "idle while the NBBO is locked or crossed", "11.9(c)(9)"),
    Reason.LATE_PRICE: _row("", "as a late order is held to its side of the NBBO", "11.23(a)"),
    Reason.USER: _row("U", "at the member's request", "11.9(e)", "21.1"),
    Reason.ADMIN: _row("A", "by the exchange"),
    Reason.SCRIPTED: _row("A", "by a response rule"),
    Reason.DISCONNECTED: _row("A", "the session disconnected"),
    Reason.REPLACE_REFUSED: _row("U", "its replace was refused", "11.9(e)", "21.1"),
    Reason.PURGED: _row("U", "by the firm's purge"),
    Reason.PURGED_UNREPORTED: _row("U", "by the firm's purge, which asked only for a summary"),
    Reason.NO_LIQUIDITY: _row("N", "nothing more could trade at once", "11.9(b)(1)", "21.1(f)"),
    Reason.NOT_FILLED_IN_FULL: _row("N", "it could not trade in full", "11.9(b)(6)", "21.1(f)(5)"),
    Reason.MARKET_REMAINDER: _row(
        "N", "nothing more could trade inside the market order's collar", "11.9(a)(2)", "21.1(d)"
    ),
    Reason.AUCTION_REMAINDER: _row("N", "its auction did not fill it", "11.23"),
    Reason.NO_AUCTION: _row("N", "the symbol is halted or unlisted, so has no auction", "11.23"),
    Reason.NO_RESCRAPE: _row("X", "it asked for no last try of this book", "11.13(b)"),
    Reason.COLLAR: _row("N", "its price would pass the market order's collar", "11.9(a)(2)"),
    Reason.BAND_REMOVED: _row("N", "the band that it followed was removed", "11.18(e)(5)"),
    Reason.WOULD_LOCK: _row("L", "it would lock or cross an away quote", "11.9(g)", "21.1(h)"),
    Reason.BEYOND_BAND: _row("u", "it would rest outside the price bands", "11.18(e)(5)"),
    Reason.SHORT_SALE_TEST: _row("S", "a short sale must be priced above the bid", "11.9(g)(2)"),
    Reason.WOULD_REMOVE: _row("W", "it would remove liquidity", "11.9(c)(6)", "21.1(d)"),
    Reason.WOULD_REMOVE_ON_MOVE: _row(
        "w", "it would remove liquidity at its new price", "11.9(c)(6)", "21.1(d)"
    ),
    Reason.ROUTE_UNAVAILABLE: _row(
        "R", "the venue with the best quote cannot be reached", "11.13(a)(2)", "21.9"
    ),
    Reason.SELF_MATCH: _row("V", "it would trade with its own firm", "11.9(f)", "21.1(g)"),
    Reason.EXPIRED: _row("X", "its time in force has ended", "11.9(b)", "21.1(f)"),
    Reason.HALT: _row("H", "trading is halted", "11.18(d)", "20.3"),
    Reason.BAND_PAUSE: _row("H", "trading is paused after a Limit State", "11.18(f)"),
    Reason.CIRCUIT_BREAKER: _row("H", "a circuit breaker halted the market", "11.18(f)", "20.5"),
    Reason.ENGINE_FAILED: _row("H", "an internal error halted the symbol; see the venue's log"),
    Reason.UNIT_AWAY: _row("y", "the symbol's matching unit is away; try again shortly"),
    Reason.UNIT_LOST: _row("y", "the symbol's matching unit restarted with no data folder"),
    Reason.GATEWAY_AWAY: _row("A", "the order's gateway was away too long"),
    Reason.INVALID: _row("Z", "its terms are not valid", "11.9", "21.1"),
    Reason.TOO_LARGE: _row("M", "the order is too large"),
    Reason.CLOSED: _row("Z", "the venue is closed to such orders now", "11.1", "21.7"),
    Reason.UNKNOWN_SYMBOL: _row("Y", "the symbol is not listed"),
    Reason.DUPLICATE: _row("D", "a live order has the same id"),
    Reason.RATE_LIMIT: _row("K", "the session is over its rate limit"),
    Reason.TOO_MANY_ORDERS: _row("A", "the venue is at its limit of open orders"),
    Reason.OPEN_ORDER_LIMIT: _row("o", "the session is at its limit of open orders"),
    Reason.RISK_LIMIT: _row("m", "it is past one of the session's risk limits"),
    Reason.REPEATED_ORDER: _row("D", "too many orders in a row have been the same"),
    Reason.NOT_PERMITTED: _row("A", "the session may not send such orders"),
    Reason.LOCKED_OUT: _row("f", "a purge locked out its MPID or risk group"),
    Reason.SYMBOL_LOCKED_OUT: _row("s", "a purge locked out its symbol"),
    Reason.REPLAYED: _row("y", "it was marked as a possible duplicate"),
    Reason.TOO_LATE: _row("J", "too late: the order is done, or is IOC or FOK", "11.9(e)(1)"),
    Reason.UNKNOWN_ORDER: _row("O", "no such order"),
    Reason.ALREADY_PENDING: _row("Z", "another cancel or replace is pending", "11.9(e)"),
    Reason.CHANGE_NOT_ALLOWED: _row("Z", "a replace may not change that", "11.9(e)(3)"),
}
