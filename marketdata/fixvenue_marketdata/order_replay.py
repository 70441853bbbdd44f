"""Plays a tape's order-by-order rows.

With members, one venue's book of each symbol becomes this venue's. Any other book is an away
market, of which we see the best prices and the trades.
"""

from collections import defaultdict
from collections.abc import Callable

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.events import Event
from fixvenue_marketdata.away import AwayMarket, no_quote
from fixvenue_marketdata.depth_book import DepthBook
from fixvenue_marketdata.members.from_orders import BookMembers
from fixvenue_marketdata.tape import CLEAR, EXECUTION, HALT, HIDDEN_EXECUTION, Row


class OrderReplay:
    def __init__(
        self, away: AwayMarket, own_books: dict[str, str], set_halt: Callable[[str, bool], None]
    ) -> None:
        """`own_books` names, by symbol, the venue whose book the members act out."""
        self._away = away
        self._exchange = away.exchange
        self._set_halt = set_halt
        self._books: defaultdict[tuple[str, str], DepthBook] = defaultdict(DepthBook)
        self._quoted: dict[tuple[str, str], tuple[int, ...]] = {}
        self._own_books = own_books
        self._members: dict[tuple[str, str], BookMembers] = {}
        if away.members is not None:
            for book in own_books.items():
                self._members[book] = BookMembers(away.members, book[0], self._books[book])

    def has_own_book(self, symbol: str) -> bool:
        return (symbol, self._own_books.get(symbol)) in self._members

    def start(self) -> None:
        """Enters the books as they stand, since members' orders do not outlive a restart."""
        if self._members:
            self._exchange.observers.append(self._observe)
        for book, members in self._members.items():
            if any(self._books[book].quote(sign, 1)[1] for sign in (1, -1)):
                members.catch_up()

    def stop(self) -> None:
        if self._observe in self._exchange.observers:
            self._exchange.observers.remove(self._observe)

    def pass_over(self, symbol: str, row: Row) -> None:
        """A row that is not played still changes the tape's book."""
        _, kind, _, venue, price, size, order_id, _, _ = row
        self._books[symbol, venue].apply(kind, order_id, price, size)
        self._quoted.pop((symbol, venue), None)
        if members := self._members.get((symbol, venue)):
            members.withdraw()

    def play(self, symbol: str, row: Row) -> None:
        _, kind, _, venue, price, size, order_id, _, conditions = row
        book, members = self._books[symbol, venue], self._members.get((symbol, venue))
        if kind == HALT:
            self._set_halt(symbol, bool(size))
        elif kind in (EXECUTION, HIDDEN_EXECUTION):
            trade = AwayTrade(venue, abs(price), size, conditions)
            if members is None:
                self._away.trade(symbol, trade)
            else:
                self._trade_here(symbol, members, row, trade)
        elif members is None:
            book.apply(kind, order_id, price, size)
            self._quote(symbol, venue, book)
        else:
            standing = kind != CLEAR and members.catch_up()
            before = book.find(order_id)
            book.apply(kind, order_id, price, size)
            if standing and not book.is_crossed():
                members.follow(order_id, *before)
            else:
                members.withdraw()
                members.catch_up()

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        if members := self._members.get((symbol, self._own_books.get(symbol, ""))):
            members.note_market()

    def _trade_here(self, symbol: str, members: BookMembers, row: Row, trade: AwayTrade) -> None:
        """What cannot be traded again, such as an auction, is only reported."""
        _, kind, _, _, price, size, order_id, side, conditions = row
        if members.catch_up() and not conditions:
            if kind == EXECUTION:
                trade.size = members.execute(order_id, price, size)
            else:
                trade.size = members.trade(abs(price), size, (side,) if side else (1, -1))
        if trade.size:
            trade.venue = self._exchange.profile.venue
            self._exchange.submit(symbol, trade)

    def _quote(self, symbol: str, venue: str, book: DepthBook) -> None:
        lot = self._exchange.listings[symbol].round_lot
        top = () if book.is_crossed() else (*book.quote(1, lot), *book.quote(-1, lot))
        if self._quoted.get((symbol, venue)) != top:
            self._quoted[symbol, venue] = top
            self._away.quote(symbol, AwayQuote(venue, *top) if top else no_quote(venue))
