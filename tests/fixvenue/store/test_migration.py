"""A migration from format 1 is all or nothing."""

import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from fixvenue.errors import UserError
from fixvenue.store.folder import FILE_NAME, FORMAT, Folder

CRASH_BEFORE_THE_COMMIT = """
import os, pathlib, sys
from fixvenue.store import folder, format_1
migrate = format_1.migrate

def migrate_and_crash(database, *rest):
    database.execute("PRAGMA cache_size = 1")  # so that half of it reaches the disk
    migrate(database, *rest)
    os._exit(9)

format_1.migrate = migrate_and_crash
folder.Folder(pathlib.Path(sys.argv[1]), "bzx", 2014)
"""


def unpack(path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(path)
    return path


def records(path):
    with closing(Folder(path, "bzx", 2014)) as folder:
        return folder.gateway.restored, folder.unit.restored


def test_a_crash_midway_loses_nothing(tmp_path):
    whole, crashed = unpack(tmp_path / "whole"), unpack(tmp_path / "crashed")
    assert subprocess.call([sys.executable, "-c", CRASH_BEFORE_THE_COMMIT, crashed]) == 9
    expected = records(whole)
    assert sum(key.startswith("order ") for key in expected[1]) == 6
    assert records(crashed) == records(whole) == expected
    with closing(sqlite3.connect(crashed / FILE_NAME)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (FORMAT,)


def test_a_damaged_folder_is_not_migrated(tmp_path):
    with closing(sqlite3.connect(unpack(tmp_path) / FILE_NAME, isolation_level=None)) as database:
        database.execute("UPDATE open_orders SET record = replace(record, '500', '600')")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(UserError, match="does not match its checksum"):
        Folder(tmp_path, "bzx", 2014)
    assert (tmp_path / FILE_NAME).read_bytes() == before
