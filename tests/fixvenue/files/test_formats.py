"""Vendors' tapes. The values are invented; the layouts are the vendors'."""

import pytest

from fixvenue.errors import UserError
from fixvenue_marketdata.tape import QUOTE, QUOTE_IN_LOTS, TRADE
from tests.support.market import at

T = at("10:00")
OLD_T = 1_700_060_400 * 10**9  # 2023-11-15 10:00 Eastern, when the SIPs sent round lots
MBP_1 = (
    "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,depth,price,size,flags,"
    "ts_in_delta,sequence,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,bid_ct_00,ask_ct_00,symbol\n"
)
DATABENTO_TRADES = "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,price,size\n"
POLYGON_QUOTES = (
    "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,conditions,indicators,"
    "participant_timestamp,sequence_number,sip_timestamp,tape,trf_timestamp\n"
)
POLYGON_TRADES = "ticker,conditions,correction,exchange,id,price,sip_timestamp,size,tape\n"
NO_PRICES = ("", "NaN", str(2**63 - 1))
LETTERS = "time,symbol,exchange,bid,bid_size,ask,ask_size\n"


def mbp_1(time, action, price, bid, ask, publisher=43):
    book = f"{bid},{ask},{0 if bid in NO_PRICES else 200},300,1,1"
    return f"{time},{time},1,{publisher},5,{action},B,0,{price},70,128,9,1,{book},ABC\n"


@pytest.mark.parametrize(
    ("time", "low", "high", "absent"),
    [
        ("2026-03-04T15:00:00.000000000Z", "9.990000000", "10.000000000", ""),
        ("2026-03-04 15:00:00+00:00", "9.99", "10", "NaN"),
        (T, "9990000000", "10000000000", str(2**63 - 1)),
    ],
)
def test_only_databentos_action_t_is_a_trade(read, time, low, high, absent):
    events = [("A", low, low), ("T", high, low), ("F", high, low), ("C", low, absent)]
    rows, report = read(MBP_1 + "".join(mbp_1(time, *event, high) for event in events))
    quote = (T, QUOTE, "ABC", "ARCA", 9_9900, 200, 10_0000, 300, "")
    trade = (T, TRADE, "ABC", "ARCA", 10_0000, 70, 0, 0, "")
    assert rows == [quote, quote, trade, quote, (*quote[:4], 0, 0, *quote[6:])]
    assert (report.skipped, report.warnings) == ({}, [])


@pytest.mark.parametrize(
    ("texts", "prices"),
    [
        (("1100000", "750000", "700000"), [11, 8, 7]),
        (("699999.5", "750000", "700000"), [699_999_5000, 750_000_0000, 700_000_0000]),
    ],
)
def test_a_databento_price_that_could_be_in_either_unit_is_like_those_above_it(read, texts, prices):
    trades = "".join(f"{T},{T},0,2,5,T,N,{text},1\n" for text in texts)
    assert [row[4] for row in read(DATABENTO_TRADES + trades, tape_symbols=["A"])[0]] == prices


def test_databentos_publishers(read):
    rows, report = read(MBP_1 + "".join(mbp_1(T, "T", "1", "1", "2", n) for n in (5, 82, 95, 1)))
    kinds = [(TRADE, "BATS"), (TRADE, "FINRA"), (QUOTE, "AWAY"), (TRADE, "AWAY")]
    assert [row[1:4:2] for row in rows] == kinds
    assert report.skipped == {"own_quote": 1, "unknown_venue": 1}


def test_a_databento_file_with_a_time_and_a_venue_of_the_users_is_still_databentos(read):
    header = MBP_1.replace("ts_event", "time").replace("\n", ",venue\n")
    rows, _ = read(header + mbp_1(T, "A", "1", "1", "2").replace("\n", ",INET\n"))
    assert rows == [(T, QUOTE, "ABC", "INET", 1_0000, 200, 2_0000, 300, "")]


def test_a_file_with_no_symbol_column_is_told_its_one_symbol(read):
    trades = DATABENTO_TRADES + f"{T},{T},0,2,5,T,N,100000,1\n"
    with pytest.raises(UserError, match="no symbol column; download it with map_symbols"):
        read(trades)
    assert read(trades, tape_symbols=["abc"])[0] == [(T, TRADE, "ABC", "INET", 1, 1, 0, 0, "")]
    with pytest.raises(UserError, match="line 3: the file has several instruments"):
        read(trades + f"{T},{T},0,2,6,T,N,1,1\n", tape_symbols=["abc"])


