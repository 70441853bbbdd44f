"""A folder that cannot be used is refused, and left byte for byte as it was."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from fixvenue import LocalVenue
from fixvenue.errors import UserError
from fixvenue.store.folder import FILE_NAME, FORMAT, Folder
from fixvenue.store.saved import read_saved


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


def read(path, profile="bzx"):
    with closing(Folder(path, profile)) as folder, folder.reading() as database:
        return read_saved(database)


def assert_refused(path, words, profile="bzx"):
    before = contents(path)
    with pytest.raises(UserError, match=words):
        read(path, profile)
    assert contents(path) == before


def change(path, statement):
    with closing(sqlite3.connect(path / FILE_NAME, isolation_level=None)) as database:
        database.execute(statement)


@pytest.mark.parametrize("kind", ["clean", "crashed"])
def test_another_profile(stores, tmp_path, kind):
    path = shutil.copytree(stores / kind, tmp_path / "data")
    assert_refused(path, "belongs to the profile bzx, not byx", "byx")
    assert len(read(path).orders) == 1


def test_in_use(clean):
    with closing(Folder(clean, "bzx")):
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
        lambda data: data.replace(b'"limit",777', b'"limit",778'),
        lambda data: data.replace(b'"limit",555', b'"limit",556'),
        lambda data: data.replace(b"38=555", b"38=556"),
        lambda data: data.replace(b"SENDERFIX.4.2", b"SENDERFIX.4.4"),
    ],
)
def test_damaged(clean, damage):
    file = clean / FILE_NAME
    file.write_bytes(damage(file.read_bytes()))
    assert_refused(clean, "is damaged")


@pytest.mark.parametrize("place", [0, 0.0001, 0.5])
def test_a_damaged_log_does_not_pass_for_a_short_one(stores, tmp_path, place):
    path = shutil.copytree(stores / "crashed", tmp_path / "data")
    log = path / f"{FILE_NAME}-wal"
    data = bytearray(log.read_bytes())
    data[int(len(data) * place)] ^= 0xFF
    log.write_bytes(data)
    assert_refused(path, "is damaged .*-wal")


def test_a_last_transaction_that_was_cut_short_is_no_damage(stores, tmp_path):
    path = shutil.copytree(stores / "crashed", tmp_path / "data")
    log = path / f"{FILE_NAME}-wal"
    log.write_bytes(log.read_bytes()[:-100])
    assert len(read(path).orders) == 1


def test_an_order_has_gone_missing(clean):
    change(clean, "DELETE FROM open_orders")
    assert_refused(clean, "should hold 1 open orders")


def test_the_database_is_gone_but_its_log_is_there(stores, tmp_path):
    path = shutil.copytree(stores / "crashed", tmp_path / "data")
    (path / FILE_NAME).unlink()
    assert_refused(path, "is missing")


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match=r"cannot use .* as the data folder"):
        Folder(tmp_path / "file", "bzx")
