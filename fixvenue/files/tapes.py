"""Reads tape files once, before the venue opens, so that every mistake in them shows at once."""

import os
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Final
from zoneinfo import ZoneInfo

from fixvenue.errors import UserError
from fixvenue.files.formats import FORMATS
from fixvenue.files.formats.lobster import order_book_file
from fixvenue.files.names import MAX_SYMBOLS
from fixvenue.files.numbers import Ambiguous
from fixvenue.files.table import MAX_LINE_CHARACTERS, NoHeader, Table
from fixvenue.files.tape_doubts import RepeatedTrades, UnreadColumns
from fixvenue.files.tape_refusal import refusal
from fixvenue.files.tape_rows import ORDINARY_CAUSES, Cause, RowReader, Skip, Source
from fixvenue.files.tape_sizes import OddLots, SizeUnit
from fixvenue.files.tape_symbols import Selection
from fixvenue.files.tape_zones import HALF_HOUR_NS, zone_warning
from fixvenue.files.times import TimeReader, read_date
from fixvenue.files.venues import ONE_MARKET
from fixvenue.opening.packing import Watcher, files_in
from fixvenue.opening.text import open_text
from fixvenue.settings.market import MarketSettings
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.timetable import to_datetime
from fixvenue_marketdata.tape import ADD, QUOTE, QUOTE_IN_LOTS, Row, Tape

EXAMPLES_FOR_EACH_CAUSE: Final = 3  # in each file
MAX_WARNINGS: Final = 200
_MAX_WARNING_CHARACTERS: Final = 500
_ROWS_AT_ONCE: Final = 4096
_QUOTES: Final = (QUOTE, QUOTE_IN_LOTS)
_TRAILER: Final = re.compile(r'"?END"?\s*[|,;\t]\W*([0-9]{8})\W+([0-9]{1,15})\W*', re.I)
_DATE_IN_NAME: Final = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}-?[0-9]{2}-?[0-9]{2}(?![0-9])")
_NYSE_NAME: Final = re.compile(r"(SPLITS|EQY)_US_ALL_", re.I)


@dataclass
class TapeReport:
    symbols: set[str] = field(default_factory=set)
    quoting_venues: set[str] = field(default_factory=set)
    skipped: Counter[Cause] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # how each was read
    odd_lots: OddLots = field(default_factory=OddLots)
    repeats: RepeatedTrades = field(default_factory=RepeatedTrades)
    orders: Counter[tuple[str, str]] = field(default_factory=Counter)  # by symbol and venue

    def own_books(self, own_venue: str) -> dict[str, str]:
        """For each symbol, whose orders become this venue's: its own, else the busiest venue's."""
        books = sorted(self.orders, key=lambda book: (book[1] == own_venue, self.orders[book]))
        return dict(books)


def read_tapes(
    settings: MarketSettings, profile: Profile, watcher: Watcher | None = None
) -> tuple[Tape, TapeReport]:
    """A row that cannot be read is skipped and counted. A file that cannot be is a UserError."""
    report = TapeReport()
    paths = [file for path in settings.tapes for file in files_in(path)]
    beside = {order_book_file(path) for path in paths}  # each is read with its messages
    paths = [path for path in paths if path not in beside]
    for path, count in Counter(map(os.path.realpath, paths)).items():
        if count > 1:
            raise UserError(f"{path}: given twice as a tape, which would double its trades")
    selection = Selection(settings.tape_symbols, profile)
    files = (_TapeFile(path, settings, profile, selection, report) for path in paths)
    try:
        tape = Tape(chain.from_iterable(file.rows(watcher) for file in files))
    except OSError as error:
        raise UserError(
            f"cannot sort the tapes in {tempfile.gettempdir()}: {error.strerror}. "
            "Set TMPDIR to a folder with more room"
        ) from None
    absent = selection.absent(report.symbols)
    if not tape.length:
        words = f"{', '.join(map(str, settings.tapes))}: no rows to play"
        words += "".join(f", {count} skipped as {why}" for why, count in report.skipped.items())
        if Cause.OWN_QUOTE in report.skipped:
            words += ". Give --members to play this venue's own quotes"
        raise UserError(f"{words}; {absent}" if absent else words)
    if absent:
        report.warnings.append(absent)
    return tape, report


