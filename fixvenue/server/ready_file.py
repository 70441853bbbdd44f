"""The file that tells a launcher that the venue is ready, and on which ports."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from fixvenue.errors import UserError


def clear(path: Path | None) -> None:
    """Removes the file of an earlier run, which a launcher would take for this one's."""
    if path is None:
        return
    if path.exists() and not path.is_file():
        raise UserError(f"--ready-file: {path} is not a regular file")
    with _reporting(path):
        path.unlink(missing_ok=True)
        _draft_of(path).touch()  # so that a bad path is told before the venue starts
        _draft_of(path).unlink()


@contextmanager
def published(path: Path | None, ports: Mapping[str, int]) -> Iterator[None]:
    """The file appears whole, and is there only while the venue is."""
    if path is None:
        yield
        return
    draft = _draft_of(path)
    with _reporting(path):
        draft.write_text(json.dumps(ports) + "\n")
        draft.replace(path)
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}")


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"--ready-file: cannot write {path}: {error.strerror}") from None
