import gzip

import pytest

from fixvenue.errors import UserError
from fixvenue.opening.text import read_text

TEXT = 'name = "Société"\nprice = "€5"\n'


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_gives_the_same_text(tmp_path, encoding, ending, pack):
    (tmp_path / "file").write_bytes(pack(TEXT.replace("\n", ending).encode(encoding)))
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04rest", "zip data is damaged"),
        (b"\xd0\xcf\x11\xe0rest", "Excel workbook"),
        (b"DBN\x02\0\0", "dbn --csv"),
        (b"\x7fELF\0\0\0\0", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        (None, "No such file"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(UserError, match=f"file: .*{cause}"):
        read_text(tmp_path / "file")


def test_a_code_page_is_never_assumed_in_silence(tmp_path, caplog):
    text = 'seed = 1\ndata_dir = "данные"\n'
    (tmp_path / "file").write_bytes(text.encode())
    assert (read_text(tmp_path / "file"), caplog.text) == (text, "")
    (tmp_path / "file").write_bytes(text.encode("cp1251"))
    read_text(tmp_path / "file")
    assert "file, line 2: not UTF-8, so it is read as Windows-1252" in caplog.text
    assert "'äàííûå'" in caplog.text
