import pytest

from fixvenue.errors import UserError
from fixvenue.files.symbols import read_symbols
from fixvenue_exchange.profiles import PROFILES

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


def test_a_series_with_two_roots_is_reported(read, caplog):
    assert read(SERIES_HEADER + "SPXW,SPX,2030-12-20,call,10\n", "options") == [
        "SPX301220C00010000"
    ]
    assert "'SPXW' and the root SPX" in caplog.text


def test_a_point_among_decimal_commas_is_not_taken_for_a_decimal_point(read):
    assert read("symbol;prev_close\nA;1.234\nB;12.50\n", "bzx") == ["A", "B"]
    with pytest.raises(UserError, match=r"line 3: the price '1\.234' could be in thousands"):
        read("symbol;prev_close\nA;1.234\nB;12,50\n", "bzx")


def test_a_list_with_only_its_header_is_reported(read, caplog):
    assert read("symbol,prev_close\n", "bzx") == []
    assert "list.csv: there is no symbol under the header" in caplog.text


@pytest.fixture
def read_terms(tmp_path):
    def read(content, term, venue="bzx", **options):
        (tmp_path / "list.txt").write_text(content)
        entries = read_symbols(tmp_path / "list.txt", PROFILES[venue], None, **options)
        return {entry.symbol: getattr(entry, term) for _, entry in entries}

    return read


NASDAQ_LISTED = """\
Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size|ETF|NextShares
DEAR|Dear, Inc. - "A" Shares|Q|N|N|40|N|N
ZTST|Test Stock|G|Y|N|100|N|N
File Creation Time: 0102202621:31|||||||
"""
OTHER_LISTED = """\
ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol
MILL.A|Mill Class A|N|MILL.A|N|1|N|MILL.A
MILL$A|Mill Preferred A|N|MILLpA|N|10|N|MILL-A
PORT.A|Port Warrants A|N|PORT.WS.A|N|100|N|PORT+A
LONGNAME.A|Too Long|N|LONGNAME.A|N|100|N|LONGNAME.A
File Creation Time: 0102202621:31||||||
"""
SCREENER = """\
Symbol,Name,Last Sale,Net Change,% Change,Market Cap,Country,IPO Year,Volume,Sector,Industry
MILL/B,Mill Class B,$142.665,1.395,0.987%,41808732092.00,United States,1999,204741,,
MILL^A   ,Mill Preferred A,$25.10,0.00,0.00%,,,,12,,
PORT^,Port Preferred,n/a,0.00,0.00%,,,,0,,
"""
CBOE_LISTED = """\
Name,Volume,Ask Size,Ask Price,Bid Size,Bid Price,Last Price,Shares Matched,Shares Routed
FUND,1200,100,31.02,200,31.00,31.01,1200,0
IDLE,0,0,0.00,0,0.00,0.00,0,0
"""
CBOE_SERIES = """\
Symbol,Call/Put,Expiration,Strike Price,Volume,Matched,Routed,Bid Size,Bid Price,Last Price
MILL,C,2030-12-20,140.0000,10,10,0,5,3.10,3.15
2MILL,C,2030-12-20,140.0100,10,10,0,5,3.10,3.15
"""


def test_nasdaqs_directories_give_round_lots_and_skip_what_cannot_be_listed(read_terms, caplog):
    assert read_terms(NASDAQ_LISTED, "round_lot") == {"DEAR": 40, "ZTST": 100}
    assert not caplog.text
    assert read_terms(OTHER_LISTED, "round_lot") == {"MILL.A": 1, "MILL-A": 10, "PORT+A": 100}
    assert "1 cannot be listed and are skipped: 'LONGNAME.A' (line 5)" in caplog.text


def test_a_published_last_sale_is_the_price_unless_there_was_none(read_terms):
    assert read_terms(SCREENER, "price") == {"MILL.B": 142_6650, "MILL-A": 25_1000, "PORT-": None}
    assert read_terms(CBOE_LISTED, "price") == {"FUND": 31_0100, "IDLE": None}
    assert read_terms(CBOE_SERIES, "price", "options") == {"MILL301220C00140000": 3_1500}
    assert read_terms(CBOE_LISTED, "price", last_sales=False) == {"FUND": None, "IDLE": None}


def test_a_published_list_for_the_other_venue_says_which(read_terms):
    with pytest.raises(UserError, match="a list of series: use --venue options"):
        read_terms(CBOE_SERIES, "price")
    with pytest.raises(UserError, match="a list of stocks: use --venue bzx"):
        read_terms(SCREENER, "price", "options")


def test_a_users_own_spelling_is_kept_if_the_feed_can_carry_it(read):
    names = "symbol\nBRK/B\nBACpB\nWFC PRL\nGS^A\nBp\naapl\nABCDE PRA\n"
    assert read(names, "bzx") == ["BRK.B", "BAC-B", "WFC.PRL", "GS^A", "BP", "AAPL", "ABCDE-A"]
    with pytest.raises(UserError, match="line 3: BAC-B is on line 2 too"):
        read("symbol,tier\nBAC.PRB,1\nBAC-B,2\n", "bzx")


def test_a_published_list_may_end_in_a_total_but_not_in_half_a_row(read_terms):
    assert read_terms(CBOE_LISTED + "Total,1200,,,,,31.01,,\n", "price").keys() == {"FUND", "IDLE"}
    with pytest.raises(UserError, match="line 4: the row is cut short"):
        read_terms(CBOE_LISTED + "HALF,1200,1", "price")