def test_databentos_events_without_their_book_are_refused(read):
    with pytest.raises(UserError, match="the action A is not a trade"):
        read(DATABENTO_TRADES + f"{T},{T},1,2,5,A,B,1,1\n", tape_symbols=["abc"])


def test_polygons_quotes_are_one_market(read):
    lines = (f'ABC,8,10.02,3,19,10.01,2,"{c},81",,1,1,{OLD_T},1,0\n' for c in (1, 20))
    rows, report = read(POLYGON_QUOTES + "".join(lines))
    assert rows == [
        (OLD_T, QUOTE_IN_LOTS, "ABC", "AWAY", 10_0100, 2, 10_0200, 3, ""),
        (OLD_T, QUOTE_IN_LOTS, "ABC", "AWAY", 0, 0, 0, 0, ""),
    ]
    assert report.files[0].split(": ", 1)[1] == (
        "read as Polygon's quotes; columns used: ticker, ask_price, ask_size, bid_price, bid_size, "
        "conditions, sip_timestamp; not used: ask_exchange, bid_exchange, indicators, "
        "participant_timestamp, sequence_number, tape, trf_timestamp; quote sizes in round lots; "
        "played as one away market, AWAY"
    )


def test_polygons_trades_get_the_sips_letters(read):
    cells = [("", 0, 11, 100), ('"12,37"', 0, 4, 0.25), ('"14,41"', "", 15, 9), (2, 8, 4, 1)]
    lines = (f"ABC,{c},{fix},{ex},1,10.5,{T},{size},1\n" for c, fix, ex, size in cells)
    rows, report = read(POLYGON_TRADES + "".join(lines))
    assert [(row[3], row[5], row[8]) for row in rows] == [
        ("ARCA", 100, ""),
        ("FINRA", 1, "TI"),
        ("IEX", 9, "F"),
    ]
    assert report.skipped == {"corrected_trade": 1}


def test_alpacas_lists_of_conditions(read):
    time = "2023-11-15 15:00:00+00:00"
    rows, report = read(
        "symbol,timestamp,bid_price,bid_size,bid_exchange,ask_price,ask_size,ask_exchange,"
        f"conditions,tape\nABC,{time},10.01,2.0,P,10.02,3.0,Z,\"['R', 'N']\",C\n",
        "symbol,timestamp,exchange,price,size,id,conditions,tape,update\n"
        f"ABC,{time},V,10.0,5.0,1,\"['@', 'F', 'I']\",C,\n"
        f"ABC,{time},N,10.0,5.0,1,[' '],A,canceled\n",
    )
    assert rows == [
        (OLD_T, QUOTE_IN_LOTS, "ABC", "AWAY", 10_0100, 2, 0, 0, ""),
        (OLD_T, TRADE, "ABC", "IEX", 10_0000, 5, 0, 0, "FI"),
    ]
    assert report.skipped == {"corrected_trade": 1}


@pytest.mark.parametrize(
    ("titles", "kind"),
    [
        ("BEST_BID,BEST_BIDSIZ,BEST_ASK,BEST_ASKSIZ", QUOTE_IN_LOTS),
        ("Best_Bid_Price,Best_Bid_Size,Best_Offer_Price,Best_Offer_Size", QUOTE_IN_LOTS),
        ("best_bid,best_bidsizeshares,best_ask,best_asksizeshares", QUOTE),
    ],
)
def test_an_nbbo_file_plays_its_best_columns(read, titles, kind):
    rows, _ = read(
        f"DATE,TIME_M,EX,SYM_ROOT,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,{titles}\n"
        "20231115,10:00:00,Z,ABC,9,1,11,1,N,10.01,4,10.02,2\n"
    )
    assert rows == [(OLD_T, kind, "ABC", "AWAY", 10_0100, 4, 10_0200, 2, "")]


def test_trades_with_the_nbbo_beside_them_are_trades(read):
    rows, _ = read(
        "time,symbol,EX,price,size,best_bid,best_bidsiz,best_ask,best_asksiz\n"
        f"{T},ABC,N,10,100,9,1,11,1\n"
    )
    assert rows == [(T, TRADE, "ABC", "NYSE", 10_0000, 100, 0, 0, "")]


@pytest.mark.parametrize(("mode", "bid"), [(12, 1_0000), (10, 1_0000), (7, 0), (4, 0)])
def test_monthly_taqs_mode_says_whether_a_quote_is_firm(read, mode, bid):
    rows, _ = read(f"SYMBOL,TIME,BID,OFR,BIDSIZ,OFRSIZ,MODE,EX\nA,{OLD_T},1,2,1,1,{mode},N\n")
    assert rows[0][4] == bid


