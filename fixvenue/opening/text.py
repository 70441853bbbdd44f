"""From a path to text, whatever saved the file: a byte-order mark, UTF-16, a code page."""

import codecs
import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final, TextIO

from fixvenue.errors import UserError
from fixvenue.opening.packing import Watcher, open_unpacked

log = logging.getLogger(__name__)

MAX_TEXT_CHARACTERS: Final = 16 * 1024 * 1024  # for a file that is read whole
_SAMPLE_BYTES: Final = 4096
_SHOWN_CHARACTERS: Final = 20
_NOT_UTF_8: Final = re.compile("[\udc80-\udcff]+")  # as "surrogateescape" leaves such bytes
_WINDOWS_1252: Final = "fixvenue-windows-1252"

_MARKS: Final = (  # UTF-32's first: one of them begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT: Final = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    **dict.fromkeys(
        (b"DBN\x01", b"DBN\x02", b"DBN\x03"),
        "Databento's binary DBN; download it as CSV, or convert it: dbn --csv --map-symbols FILE",
    ),
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_1252, _as_windows_1252)


def read_text(path: Path) -> str:
    """The whole file, with every line ending as a newline. Raises UserError naming the cause."""
    with open_text(path, "surrogateescape") as stream:
        text = stream.read(MAX_TEXT_CHARACTERS + 1)
    if len(text) > MAX_TEXT_CHARACTERS:
        raise UserError(f"{path}: longer than the limit of {MAX_TEXT_CHARACTERS:,} characters")
    if stray := _NOT_UTF_8.search(text):
        text = text.encode(errors="surrogateescape").decode(errors=_WINDOWS_1252)
        log.warning(  # nothing in a file says which code page it is in
            "%s, line %d: not UTF-8, so it is read as Windows-1252, which gives %r. "
            "If that is not what you wrote, save the file as UTF-8",
            path,
            text.count("\n", 0, stray.start()) + 1,
            text[stray.start() : stray.end()][:_SHOWN_CHARACTERS],
        )
    return text.lstrip("\ufeff")


@contextmanager
def open_text(
    path: Path, not_utf_8: str = _WINDOWS_1252, watcher: Watcher | None = None
) -> Iterator[TextIO]:
    """Streams the file. `not_utf_8` is the error handler for bytes of some code page.

    The default suits tapes and lists, whose values are ASCII or are refused. A failure to read or
    decode the file, then or later, is a UserError.
    """
    try:
        with open_unpacked(path, watcher) as raw:
            encoding = _encoding_of(raw.peek(_SAMPLE_BYTES)[:_SAMPLE_BYTES], path)
            errors = not_utf_8 if encoding.startswith("utf-8") else "strict"
            with io.TextIOWrapper(raw, encoding, errors) as stream:
                yield stream
    except UnicodeDecodeError as error:
        raise UserError(f"{path}: not valid {error.encoding} text ({error.reason})") from None


def _encoding_of(sample: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    for magic, what in _NOT_TEXT.items():
        if sample.startswith(magic):
            raise UserError(f"{path}: this is {what}")
    if 0 not in sample:
        return "utf-8"
    # With no mark, UTF-16 shows in the zero half of each Latin character.
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    raise UserError(f"{path}: this is not a text file (it holds zero bytes)")
