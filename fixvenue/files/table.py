"""Delimited files: finds the header under any title, the delimiter, and which column is which."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Final, TextIO

from fixvenue.errors import UserError
from fixvenue.files.text import open_text

MAX_LINE_CHARACTERS: Final = 65_536
MAX_LINES_ABOVE_HEADER: Final = 100
_DELIMITERS: Final = ",;|\t"


class Table:
    """`columns` maps each field that was recognised to its place in a row.

    A row is one line, so a stray quotation mark spoils that row and not those below it.
    """

    def __init__(
        self,
        path: Path,
        stream: TextIO,
        fields: Mapping[str, str],
        is_header: Callable[[Collection[str]], bool],
        wanted: str,
    ) -> None:
        self.path = path
        self.line = 0
        self._stream = stream
        self.delimiter, self.titles = self._find_header(fields, is_header, wanted)
        self.width = max(place for place, title in enumerate(self.titles) if title) + 1
        self.columns: dict[str, int] = {}
        self.unknown_columns: list[str] = []
        for place, title in enumerate(self.titles):
            field = fields.get(_simplified(title))
            if field is None:
                self.unknown_columns += [title] if title else []
            elif self.columns.setdefault(field, place) != place:
                first = self.titles[self.columns[field]]
                raise self.error(f"the columns {first!r} and {title!r} mean the same; remove one")

    def rows(self) -> Iterator[list[str]]:
        """Cells are not trimmed. Empty rows, comments and repeats of the header are passed over."""
        delimiter, first_title = self.delimiter, self.titles[0]
        blank = f'{delimiter} \t\n"\xa0\x1a'
        while text := self._read_line():
            if text[0] == "#" or not text.strip(blank):
                continue
            cells = _split(text, delimiter)
            if first_title not in cells[0] or [_trim(cell) for cell in cells] != self.titles:
                yield cells

    def check_width(self, cells: list[str]) -> None:
        """Pads a short row. Raises ValueError if the row has more cells than the header."""
        if any(cell.strip() for cell in cells[self.width :]):
            raise ValueError(f"the row has {len(cells)} cells and the header {self.width}")
        cells += [""] * (self.width - len(cells))

    def locate(self, cause: object) -> str:
        return f"{self.path}, line {self.line}: {cause}"

    def error(self, cause: object) -> UserError:
        return UserError(self.locate(cause))

    def _read_line(self) -> str:
        self.line += 1
        text = self._stream.readline(MAX_LINE_CHARACTERS)
        if len(text) == MAX_LINE_CHARACTERS:
            raise self.error(f"longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
        return text

    def _find_header(
        self, fields: Mapping[str, str], is_header: Callable[[Collection[str]], bool], wanted: str
    ) -> tuple[str, list[str]]:
        nearest, nearest_line = set[str](), 0
        while self.line < MAX_LINES_ABOVE_HEADER and (text := self._read_line()):
            for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
                titles = [_trim(title) for title in _split(text.lstrip("\ufeff"), delimiter)]
                found = {fields[name] for name in map(_simplified, titles) if name in fields}
                if is_header(found):
                    return delimiter, titles
                if len(found) > len(nearest):
                    nearest, nearest_line = found, self.line
        near_miss = f"; line {nearest_line} has only {', '.join(sorted(nearest))}" * bool(nearest)
        raise UserError(f"{self.path}: no header line was found. It needs {wanted}{near_miss}")


@contextmanager
def open_table(
    path: Path,
    fields: Mapping[str, str],
    is_header: Callable[[Collection[str]], bool],
    wanted: str,
) -> Iterator[Table]:
    """`fields` is from `spellings`. `wanted` says in words what `is_header` looks for."""
    with open_text(path) as stream:
        yield Table(path, stream, fields, is_header, wanted)


def spellings(**fields: str) -> dict[str, str]:
    """Maps each field's own name, and the other titles given for it, to the field."""
    return {
        _simplified(title): field
        for field, others in fields.items()
        for title in (field, *others.split())
    }


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    return next(csv.reader([text.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))


def _trim(title: str) -> str:
    return title.strip().lstrip("\ufeff")


def _simplified(title: str) -> str:
    return re.sub(r"[\W_]", "", title.lower())