def test_fractional_volumes_are_trades(read):
    lines = (f"{T}|D|A|{volume}|10\n" for volume in ("0.0025", "100.75", "2.125"))
    rows, _ = read("Time|Exchange|Symbol|Trade Volume|Trade Price\n" + "".join(lines))
    assert [row[5] for row in rows] == [1, 100, 2]


def test_a_corrected_close_is_no_mistake(read):
    _, report = read(f"time,EX,symbol,COND,size,price\n{T},N,A,,1,10\n{T},N,A, 9  ,0,10\n")
    assert (report.skipped, report.warnings) == ({"corrected_trade": 1}, [])


@pytest.mark.parametrize(("price", "size"), [("10.5", "1.500"), ("10,50", "1.234")])
def test_a_fraction_that_may_be_thousands_stops_the_start(read, price, size):
    with pytest.raises(UserError, match=f"the size '{size}' could be in thousands"):
        read(f"time\tsymbol\tprice\tsize\n{T}\tA\t{price}\t{size}\n")


@pytest.mark.parametrize(
    ("name", "venue"),
    [("Nasdaq", "INET"), ("XNYS", "NYSE"), ("NYSE Arca", "ARCA"), ("cboe-byx", "BYXX")],
)
def test_a_venue_goes_by_its_names_and_then_sizes_are_shares(read, name, venue):
    rows, _ = read(f"{LETTERS}{OLD_T},A,{name},1,37,2,5\n")
    assert rows == [(OLD_T, QUOTE, "A", venue, 1_0000, 37, 2_0000, 5, "")]


@pytest.mark.parametrize(
    ("title", "time", "size", "setting", "kind", "advice"),
    [
        ("exchange", OLD_T, 3, "auto", QUOTE_IN_LOTS, ""),
        ("exchange", OLD_T, 300, "auto", QUOTE, "lots"),
        ("exchange", OLD_T, 250, "auto", QUOTE_IN_LOTS, "shares"),
        ("exchange", OLD_T, 250, "shares", QUOTE, ""),
        ("EX", OLD_T, 300, "auto", QUOTE_IN_LOTS, "shares"),
        ("EX", OLD_T, 250, "auto", QUOTE_IN_LOTS, ""),
        ("EX", T, 40, "auto", QUOTE, ""),
        ("EX", T, 40, "lots", QUOTE_IN_LOTS, "shares"),
        ("EX", T, 3, "auto", QUOTE_IN_LOTS, ""),
        ("venue", OLD_T, 3, "lots", QUOTE, ""),
    ],
)
def test_the_unit_of_quote_sizes(read, title, time, size, setting, kind, advice):
    tape = LETTERS.replace("exchange", title) + f"{time},A,N,1,{size},2,{size}\n"
    rows, report = read(tape, taq_quote_sizes=setting)
    assert rows[0][1] == kind
    assert [warning.split('"')[1] for warning in report.warnings] == [advice] * bool(advice)
    assert f"quote sizes in {'shares' if kind == QUOTE else 'round lots'}" in report.files[0]


def test_a_file_that_spans_the_change_of_unit_has_both(read):
    rows, _ = read(f"{LETTERS}{OLD_T},A,N,1,3,2,3\n{T},A,N,1,300,2,300\n")
    assert [row[1] for row in rows] == [QUOTE_IN_LOTS, QUOTE]


def test_quotes_mostly_under_the_round_lot_get_a_warning(read):
    _, report = read(
        f"{LETTERS}{T},A,NYSE,1,40,2,80\n{T},A,NYSE,1,40,2,120\n{T},B,NYSE,1,5,2,100\n"
    )
    assert report.odd_lots.warning(lambda symbol: 40) == ""
    assert report.odd_lots.warning(lambda symbol: 100).startswith(
        "75% of the tapes' bids and offers in A are under its round lot of 100. "
    )


@pytest.mark.parametrize(
    ("title", "usual", "other"),
    [("action", "T", "add"), ("mode", "", "7"), ("side", "buy", "bid"), ("Canceled", "0", "1")],
)
def test_an_unread_column_that_may_change_a_rows_meaning_stops_the_start(read, title, usual, other):
    tape = f"time,symbol,venue,price,size,{title}\n{T},A,NYSE,1,1,{usual}\n"
    assert len(read(tape)[0]) == 1
    with pytest.raises(UserError, match=f"line 3: the column '{title}' is not read.*'{other}'"):
        read(tape + f"{T},A,NYSE,1,1,{other}\n")


