"""A cluster's data folder: a file that gives the unit count, and a folder for each process."""

import os
import re
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError

FILE_NAME: Final = "venue.sqlite"
_UNITS_FILE: Final = "units"


def units_of(folder: Path) -> int | None:
    """None unless it is a cluster's."""
    try:
        return int((folder / _UNITS_FILE).read_text())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError):
        raise UserError(f"cannot read the unit count in {folder / _UNITS_FILE}") from None


def check_unit_count(folder: Path, units: int | None) -> None:
    """With another count, symbols would go to other units, away from their stored orders."""
    found = units_of(folder)
    if (folder / FILE_NAME).exists() and units is not None:
        advice = "one process: leave out --units"
    elif found not in (None, units):
        advice = f"{found} unit{'s' * (found != 1)}: give --units {found}"
    elif units is None and re.fullmatch(r"(unit|gateway)-\d+", folder.name):
        if units_of(folder.parent) is None:
            return
        advice = f"a cluster, as part of {folder.parent}: give that folder"
    else:
        return
    raise UserError(f"the data folder {folder} was made by {advice}, or another --data-dir")


def part_folder(folder: Path, name: str, units: int) -> Path:
    check_unit_count(folder, units)
    if units_of(folder) is None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft = folder / f".{_UNITS_FILE}.{name}.{os.getpid()}"
            draft.write_text(f"{units}\n")
            draft.replace(folder / _UNITS_FILE)
        except OSError as error:
            raise UserError(f"cannot use {folder} as the data folder: {error.strerror}") from None
    return folder / name


def numbers_in(folder: Path, role: str) -> list[int]:
    numbers = (path.name.removeprefix(f"{role}-") for path in folder.glob(f"{role}-*"))
    return sorted(int(number) for number in numbers if number.isdecimal())
