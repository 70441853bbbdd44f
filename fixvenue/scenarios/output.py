"""Result files. A place that cannot be written is found out before the run, not after it."""

import tempfile
from pathlib import Path

from fixvenue.errors import UserError


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise UserError(f"cannot write {path}: it is a folder")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except FileExistsError:
        raise UserError(f"cannot write {path}: {path.parent} is not a folder") from None
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def write_file(path: Path, text: str) -> None:
    try:
        path.write_text(text, "utf-8")
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
