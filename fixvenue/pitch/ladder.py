"""Draws one symbol's book and latest trades for the terminal."""

from collections import deque
from typing import Any

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from fixvenue.pitch.book import Book, Level
from fixvenue.pitch.decoder import PitchMessage

TRADES_SHOWN = 5
_BAR_WIDTH = 12
_STATUSES = {
    "T": ("trading", "green"),
    "H": ("HALTED", "bold red"),
    "A": ("queuing", "yellow"),
    "Q": ("quote only", "yellow"),
}
_AUCTIONS = {"O": "opening", "C": "closing", "H": "halt"}


class Ladder:
    def __init__(self, symbol: str, depth: int) -> None:
        self._symbol = symbol
        self._depth = depth
        self._seconds = 0
        self._trades: deque[tuple[int, PitchMessage]] = deque(maxlen=TRADES_SHOWN)

    def note(self, messages: list[PitchMessage]) -> None:
        for message in messages:
            if message.kind == "time":
                self._seconds = message.seconds
            elif message.kind == "unit_clear":
                self._trades.clear()
            elif message.kind == "trade_break":
                for entry in list(self._trades):
                    if entry[1].execution_id == message.execution_id:
                        self._trades.remove(entry)
            elif message.symbol == self._symbol and (
                message.execution_id or message.kind == "auction_summary"
            ):
                self._trades.appendleft((self._seconds, message))

    def render(self, book: Book, market: dict[str, Any]) -> Group:
        """`market` is the control API's view of the symbol: PITCH carries no NBBO, nor when an
        auction is due."""
        title = Text(self._symbol, "bold")
        queues = book.status == "Q" and market.get("series")  # options have no status A
        if book.status in _STATUSES:
            words, style = _STATUSES["A" if queues else book.status]
            title.append(f"  {words}", style)
        if book.short_sale_restriction:
            title.append("  short sale restriction", "yellow")
        nbbo, bands = market["nbbo"], market["bands"]
        facts = f"NBBO {nbbo['bid'] or '-'} x {nbbo['ask'] or '-'}"
        facts += f"   last sale {market['last_sale'] or '-'}"
        facts += f"   bands {bands['lower']} to {bands['upper']}" if bands else ""
        facts += f"\n{_forecast(market['auction'])}" if market.get("auction") else ""
        trades = [_trade_line(seconds, trade) for seconds, trade in self._trades]
        return Group(title, Text(facts), self._levels(book), *trades)

    def _levels(self, book: Book) -> Table | Text:
        bids, asks = book.bids[: self._depth], book.asks[: self._depth]
        if not bids and not asks:
            return Text("\nNo orders are displayed on this venue.\n", "dim")
        largest = max(level.size for level in bids + asks)
        table = Table(box=box.SIMPLE_HEAD)
        table.add_column("", justify="right", style="green", width=_BAR_WIDTH)
        table.add_column("Orders", justify="right", style="dim")
        table.add_column("Bid", justify="right", style="green", min_width=7)
        table.add_column("Price", justify="right", style="bold")
        table.add_column("Ask", justify="right", style="red", min_width=7)
        table.add_column("Orders", justify="right", style="dim")
        table.add_column("", style="red", width=_BAR_WIDTH)
        for level in reversed(asks):
            table.add_row("", "", "", str(level.price), *_cells(level, largest))
        for level in bids:
            table.add_row(*reversed(_cells(level, largest)), str(level.price))
        return table


def _forecast(auction: dict[str, Any]) -> str:
    when = f" at {auction['time'][11:19]}" if auction["time"] else ""
    imbalance = auction["imbalance"]
    excess = f"{abs(imbalance):,} to {'buy' if imbalance > 0 else 'sell'}" if imbalance else "none"
    return (
        f"{auction['type']} auction{when}   indicative {auction['indicative_price'] or '-'}   "
        f"imbalance {excess}"
    )


def _cells(level: Level, largest: int) -> list[str]:
    bar = "█" * max(level.size * _BAR_WIDTH // largest, 1)
    return [f"{level.size:,}", str(len(level.orders)), bar]


def _trade_line(seconds: int, trade: PitchMessage) -> Text:
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if trade.kind == "auction_summary":
        how, style = f"{_AUCTIONS.get(trade.auction_type, 'an')} auction, in all", "bold"
    elif trade.kind != "trade":
        how, style = ("bid hit", "red") if trade.side == "B" else ("offer lifted", "green")
    else:
        how, style = "routed" if trade.execution_id.startswith("R") else "not displayed", "dim"
    line = f"{clock}.{trade.offset_ns // 1_000_000:03}  {trade.size:>7,} at {trade.price}  "
    return Text.assemble(line, (how, style))