def test_half_an_nbbo_beside_the_venues_quotes_stops_the_start(read):
    with pytest.raises(UserError, match="the column 'BEST_BID' is not read"):
        read(LETTERS.replace("\n", ",BEST_BID\n") + f"{T},A,N,1,1,2,1,1.5\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Date,Open,High,Low,Close,Volume\n", "these are bars.*quotes or trades"),
        ("Symbol|Security Name|Round Lot Size\n", "a symbol list; give it as --symbols-file"),
        ('{"t": 1}\n', "this is JSON"),
        ("ts_event,rtype,stat_type,price\n", "Databento's, but of a schema"),
        ("when,symbol,price,size\n", "lacks time. If they are among when, retitle"),
        (
            "time,sym,bid,ask,bsize,asize\n",
            "header of quotes, but lacks ask_size, bid_size, symbol",
        ),
        ("time,symbol,price,size,bid,ask\n", "To play only its trades, remove ask, bid$"),
        ("Date,Symbol,BB,BO\n", "has only date, symbol, and a tape needs.*among BB, BO"),
        ("Date,Ticker,Close,Volume\n", "these are bars"),
        ("<html>\n", "no header line was found.*line 1 has '<html>'"),
        ("time,symbol,price,size\n1.77264E+18,A,1,1\n", "a spreadsheet has rounded the time"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(read, content, words):
    with pytest.raises(UserError, match=words):
        read(content)


def test_times_since_midnight_need_their_unit(read):
    tape = "date,time,symbol,price,size\n20260304,36000100,A,1,1\n"
    with pytest.raises(UserError, match=r"'36000100'.*tape_time_unit = \"ms\""):
        read(tape)
    assert read(tape, tape_time_unit="ms")[0][0][0] == at("10:00:00.1")
    assert read(tape.replace("36000100", "36000.25"), tape_time_unit="s")[0][0][0] == at(
        "10:00:00.25"
    )
    assert "read as 03:42:00.100" in read(tape.replace("36000", "34200"))[1].warnings[0]
    rows, report = read(tape.replace("36000", "93000"))
    assert (rows[0][0], report.warnings) == (at("09:30:00.1"), [])


def test_est_in_summer_gets_a_warning(read):
    tape = "time,symbol,price,size\n2026-01-05 10:00 EST,A,1,1\n2026-07-06 10:00 EDT,A,1,1\n"
    assert read(tape)[1].warnings == []
    (warning,) = read(tape.replace("EDT", "EST"))[1].warnings
    assert "2026-07-06 10:00 EST is read as 11:00 EDT" in warning


@pytest.mark.parametrize("hours", [range(4, 9), range(7, 9), range(8, 11)])
def test_a_mornings_extract_is_not_taken_for_another_zone(read, hours):
    lines = (f"2026-03-04 {hour}:{minute},A,1,1\n" for hour in hours for minute in (35, 55))
    assert read("time,symbol,price,size\n" + "".join(lines))[1].warnings == []


@pytest.mark.parametrize("stray", ["", "2026-03-04 15:55,A,1,1\n"])
def test_nor_are_several_mornings(read, stray):
    lines = (f"2026-03-0{day} {hour}:35,A,1,1\n" for day in range(2, 7) for hour in (7, 8, 9))
    assert read("time,symbol,price,size\n" + "".join(lines) + stray)[1].warnings == []


def test_a_whole_day_in_pacific_time_is_noticed(read):
    lines = (f"2026-03-04 {n // 2}:{n % 2 * 3}5,A,1,1\n" for n in range(13, 26))
    assert "Los_Angeles" in read("time,symbol,price,size\n" + "".join(lines))[1].warnings[0]


def test_what_a_spreadsheet_or_a_data_frame_leaves_in_a_tape(read):
    header = "date,time,symbol,price,size\n"
    lines = ("20260304.0,10:00,A,1,1", "#N/A,10:00,A,1,1", "# a note", "20260304,10:00,A.,1,1")
    rows, report = read(header + "\n".join(lines))
    assert ([row[0] for row in rows], report.skipped) == ([T], {"bad_time": 1, "bad_symbol": 1})
    with pytest.raises(UserError, match="a spreadsheet's day number"):
        read(header + ",46085.4166,A,1,1\n")


def test_options_quotes_have_no_unit_to_doubt(read):
    line = f"O:AB260320C00050000,309,1.2,300,303,1.1,200,,,1,1,{OLD_T},,\n"
    rows, report = read(POLYGON_QUOTES + line, venue="options")
    assert ([row[3:8] for row in rows], report.warnings) == (
        [("AWAY", 1_1000, 200, 1_2000, 300)],
        [],
    )


def test_polygons_options_trades(read):
    cells = [(232, 312), (202, 313), (201, 302), (209, 11), (99, 302)]
    lines = (f"O:AB260320C00050000,{c},0,{ex},1,1.5,{T},2,\n" for c, ex in cells)
    rows, report = read(POLYGON_TRADES + "".join(lines), venue="options")
    assert [(row[3], row[8]) for row in rows] == [("MIAX", ""), ("ARCA", "Z")]
    assert report.skipped == {"corrected_trade": 1, "unknown_venue": 1, "bad_conditions": 1}


def test_a_sips_own_print_is_of_the_one_market(read):
    rows, _ = read(POLYGON_TRADES + f"ABC,15,0,13,1,10.5,{T},100,1\n")
    assert rows == [(T, TRADE, "ABC", "AWAY", 10_5000, 100, 0, 0, "M")]


def test_alpacas_api_keys(read):
    time = "2023-11-15T15:00:00Z"
    rows, _ = read(
        f"ap,as,ax,bp,bs,bx,c,t,z\n10.02,3,K,10.01,2,Q,['R'],{time},C\n",
        f"c,i,p,s,t,x,z,u\n\"['@', 'I']\",1,10,5,{time},D,C,\n['@'],2,9,5,{time},D,C,canceled\n",
        tape_symbols=["ABC"],
    )
    assert rows == [
        (OLD_T, QUOTE_IN_LOTS, "ABC", "AWAY", 10_0100, 2, 10_0200, 3, ""),
        (OLD_T, TRADE, "ABC", "FINRA", 10_0000, 5, 0, 0, "I"),
    ]


@pytest.mark.parametrize(
    ("condition", "sizes"),
    [(" ", (2, 3)), ("C", (2, 3)), ("X", (2, 0)), ("Y", (0, 3)), ("F", (0, 0))],
)
def test_alpacas_options_quotes_have_opras_conditions(read, condition, sizes):
    rows, _ = read(
        "symbol,timestamp,bid_price,bid_size,bid_exchange,ask_price,ask_size,conditions\n"
        f"AB260320C00050000,{T},1.1,2,C,1.2,3,{condition}\n",
        venue="options",
    )
    assert rows[0][5:8:2] == sizes


def test_a_vendors_odd_sizes_are_shares_since_the_change_of_unit(read):
    rows, report = read(POLYGON_QUOTES + f"ABC,8,10.02,37,19,10.01,5,1,,1,1,{T},1,0\n")
    assert (rows, report.warnings) == ([(T, QUOTE, "ABC", "AWAY", 10_0100, 5, 10_0200, 37, "")], [])


@pytest.mark.parametrize("title", ["QU_CANCEL", "Quote_Cancel_Correction"])
def test_a_canceled_taq_quote_is_not_firm(read, title):
    lines = (f"A,{OLD_T},1,2,1,1,N,{flag}\n" for flag in ("", "A", "B", "C"))
    rows, _ = read(f"SYMBOL,TIME,BID,OFR,BIDSIZ,OFRSIZ,EX,{title}\n" + "".join(lines))
    assert [row[4] for row in rows] == [1_0000, 1_0000, 0, 1_0000]


def test_wrds_nanoseconds_order_the_quotes_of_one_microsecond(read):
    lines = (f"2023-11-15,10:00:00.000001,{n},A,{bid},1,9,1\n" for n, bid in ((816, 2), (16, 1)))
    header = "date,time_m,time_m_nano,sym_root,best_bid,best_bidsiz,best_ask,best_asksiz\n"
    rows, _ = read(header + "".join(lines))
    assert [(row[0] - OLD_T, row[4]) for row in rows] == [(1016, 1_0000), (1816, 2_0000)]


def test_two_schemas_with_the_same_trades_stop_the_start(read):
    def tape(*seconds):
        return MBP_1 + "".join(mbp_1(T + s * 10**9 + 7, "T", "1", "1", "2") for s in seconds)

    with pytest.raises(UserError, match=r"tape-b.csv: it has the same trades as .*tape-a.csv"):
        read(tape(1, 2, 61), tape(2, 61))
    assert len(read(tape(1, 1, 2), tape(3, 61))[0]) == 10


def test_a_file_whose_only_quotes_are_this_venues_gets_a_warning(read):
    tape = MBP_1 + mbp_1(T, "T", "1", "1", "2", publisher=5)
    assert "only quotes are BATS's own" in read(tape)[1].warnings[0]
    assert read(tape, members=True)[1].warnings == []


def test_a_time_that_a_data_frame_saved_as_a_float(read):
    rows, _ = read("time,symbol,price,size\n1.7000604001234568e+18,A,1,1\n")
    assert rows[0][0] == OLD_T + 123_456_800
