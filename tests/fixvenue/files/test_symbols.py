import pytest

from exchange.profiles import PROFILES
from fixvenue.errors import UserError
from fixvenue.files.symbols import read_symbols

SERIES_HEADER = "symbol,underlying,expiry,option type,strike\n"


@pytest.fixture
def read(tmp_path):
    def read(content, venue):
        (tmp_path / "list.csv").write_text(content)
        entries = read_symbols(tmp_path / "list.csv", PROFILES[venue], None)
        return [entry.symbol for _, entry in entries]

    return read


def test_a_series_named_twice_in_its_row_must_be_the_same_series(read):
    row = "SPXW301220C00010000,SPX,2030-12-20,call,10\n"
    assert read(SERIES_HEADER + row, "options") == ["SPXW301220C00010000"]
    with pytest.raises(UserError, match="line 2: SPXW301220C00010000 is not the series"):
        read(SERIES_HEADER + row.replace("call", "put"), "options")


def test_a_point_among_decimal_commas_is_not_taken_for_a_decimal_point(read):
    assert read("symbol;prev_close\nA;1.234\nB;12.50\n", "bzx") == ["A", "B"]
    with pytest.raises(UserError, match=r"line 3: the price '1\.234' could be in thousands"):
        read("symbol;prev_close\nA;1.234\nB;12,50\n", "bzx")


def test_a_list_with_only_its_header_is_reported(read, caplog):
    assert read("symbol,prev_close\n", "bzx") == []
    assert "list.csv: there is no symbol under the header" in caplog.text
