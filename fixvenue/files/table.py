"""Delimited files: finds the header under any title, the delimiter, and which column is which."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, count, repeat
from operator import not_
from pathlib import Path
from typing import Final, TextIO

from fixvenue.errors import UserError
from fixvenue.opening.text import open_text

MAX_LINE_CHARACTERS: Final = 65_536
MAX_LINES_ABOVE_HEADER: Final = 100
_BLOCK_CHARACTERS: Final = 32_768
_ERROR_CELL: Final = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a spreadsheet's, and so no comment
_DELIMITERS: Final = ",;|\t"


@dataclass(frozen=True, eq=False)
class Layout:
    """One kind of table: its titles, and how to tell it from others."""

    fields: Mapping[str, str]  # from `spellings`
    is_header: Callable[[Collection[str]], bool]  # given the fields that a line has
    marks: str = ""  # titles, of which the header must have one
    # For a kind that has no header line: given the first row, its titles, or none if it is another.
    implied_titles: Callable[[list[str]], list[str]] | None = None

    def fits(self, titles: list[str]) -> bool:
        if self.marks and not has_title(titles, self.marks):
            return False
        names = map(simplified, titles)
        return self.is_header({self.fields[name] for name in names if name in self.fields})


class NoHeader(Exception):
    def __init__(self, lines: list[list[str]]) -> None:
        self.lines = lines  # the cells of each line that was tried


class Table:
    """`columns` maps each field that was recognised to its place in a row.

    A row is one line, so a stray quotation mark spoils that row and not those below it.
    """

    def __init__(self, path: Path, stream: TextIO, layouts: Collection[Layout]) -> None:
        """The first of the layouts that fits is taken. Raises NoHeader."""
        self.path = path
        self.line = 0
        self.count = 0  # rows so far, with those left out
        self.left_out = 0
        self._stream = stream
        self._first_row = ""  # of a table that has no header line
        self.layout, self.delimiter, self.titles = self._find_header(layouts)
        self.width = max(place for place, title in enumerate(self.titles) if title) + 1
        self.columns: dict[str, int] = {}
        for place, title in enumerate(self.titles):
            field = self.layout.fields.get(simplified(title))
            if field is not None and self.columns.setdefault(field, place) != place:
                first = self.titles[self.columns[field]]
                raise self.error(f"the columns {first!r} and {title!r} mean the same; remove one")

    def unread(self) -> list[tuple[int, str]]:
        read = set(self.columns.values())
        return [(at, title) for at, title in enumerate(self.titles) if title and at not in read]

    def rows(self, place: int = 0, unwanted: Set[str] | None = None) -> Iterator[list[str]]:
        """Cells are not trimmed. Empty rows, comments and repeats of the header are passed over.

        So are most rows whose cell at `place` is in `unwanted`, which may grow meanwhile. Those are
        not parsed, which is many times faster.
        """
        delimiter, first_title = self.delimiter, self.titles[0]
        blank = f'{delimiter} \t\n"\xa0\x1a'
        while block := self._first_row + self._stream.read(_BLOCK_CHARACTERS):
            block, self._first_row = block + self._stream.readline(MAX_LINE_CHARACTERS), ""
            lines, above = block.removesuffix("\n").split("\n"), self.line
            for index in self._wanted(block, lines, place, unwanted):
                self._leave_out(above + index)
                text, self.line = lines[index], self.line + 1
                self._check_length(text)
                if (text[:1] == "#" and not _ERROR_CELL.match(text)) or not text.strip(blank):
                    continue
                cells = _split(text, delimiter)
                if first_title not in cells[0] or [_trim(cell) for cell in cells] != self.titles:
                    self.count += 1
                    yield cells
            self._leave_out(above + len(lines))
            self._check_length(lines[-1])

    def check_width(self, cells: list[str]) -> None:
        """Pads a short row. Raises ValueError if the row has more cells than the header."""
        if any(cell.strip() for cell in cells[self.width :]):
            raise ValueError(f"the row has {len(cells)} cells and the header {self.width}")
        cells += [""] * (self.width - len(cells))

    def locate(self, cause: object) -> str:
        return f"{self.path}, line {self.line}: {cause}"

    def error(self, cause: object) -> UserError:
        return UserError(self.locate(cause))

    def _check_length(self, text: str) -> None:
        if len(text) >= MAX_LINE_CHARACTERS:
            raise self.error(f"longer than the limit of {MAX_LINE_CHARACTERS:,} characters")

    def _leave_out(self, last_line: int) -> None:
        if rows := last_line - self.line:
            self.line = last_line
            self.count += rows
            self.left_out += rows

    def _wanted(
        self, block: str, lines: list[str], place: int, unwanted: Set[str] | None
    ) -> Iterable[int]:
        if unwanted is None:
            return range(len(lines))
        delimiter, after = self.delimiter, len(self.titles) - place
        if '"' in (block if place else block[:1]):
            if (bare := _without_quotes(block, delimiter)) is None:
                return range(len(lines))
            lines = bare.removesuffix("\n").split("\n")
        try:
            if place == 0:
                cells = [line.partition(delimiter)[0] for line in lines]
            elif after == 1:
                cells = [line.rpartition(delimiter)[2] for line in lines]
            elif place < after:
                cells = [line.split(delimiter, place + 1)[place] for line in lines]
            else:
                cells = [line.rsplit(delimiter, after)[-after] for line in lines]
        except IndexError:
            return range(len(lines))
        # Counted from the end of a short row, another cell is in its place.
        usual = {len(self.titles) - 1}
        if 1 < after <= place and set(map(str.count, lines, repeat(delimiter))) != usual:
            return range(len(lines))
        return compress(count(), map(not_, map(unwanted.__contains__, cells)))

    def _find_header(self, layouts: Collection[Layout]) -> tuple[Layout, str, list[str]]:
        tried: list[list[str]] = []
        while self.line < MAX_LINES_ABOVE_HEADER:
            if not (text := self._stream.readline(MAX_LINE_CHARACTERS).lstrip("\ufeff")):
                break
            self.line += 1
            self._check_length(text)
            for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
                cells = [_trim(cell) for cell in _split(text, delimiter)]
                if len(tried) < self.line:
                    tried.append(cells or [""])
                for layout in layouts:
                    if layout.fits(cells):
                        return layout, delimiter, cells
                    if layout.implied_titles and (titles := layout.implied_titles(cells)):
                        self._first_row, self.line = text, self.line - 1
                        return layout, delimiter, titles
        raise NoHeader(tried)


@contextmanager
def open_table(
    path: Path,
    fields: Mapping[str, str],
    is_header: Callable[[Collection[str]], bool],
    wanted: str,
) -> Iterator[Table]:
    """`fields` is from `spellings`. `wanted` says in words what `is_header` looks for."""
    with open_text(path) as stream:
        try:
            table = Table(path, stream, [Layout(fields, is_header)])
        except NoHeader as failure:
            found = [
                {fields.get(simplified(one), "") for one in line} - {""} for line in failure.lines
            ]
            words = f"{path}: no header line was found. It needs {wanted}"
            if nearest := max(found, key=len, default=None):
                words += f"; line {found.index(nearest) + 1} has only {', '.join(sorted(nearest))}"
            raise UserError(words) from None
        yield table


def spellings(own_names: bool = True, /, **fields: str) -> dict[str, str]:
    """Maps the titles given for each field, and its own name if `own_names`, to the field."""
    return {
        simplified(title): field
        for field, others in fields.items()
        for title in (*[field] * own_names, *others.split())
    }


def has_title(titles: Iterable[str], wanted: str) -> bool:
    return not set(map(simplified, titles)).isdisjoint(map(simplified, wanted.split()))


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    return next(csv.reader([text.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))


def _without_quotes(block: str, delimiter: str) -> str | None:
    """With the delimiters inside them masked. None if a line has a stray quotation mark."""
    parts = block.split('"')
    inside = '"'.join(parts[1::2])
    if "\n" in inside or len(parts) % 2 == 0:
        return None
    parts[1::2] = inside.replace(delimiter, "\0").split('"')
    return "".join(parts)


def _trim(title: str) -> str:
    return title.strip().lstrip("\ufeff")


@lru_cache(1024)
def simplified(title: str) -> str:
    return re.sub(r"[\W_]", "", title.lower())
