"""From a path to text, whatever saved the file: gzip, a byte-order mark, UTF-16, a code page."""

import codecs
import gzip
import io
import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Final, TextIO

from fixvenue.errors import UserError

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
    b"PK\x03\x04": "a zip archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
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
def open_text(path: Path, not_utf_8: str = _WINDOWS_1252) -> Iterator[TextIO]:
    """Streams the file. `not_utf_8` is the error handler for bytes of some code page.

    The default suits tapes and lists, whose values are ASCII or are refused. A failure to read or
    decode the file, then or later, is a UserError.
    """
    try:
        with ExitStack() as stack:
            raw: io.BufferedReader | gzip.GzipFile = stack.enter_context(path.open("rb"))
            if raw.peek(2).startswith(b"\x1f\x8b"):
                raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
            encoding = _encoding_of(raw.peek(_SAMPLE_BYTES)[:_SAMPLE_BYTES], path)
            errors = not_utf_8 if encoding.startswith("utf-8") else "strict"
            yield stack.enter_context(io.TextIOWrapper(raw, encoding, errors))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise UserError(f"{path}: the gzip data is damaged or cut short ({error})") from None
    except UnicodeDecodeError as error:
        raise UserError(f"{path}: not valid {error.encoding} text ({error.reason})") from None
    except OSError as error:
        raise UserError(f"{path}: {error.strerror or error}") from None


def _encoding_of(sample: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    for magic, what in _NOT_TEXT.items():
        if sample.startswith(magic):
            raise UserError(f"{path}: this is {what}; save it as text, plain or gzipped")
    if 0 not in sample:
        return "utf-8"
    # With no mark, UTF-16 shows in the zero half of each Latin character.
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    raise UserError(f"{path}: this is not a text file (it holds zero bytes)")
