"""A folder that cannot be used is refused, and left byte for byte as it was."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from fixvenue import LocalVenue
from fixvenue.errors import UserError
from fixvenue.store.folder import FILE_NAME, FORMAT, Folder


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """One store as a crash leaves it, with its write-ahead log, and one closed cleanly."""
    root = tmp_path_factory.mktemp("stores")
    with LocalVenue("--data-dir", root / "clean") as venue:
        venue.house_order("buy", 777, "ZVZZT", "10.00")
        broker = venue.connect("SENDER")
        for _ in range(5):
            broker.order("buy", 555, "ZVZZT", "9.00", tif="ioc")
            broker.settle()
        shutil.copytree(root / "clean", root / "crashed")
    return root


@pytest.fixture
def clean(stores, tmp_path):
    return shutil.copytree(stores / "clean", tmp_path / "data")


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def read(path, profile="bzx", year=2014):
    """Gives the open orders."""
    with closing(Folder(path, profile, year)) as folder:
        return folder.unit.restored_under("order ")


def assert_refused(path, words, profile="bzx", year=2014):
    before = contents(path)
    with pytest.raises(UserError, match=words):
        read(path, profile, year)
    assert contents(path) == before


def change(path, statement):
    with closing(sqlite3.connect(path / FILE_NAME, isolation_level=None)) as database:
        database.execute(statement)


@pytest.mark.parametrize("kind", ["clean", "crashed"])
def test_another_profile(stores, tmp_path, kind):
    path = shutil.copytree(stores / kind, tmp_path / "data")
    assert_refused(path, "belongs to the profile bzx, not byx", "byx")
    assert len(read(path)) == 1


def test_another_year(tmp_path):
    read(tmp_path, year=2026)
    assert_refused(tmp_path, "made under the rules of 2026, not 2014: use --rules 2026")
    assert read(tmp_path, year=2026) == {}


def test_a_folder_that_names_no_year_is_of_2014(clean):
    change(clean, "ALTER TABLE identity DROP COLUMN year")
    assert_refused(clean, "made under the rules of 2014, not 2026", year=2026)
    assert len(read(clean)) == 1


def test_in_use(clean):
    with closing(Folder(clean, "bzx", 2014)):
        assert_refused(clean, "in use by another venue")


def test_a_newer_format(clean):
    change(clean, f"PRAGMA user_version = {FORMAT + 1}")
    assert_refused(clean, f"format {FORMAT + 1}, from a newer fixvenue")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + bytes(len(data) - 8192),
        lambda data: data.replace(b'"quantity":777', b'"quantity":778'),
        lambda data: data.replace(b'"quantity":555', b'"quantity":556'),
        lambda data: data.replace(b"38=555", b"38=556"),
        lambda data: data.replace(b'"FIX.4.2"', b'"FIX.4.4"'),
    ],
)
def test_damaged(clean, damage):
    file = clean / FILE_NAME
    file.write_bytes(damage(file.read_bytes()))
    assert_refused(clean, "is damaged")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda log: log[:-100],
        lambda log: log[:-5000] + b"x" + log[-4999:],
        lambda log: log + bytes(20_000),
        lambda log: log + log[32 : 32 + 3 * 8216],
    ],
)
def test_a_log_is_read_as_far_as_sqlite_finds_it_whole(stores, tmp_path, spoil):
    path = shutil.copytree(stores / "crashed", tmp_path / "data")
    log = path / f"{FILE_NAME}-wal"
    log.write_bytes(spoil(log.read_bytes()))
    assert len(read(path)) == 1


@pytest.mark.parametrize("log", [b"", bytes(4096), b"no log" * 100])
def test_a_log_with_no_transaction_is_passed_over(clean, log):
    (clean / f"{FILE_NAME}-wal").write_bytes(log)
    assert len(read(clean)) == 1


@pytest.mark.parametrize("table", ["gateway_journal", "unit_1_journal"])
@pytest.mark.parametrize("rows", ["true", "lines LIKE '%777%'"])
def test_records_have_gone_missing(clean, table, rows):
    change(clean, f"DELETE FROM {table} WHERE {rows}")
    assert_refused(clean, f"damaged .*{table}")


def test_the_database_is_gone_but_its_log_is_there(stores, tmp_path):
    path = shutil.copytree(stores / "crashed", tmp_path / "data")
    (path / FILE_NAME).unlink()
    assert_refused(path, "is missing")


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match=r"cannot use .* as the data folder"):
        Folder(tmp_path / "file", "bzx", 2014)
