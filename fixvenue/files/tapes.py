"""Reads tape files once, before the venue opens, so that every mistake in them shows at once."""

import os
import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Final
from zoneinfo import ZoneInfo

from exchange.profiles import Profile
from exchange.timetable import to_datetime
from fixvenue.errors import UserError
from fixvenue.files import tape_rows
from fixvenue.files.names import MAX_SYMBOLS
from fixvenue.files.numbers import Ambiguous
from fixvenue.files.table import MAX_LINE_CHARACTERS, Table, open_table
from fixvenue.files.tape_rows import ORDINARY_CAUSES, Cause, RowReader, Skip
from fixvenue.files.tape_zones import HALF_HOUR_NS, zone_warning
from fixvenue.files.text import open_text
from fixvenue.files.times import TimeReader, read_date
from fixvenue.settings.market import MarketSettings
from marketdata.tape import QUOTE_IN_LOTS, TRADE, Row, Tape

EXAMPLES_FOR_EACH_CAUSE: Final = 3  # in each file
MAX_WARNINGS: Final = 200
_MAX_WARNING_CHARACTERS: Final = 500
_SIZES_IN_SHARES_FROM: Final = date(2025, 11, 3)  # when the SIPs stopped counting in lots
_TRAILER: Final = re.compile(r'"?END"?\s*[|,;\t]\W*([0-9]{8})\W+([0-9]{1,15})\W*', re.I)
_DATE_IN_NAME: Final = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}-?[0-9]{2}-?[0-9]{2}(?![0-9])")


@dataclass
class TapeReport:
    symbols: set[str] = field(default_factory=set)
    quoting_venues: set[str] = field(default_factory=set)
    skipped: Counter[Cause] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)


def read_tapes(settings: MarketSettings, profile: Profile) -> tuple[Tape, TapeReport]:
    """A row that cannot be read is skipped and counted. A file that cannot be is a UserError."""
    report = TapeReport()
    for path, count in Counter(map(os.path.realpath, settings.tapes)).items():
        if count > 1:
            raise UserError(f"{path}: given twice as a tape, which would double its trades")
    files = (_TapeFile(path, settings, profile, report) for path in settings.tapes)
    try:
        tape = Tape(chain.from_iterable(file.rows() for file in files))
    except OSError as error:
        raise UserError(
            f"cannot sort the tapes in {tempfile.gettempdir()}: {error.strerror}. "
            "Set TMPDIR to a folder with more room"
        ) from None
    if not tape.length:
        skipped = "".join(f", {count} skipped as {why}" for why, count in report.skipped.items())
        raise UserError(f"{', '.join(map(str, settings.tapes))}: no rows to play{skipped}")
    return tape, report


class _TapeFile:
    def __init__(
        self, path: Path, settings: MarketSettings, profile: Profile, report: TapeReport
    ) -> None:
        self._path = path
        self._settings = settings
        self._profile = profile
        self._report = report
        self._skipped: Counter[Cause] = Counter()
        self._first_mistake = ""
        self._rows_since_trailer = 0
        self._lot_quotes = [0, 0]  # those whose sizes are not both whole tens, and those that are

    def rows(self) -> Iterator[Row]:
        report, zone = self._report, ZoneInfo(self._settings.tape_timezone)
        times = TimeReader(zone, self._settings.date_order, cache(self._undated_day))
        by_half_hour: Counter[int] = Counter()
        own_venue = self._profile.venue
        with open_table(
            self._path, tape_rows.FIELDS, tape_rows.is_header, tape_rows.WANTED
        ) as table:
            reader = RowReader(
                table, self._profile, times, self._settings.taq_quote_sizes == "lots"
            )
            for cells in table.rows():
                self._rows_since_trailer += 1
                try:
                    row = reader.read(cells)
                except Skip as skip:
                    self._skip(skip, table, cells)
                    continue
                except Ambiguous as doubt:
                    raise table.error(doubt) from None
                if row[1] != TRADE and row[3] == own_venue and not self._settings.members:
                    self._skipped[Cause.OWN_QUOTE] += 1
                    continue
                by_half_hour[row[0] // HALF_HOUR_NS] += 1
                if row[2] not in report.symbols:
                    report.symbols.add(row[2])
                    if len(report.symbols) > MAX_SYMBOLS:
                        raise table.error(f"more than the limit of {MAX_SYMBOLS:,} symbols")
                if row[1] != TRADE:
                    report.quoting_venues.add(row[3])
                if row[1] == QUOTE_IN_LOTS and (row[5] or row[7]):
                    self._lot_quotes[row[5] % 10 == row[7] % 10 == 0] += 1
                yield row
        self._review(by_half_hour, zone if times.used_zone else None)
        report.skipped.update(self._skipped)

    def _review(self, by_half_hour: Counter[int], zone: ZoneInfo | None) -> None:
        """The doubts that only the whole file can raise. `zone` is the one that was assumed."""
        if self._first_mistake and not by_half_hour:
            raise UserError(f"{self._first_mistake} (no row of this file can be played)")
        if not by_half_hour:
            self._warn(f"{self._path}: no rows to play")
            return
        if zone is not None and (warning := zone_warning(by_half_hour, zone)):
            self._warn(f"{self._path}: {warning}")
        others, in_tens = self._lot_quotes
        last_day = to_datetime(max(by_half_hour) * HALF_HOUR_NS).date()
        if in_tens > others and last_day >= _SIZES_IN_SHARES_FROM:
            self._warn(
                f"{self._path}: the quote sizes are read as round lots but look like shares, which "
                f"the SIPs have sent since {_SIZES_IN_SHARES_FROM}. "
                'If so, set taq_quote_sizes = "shares" in [market]'
            )

    def _skip(self, skip: Skip, table: Table, cells: list[str]) -> None:
        if skip.cause not in ORDINARY_CAUSES and (trailer := _TRAILER.fullmatch("|".join(cells))):
            rows, self._rows_since_trailer = self._rows_since_trailer - 1, 0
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
        day = self._settings.tape_date or self._day_in_trailer() or self._day_in_name()
        if day is None:
            day = to_datetime(time.time_ns()).date()
            self._warn(f"{self._path}: no date, so it plays as today. Set tape_date in [market]")
        return day

    def _day_in_trailer(self) -> date | None:
        if not self._path.is_file():  # a pipe can be read only once
            return None
        with open_text(self._path) as stream:
            while line := stream.readline(MAX_LINE_CHARACTERS):
                if trailer := _TRAILER.fullmatch(line):
                    with suppress(ValueError):
                        return read_date(trailer[1], None)
        return None

    def _day_in_name(self) -> date | None:
        for text in _DATE_IN_NAME.findall(self._path.name):
            with suppress(ValueError):
                return read_date(text, None)
        return None