class _TapeFile:
    def __init__(
        self,
        path: Path,
        settings: MarketSettings,
        profile: Profile,
        selection: Selection,
        report: TapeReport,
    ) -> None:
        self._path = path
        self._settings = settings
        self._profile = profile
        self._selection = selection
        self._report = report
        self._zone = ZoneInfo(settings.tape_timezone)
        self._times = TimeReader(
            self._zone, settings.date_order, cache(self._undated_day), settings.tape_time_unit
        )
        self._skipped: Counter[Cause] = Counter()
        self._by_half_hour: Counter[int] = Counter()
        self._quoting_venues: set[str] = set()
        self._order_venues: set[str] = set()
        self._first_mistake = ""
        self._rows_at_trailer = 0

    def rows(self, watcher: Watcher | None) -> Iterator[Row]:
        with open_text(self._path, watcher=watcher) as stream:
            formats = {reader.layout: reader for reader in FORMATS}
            try:
                table = Table(self._path, stream, formats)
            except NoHeader as failure:
                raise UserError(f"{self._path}: {refusal(failure)}") from None
            reader = formats[table.layout](
                Source(table, self._profile, self._times, self._settings)
            )
            unit = SizeUnit(
                self._settings.taq_quote_sizes,
                reader.old_sizes_are_lots,
                reader.new_sizes_are_shares,
            )
            rows = self._read(table, reader)
            while chunk := unit.settle(list(islice(rows, _ROWS_AT_ONCE))):
                self._note(chunk, table)
                yield from chunk
        self._review(reader, unit)
        self._report.skipped.update(self._skipped)
        self._report.files.append(self._describe(table, reader, unit))

    def _read(self, table: Table, reader: RowReader) -> Iterator[Row]:
        unread, selection = UnreadColumns(table), self._selection
        own_venue = "" if self._settings.members else self._profile.venue
        for cells in selection.rows(table, reader):
            try:
                if unread.watched:
                    unread.check(cells)
                rows = reader.read(cells)
            except Skip as skip:
                self._skip(skip, table, cells)
                continue
            except Ambiguous as doubt:
                raise table.error(doubt) from None
            for row in rows:
                if row[3] == own_venue and row[1] in _QUOTES:
                    self._skipped[Cause.OWN_QUOTE] += 1
                else:
                    yield row
        yield from reader.finish()

    def _note(self, rows: list[Row], table: Table) -> None:
        report = self._report
        self._by_half_hour.update([row[0] // HALF_HOUR_NS for row in rows])
        self._quoting_venues |= {row[3] for row in rows if row[1] in _QUOTES}
        books = [row[2:4] for row in rows if row[1] == ADD]
        report.orders.update(books)
        self._order_venues |= {venue for _, venue in books}
        report.quoting_venues |= self._order_venues | self._quoting_venues
        report.odd_lots.note(rows)
        report.repeats.check(self._path, rows)
        report.symbols |= {row[2] for row in rows}
        if len(report.symbols) > MAX_SYMBOLS:
            raise table.error(
                f"more than the limit of {MAX_SYMBOLS:,} symbols; give --tape-symbols"
            )

    def _review(self, reader: RowReader, unit: SizeUnit) -> None:
        """The doubts that only the whole file can raise."""
        if self._first_mistake and not self._by_half_hour:
            raise UserError(f"{self._first_mistake} (no row of this file can be played)")
        if not self._by_half_hour:
            if not self._selection.symbols:
                self._warn(f"{self._path}: no rows to play")
            return
        doubts = [*self._times.warnings(), *reader.doubts()]
        if not self._profile.lists_series:  # where a lot is one contract, the unit is no matter
            doubts += unit.warnings()
        if self._skipped[Cause.OWN_QUOTE] and not self._quoting_venues:
            doubts.append(
                f"its only quotes are {self._profile.venue}'s own, which are left out. "
                "Give --members to play them"
            )
        if self._times.used_zone:
            doubts.append(zone_warning(self._by_half_hour, self._zone))
        for doubt in filter(None, doubts):
            self._warn(f"{self._path}: {doubt}")

    def _describe(self, table: Table, reader: RowReader, unit: SizeUnit) -> str:
        used = [table.titles[place] for place in sorted(table.columns.values())]
        whole = "contracts" if self._profile.lists_series else "shares"
        parts = [f"read as {reader.name}", f"columns used: {', '.join(used)}"]
        if unread := [title for _, title in table.unread()]:
            parts.append(f"not used: {', '.join(unread)}")
        if self._quoting_venues and not self._profile.lists_series:
            parts.append(f"quote sizes in {unit.describe() or whole}")
        else:
            parts.append(f"sizes in {whole}")
        parts += reader.remarks()
        if self._order_venues:
            venues = ", ".join(sorted(self._order_venues))
            parts.append(
                f"orders of {venues}, which become this venue's book"
                if self._settings.members
                else f"played as the quotes of {venues}; --members makes it this venue's book"
            )
        elif ONE_MARKET in self._quoting_venues or reader.at["venue"] < 0:
            parts.append(f"played as one away market, {ONE_MARKET}")
        if self._times.used_zone:
            parts.append(f"times in {self._zone.key}")
        if table.left_out:
            parts.append(f"{table.left_out:,} rows of other symbols left out")
        return f"{self._path}: {'; '.join(parts)}"

    def _skip(self, skip: Skip, table: Table, cells: list[str]) -> None:
        if skip.cause not in ORDINARY_CAUSES and (trailer := _TRAILER.fullmatch("|".join(cells))):
            rows, self._rows_at_trailer = table.count - self._rows_at_trailer - 1, table.count
            if int(trailer[2]) != rows:
                self._warn(table.locate(f"the trailer counts {trailer[2]} rows; there are {rows}"))
            return
        self._skipped[skip.cause] += 1
        if (
            skip.cause not in ORDINARY_CAUSES
            and self._skipped[skip.cause] <= EXAMPLES_FOR_EACH_CAUSE
        ):
            self._first_mistake = self._first_mistake or table.locate(skip)
            self._warn(table.locate(f"skipped: {skip}"))

    def _warn(self, words: str) -> None:
        if len(self._report.warnings) < MAX_WARNINGS:
            self._report.warnings.append(words[: len(str(self._path)) + _MAX_WARNING_CHARACTERS])

    def _undated_day(self) -> date:
        finders: list[Callable[[], date | None]] = [self._day_in_trailer, self._day_in_name]
        if _NYSE_NAME.match(self._path.name):  # which saves reading gigabytes twice
            finders.reverse()
        day = self._settings.tape_date or finders[0]() or finders[1]()
        if day is None:
            day = to_datetime(time.time_ns()).date()
            self._warn(f"{self._path}: no date, so it plays as today. Set tape_date in [market]")
        return day

    def _day_in_trailer(self) -> date | None:
        if self._path.exists() and not self._path.is_file():  # a pipe can be read only once
            return None
        with open_text(self._path) as stream:
            while block := stream.read(MAX_LINE_CHARACTERS) + stream.readline(MAX_LINE_CHARACTERS):
                for line in block.split("\n") if "END" in block.upper() else ():
                    if trailer := _TRAILER.fullmatch(line):
                        with suppress(ValueError):
                            return read_date(trailer[1], None)
        return None

    def _day_in_name(self) -> date | None:
        for text in _DATE_IN_NAME.findall(self._path.name):
            with suppress(ValueError):
                return read_date(text, None)
        return None
