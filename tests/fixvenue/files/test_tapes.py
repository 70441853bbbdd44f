import gzip

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixvenue.errors import UserError
from fixvenue_marketdata.tape import QUOTE, QUOTE_IN_LOTS, TRADE
from tests.support.market import at

PLAIN = """time,symbol,venue,bid,bid_size,ask,ask_size,price,size,conditions
2026-03-04 09:30:00.5,ABC,ARCA,10.01,300,10.02,250,,,
2026-03-04 09:30:01,ABC,NYSE,,,,,10.02,100,F
"""
PLAIN_ROWS = [
    (at("09:30:00.5"), QUOTE, "ABC", "ARCA", 10_0100, 300, 10_0200, 250, ""),
    (at("09:30:01"), TRADE, "ABC", "NYSE", 10_0200, 100, 0, 0, "F"),
]
DAILY_QUOTES = """Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition
093000000000001|T|AAA|10.01|3|10.02|2|R
100000000000000|V|AAA|0|0|10.03|1|R
094500000000000|N|BRK B|200|1|201|1|R
END|20260304|3|||||
"""
DAILY_TRADES = """Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator
093100000000000|D|AAA|@F I|7|10.015|00
093200000000000|Z|AAA|@   |100|10.02|01
END|20260304|2||||
"""  # noqa: E501


def reversed_columns(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN.encode("utf-16"), mtime=0),
        PLAIN.lower(),
        PLAIN.upper().replace("\n", "\r\n"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        "sep=,\nQuotes, and trades\n\n" + PLAIN.replace("\n", "\n,,,\n\n"),
        "".join('"' + line.replace(",", '","') + '"\n' for line in PLAIN.splitlines()),
        PLAIN.replace("2026-03-04", "4 March 2026").replace(",,,\n", "\n"),
        PLAIN.replace("F\n", "F\n" + PLAIN.splitlines()[0]),
        reversed_columns(PLAIN),
    ],
)
def test_however_it_was_saved_a_tape_reads_the_same(read, content):
    rows, report = read(content)
    assert (rows, report.skipped, report.warnings) == (PLAIN_ROWS, {}, [])


def test_daily_taq_is_dated_by_its_trailer_and_merged_by_time_not_symbol(read):
    rows, report = read(DAILY_QUOTES, DAILY_TRADES)
    assert rows == [
        (at("09:30") + 1, QUOTE_IN_LOTS, "AAA", "INET", 10_0100, 3, 10_0200, 2, ""),
        (at("09:31"), TRADE, "AAA", "FINRA", 10_0150, 7, 0, 0, "FI"),
        (at("09:45"), QUOTE_IN_LOTS, "BRK.B", "NYSE", 200_0000, 1, 201_0000, 1, ""),
        (at("10:00"), QUOTE_IN_LOTS, "AAA", "IEX", 0, 0, 10_0300, 1, ""),
    ]
    assert (report.skipped, report.warnings) == ({"corrected_trade": 1}, [])


def test_a_trailer_that_counts_other_rows_is_reported(read):
    _, report = read(DAILY_QUOTES.replace("20260304|3", "20260304|9"))
    assert "line 5: the trailer counts 9 rows; there are 3" in report.warnings[0]


def test_with_no_trailer_the_day_is_from_the_settings_or_the_name_or_is_reported(read):
    undated = DAILY_QUOTES.partition("END")[0]
    assert read(undated, name="TAQ_20260304")[0][0][0] == at("09:30") + 1
    assert read(undated, name="TAQ_20200101", tape_date="2026-03-04")[0][0][0] == at("09:30") + 1
    assert "plays as today" in read(undated)[1].warnings[0]


def test_wrds_columns(read):
    rows, _ = read(
        "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR\n"
        "20260304,9:30:01.000000000,N,BRK,B,,100,200.5,00\n"
    )
    assert rows == [(at("09:30:01"), TRADE, "BRK.B", "NYSE", 200_5000, 100, 0, 0, "")]


