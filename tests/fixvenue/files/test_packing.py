import bz2
import gzip
import io
import lzma
import sys
import zipfile
from datetime import timedelta

import pyarrow as pa
import pyarrow.parquet
import pytest

from fixvenue.errors import UserError
from fixvenue_marketdata.tape import TRADE
from tests.support.market import at

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

TAPE = b"time,symbol,venue,price,size,conditions\n2026-03-04 10:00,ABC,NYSE,10.1,100,FI\n"
ROWS = [(at("10:00"), TRADE, "ABC", "NYSE", 10_1000, 100, 0, 0, "FI")]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def zip_of(content):
    beside = {"__MACOSX/._a.csv": b"\0", "manifest.json": b"{}", "symbology.csv": b"raw_symbol"}
    return zipped({"day/a.csv": content} | beside)


def parquet(**changes):
    columns = {
        "time": pa.array([at("10:00")], pa.timestamp("ns", "Asia/Tokyo")),
        "symbol": pa.array(["ABC"]).dictionary_encode(),
        "venue": ["NYSE"],
        "price": pa.array([10.1], pa.float32()),
        "size": [100.0],
        "conditions": [["@", "F", "I"]],
    }
    pyarrow.parquet.write_table(pa.table(columns | changes), buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, zstd.compress, bz2.compress, lzma.compress, zip_of]
)
def test_a_packed_tape_reads_the_same_and_one_cut_short_is_refused(read, pack):
    assert read(pack(TAPE))[0] == ROWS
    with pytest.raises(UserError, match=r"tape-a.csv: the \w+ data is damaged or cut short"):
        read(pack(TAPE)[:-9])


def test_every_tape_in_an_archive_plays(read):
    rows, report = read(
        zipped({"a.csv.zst": zstd.compress(TAPE), "b.csv": TAPE, "ReadMe.txt": "-"})
    )
    assert rows == ROWS * 2
    assert "tape-a.csv/b.csv: read as the plain format" in report.files[1]


def test_a_workbook_is_not_taken_for_an_archive(read):
    with pytest.raises(UserError, match="an Excel workbook; save it as CSV"):
        read(zipped({"[Content_Types].xml": ""}))


def test_parquets_own_types(read):
    assert read(parquet())[0] == ROWS
    day = pa.array([20516], pa.date32())
    assert read(parquet(time=[timedelta(hours=10)], date=day, other=[{"a": 1}]))[0] == ROWS
    with pytest.raises(UserError, match="the Parquet data is damaged"):
        read(parquet()[:-9])


def test_parquet_without_its_library_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "fixvenue.opening.parquet", None)
    with pytest.raises(UserError, match=r"pip install 'fixvenue\[parquet\]'"):
        read(b"PAR1")
