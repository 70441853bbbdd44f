"""From a path to its bytes, through whatever packed them: gzip, zstd, zip, Parquet and the like.

The packing is known by a file's first bytes, never by its name. A file inside a zip archive has the
path `archive.zip/file.csv`.
"""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING, Final, cast

from fixvenue.errors import UserError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Watcher = Callable[[int], None]  # told how many more bytes have come off the disk

_MAX_LAYERS: Final = 4
_BUFFER_BYTES: Final = 256 * 1024
_ZIP: Final = b"PK\x03\x04"
_NOT_DATA: Final = (".json", ".md", ".pdf", "symbology.csv")  # what vendors pack beside the data


class _WatchedFile(io.FileIO):
    def __init__(self, path: Path, watcher: Watcher) -> None:
        super().__init__(path)
        self._watcher = watcher

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        count = super().readinto(buffer) or 0
        self._watcher(count)
        return count


def files_in(path: Path) -> list[Path]:
    """The data files of a zip archive. Any other path stands for itself."""
    with suppress(OSError, zipfile.BadZipFile):  # opening it will name the cause
        if path.is_file():
            with path.open("rb") as raw:
                if raw.read(len(_ZIP)) == _ZIP:
                    return [path / name for name in _data_files(zipfile.ZipFile(raw), path)]
    return [path]


def exists(path: Path) -> bool:
    """On disk, or in a zip archive."""
    return path.exists() or any(path in files_in(parent) for parent in path.parents)


@contextmanager
def open_unpacked(path: Path, watcher: Watcher | None = None) -> Iterator[io.BufferedReader]:
    """A failure to read or unpack the file, then or later, is a UserError."""
    on_disk = next((parent for parent in path.parents if parent.is_file()), path)
    member = path.relative_to(on_disk).as_posix() if on_disk != path else ""
    packing = ""
    damage: list[type[Exception]] = [EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile]
    try:
        with ExitStack() as stack:
            file = _WatchedFile(on_disk, watcher) if watcher else io.FileIO(on_disk)
            raw: io.BufferedReader = stack.enter_context(io.BufferedReader(file, _BUFFER_BYTES))
            if member and not raw.peek(len(_ZIP)).startswith(_ZIP):
                raise UserError(f"{path}: {on_disk} is not a folder or a zip archive")
            for _ in range(_MAX_LAYERS):
                start = raw.peek(len(_ZIP))
                inner: object
                if start.startswith(b"\x1f\x8b"):
                    packing, inner = "gzip", gzip.GzipFile(fileobj=raw)
                elif start.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):
                    if sys.version_info >= (3, 14):
                        from compression import zstd
                    else:
                        from backports import zstd
                    damage.append(zstd.ZstdError)
                    packing, inner = "zstd", zstd.ZstdFile(raw)
                elif start.startswith(b"BZh") and start[4:10] == b"1AY&SY":
                    packing, inner = "bzip2", bz2.BZ2File(raw)
                elif start.startswith(b"\xfd7zXZ"):
                    packing, inner = "xz", lzma.LZMAFile(raw)  # noqa: SIM115 (closed below)
                elif start.startswith(_ZIP):
                    packing = "zip"
                    inner, member = _open_member(zipfile.ZipFile(raw), member, path), ""
                elif start.startswith(b"PAR1"):
                    packing, inner = "Parquet", _open_parquet(raw, path)
                else:
                    break
                raw = stack.enter_context(io.BufferedReader(cast(io.RawIOBase, inner)))
            yield raw
    except OSError as error:
        if error.errno or not packing:
            raise UserError(f"{path}: {error.strerror or error}") from None
        raise _damaged(path, packing, error) from None
    except Exception as error:
        if not isinstance(error, tuple(damage)):
            raise
        raise _damaged(path, packing, error) from None


def _damaged(path: Path, packing: str, error: Exception) -> UserError:
    return UserError(f"{path}: the {packing} data is damaged or cut short ({error})")


def _data_files(archive: zipfile.ZipFile, path: Path) -> list[str]:
    if "[Content_Types].xml" in archive.namelist():
        raise UserError(f"{path}: this is an Excel workbook; save it as CSV")
    names = [name for name in archive.namelist() if _is_data(name)]
    if not names:
        raise UserError(f"{path}: the zip archive holds no data file")
    return names


def _is_data(name: str) -> bool:
    file = PurePosixPath(name.lower())
    hidden = file.name.startswith(".") or name.endswith("/")
    return not (hidden or "readme" in file.name or file.name.endswith(_NOT_DATA))


def _open_member(archive: zipfile.ZipFile, member: str, path: Path) -> IO[bytes]:
    names = _data_files(archive, path)
    if not member and len(names) > 1:
        raise UserError(
            f"{path}: the archive holds {len(names)} files; name one, as {path / names[0]}"
        )
    by_path = {PurePosixPath(name): name for name in archive.namelist()}
    name = by_path.get(PurePosixPath(member)) if member else names[0]
    if name is None:
        raise UserError(f"{path}: the zip archive holds no such file")
    try:
        return archive.open(name)
    except RuntimeError:
        raise UserError(
            f"{path}: the zip archive has a password or an unusual compression; unpack it first"
        ) from None


def _open_parquet(raw: io.BufferedReader, path: Path) -> io.RawIOBase:
    try:
        from fixvenue.opening.parquet import ParquetAsCsv
    except ImportError:
        raise UserError(
            f"{path}: this is a Parquet file, which needs pyarrow: pip install 'fixvenue[parquet]'"
        ) from None
    return ParquetAsCsv(raw)