@pytest.mark.parametrize(("venue", "kept"), [("bzx", "BYXX"), ("byx", "BATS")])
def test_the_simulated_venues_own_quotes_are_left_out(read, venue, kept):
    lines = (f"2026-03-04 10:00,{letter},1,1,2,1,A\n" for letter in "YZ")
    rows, report = read("DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n" + "".join(lines), venue=venue)
    assert ([row[3] for row in rows], report.skipped) == ([kept], {"own_quote": 1})


@pytest.mark.parametrize(
    ("row", "cause", "words"),
    [
        ("soon,ABC,ARCA,1,1,2,1", "bad_time", "'soon' is not a time"),
        ("2026-03-04 10:00,A?B,ARCA,1,1,2,1", "bad_symbol", "'A?B' is not a ticker"),
        ("2026-03-04 10:00,ABC,LSE,1,1,2,1", "unknown_venue", "'LSE' is not one of"),
        ("2026-03-04 10:00,ABC,FINRA,1,1,2,1", "unknown_venue", "no quotes"),
        ("2026-03-04 10:00,ABC,ARCA,-1,1,2,1", "bad_price", "'-1' is not a number"),
        ("2026-03-04 10:00,ABC,ARCA,1,1.5,2,1", "bad_size", "not a whole number"),
        ("2026-03-04 10:00,ABC,ARCA,1,1,2,", "bad_size", "has no size"),
        ("2026-03-04 10:00,ABC,ARCA,n/a,1,2,1", "bad_price", "has no price"),
        ("2026-03-04 10:00,ABC,ARCA,1,1", "malformed_row", "5 cells"),
        ("2026-03-04 10:00,ABC,ARCA,,,,,0,100", "bad_price", "no price"),
        ("2026-03-04 10:00,ABC,ARCA,,,,,1,100,?", "bad_conditions", "'?' is not"),
        ("2026-03-04 10:00,ABC,ARCA,1,1,2,1,1,100", "malformed_row", "both a quote and a trade"),
        ("2026-03-04 10:00,ABC,ARCA,,,,,10,02,100,F", "malformed_row", "11 cells"),
        ('2026-03-04 10:00,"ABC,ARCA,1,1,2,1', "bad_symbol", "is not a ticker"),
    ],
)
def test_a_bad_row_is_counted_and_named_and_spoils_no_other(read, row, cause, words):
    rows, report = read(PLAIN.replace("\n", f"\n{row}\n", 1))
    assert (rows, report.skipped) == (PLAIN_ROWS, {cause: 1})
    assert "tape-a.csv, line 2: skipped: " in report.warnings[0]
    assert words in report.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no header line"),
        (PLAIN.replace("ask_size", "asz"), "line 1 seems to be .* but lacks ask_size"),
        (PLAIN.replace("conditions", "DT"), "line 1: the columns 'time' and 'DT' mean the same"),
        (PLAIN.replace("2026-03-04", "03/04/2026"), "line 2: the date '03/04/2026' could have"),
        (PLAIN.replace("2026-03-04", "46085"), "line 2: '46085' is not a date.*no row of this"),
        (PLAIN.splitlines()[0], "no rows to play"),
        (PLAIN + "x" * 70_000, "line 4: longer than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_in_doubt_stops_the_start(read, content, words):
    with pytest.raises(UserError, match=f"tape-a.csv.*{words}"):
        read(content)


def test_times_that_suggest_another_zone_get_a_warning(read):
    times = (f"{hour}:{minute}" for hour in range(14, 21) for minute in (35, 55))
    utc = "time,symbol,venue,price,size\n" + "".join(f"2026-03-04 {t},A,NYSE,1,1\n" for t in times)
    assert "--tape-timezone UTC" in read(utc)[1].warnings[0]
    rows, report = read(utc, tape_timezone="utc")
    assert (rows[0][0], report.warnings) == (at("09:35"), [])


@settings(
    derandomize=True, max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.sampled_from([PLAIN, DAILY_QUOTES]), st.integers(0, 220), st.binary(max_size=6))
def test_mangled_bytes_give_rows_or_a_message(read, text, place, noise):
    content = text.encode()
    try:
        rows, _ = read(content[:place] + noise + content[place + 2 :])
    except UserError as error:
        assert "tape-a.csv" in str(error)
    else:
        assert rows == sorted(rows, key=lambda row: row[0])


@pytest.mark.parametrize("title", ["Quote_Condition", "QU_COND", "COND"])
@pytest.mark.parametrize(
    ("condition", "firm"),
    [*((c, True) for c in ("R", "y", "O", "H", " ", "NA")), *((c, False) for c in "CLNU4Z")],
)
def test_a_quote_that_is_not_firm_withdraws_its_venue(read, title, condition, firm):
    content = DAILY_QUOTES.replace("Quote_Condition", title).replace("2|R", f"2|{condition}")
    rows, report = read(content)
    assert rows[0][3:8] == (("INET", 10_0100, 3, 10_0200, 2) if firm else ("INET", 0, 0, 0, 0))
    assert (report.skipped, report.warnings) == ({}, [])


def test_an_unreadable_quote_condition_or_correction_is_a_mistake(read):
    _, report = read(DAILY_QUOTES.replace("2|R", "2|firm"), DAILY_TRADES.replace("|01\n", "|85\n"))
    assert report.skipped == {"bad_conditions": 1, "malformed_row": 1}


def test_exchanges_that_the_venue_does_not_know_still_quote(read):
    _, report = read(DAILY_QUOTES.replace("|T|", "|U|").replace("|V|", "|W|"))
    assert (report.quoting_venues, report.skipped) == ({"MEMX", "CBSX", "NYSE"}, {})


@pytest.mark.parametrize("prices", [("1.234", "12,50"), ("12.50", "1,234"), ("1.234,5", "1.234")])
def test_a_price_that_the_rest_of_its_file_puts_in_doubt_stops_the_start(read, prices):
    rows = "".join(f"2026-03-04 10:00;A;NYSE;{price};100\n" for price in prices)
    with pytest.raises(UserError, match=r"line 3: the price '1.234' could be in thousands"):
        read("time;symbol;venue;price;size\n" + rows)


def test_a_date_with_a_year_at_either_end_needs_its_order(read):
    short = PLAIN.replace("2026-03-04", "26-03-04")
    with pytest.raises(UserError, match="line 2: the date '26-03-04' could have its year"):
        read(short)
    assert read(PLAIN.replace("2026-03-04", "04-03-26"), date_order="dmy")[0] == PLAIN_ROWS


def test_a_row_that_has_lost_its_date_is_not_played_as_today(read):
    rows, report = read(PLAIN + "09:31:00,ABC,NYSE,,,,,10.02,100,F\n")
    assert (rows, report.skipped) == (PLAIN_ROWS, {"bad_time": 1})


@pytest.mark.parametrize(
    ("condition", "sides"), [("E", (0, 0, 10_0200, 2)), ("F", (10_0100, 3, 0, 0))]
)
def test_a_gap_quote_keeps_its_other_side(read, condition, sides):
    rows, _ = read(DAILY_QUOTES.replace("2|R", f"2|{condition}"))
    assert rows[0][4:8] == sides


@pytest.mark.parametrize(("given", "kept"), [("@  B", "@B"), ("   B", "B"), ("@F I", "FI")])
def test_a_bunched_trade_is_told_from_an_average_price(read, given, kept):
    rows, _ = read(f"{PLAIN.splitlines()[0]}\n2026-03-04 10:00,ABC,ARCA,,,,,1,100,{given}\n")
    assert rows[0][8] == kept
