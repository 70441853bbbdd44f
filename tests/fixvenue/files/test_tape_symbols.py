import random

import pytest

from fixvenue.errors import UserError
from tests.support.market import at

T = at("10:00")


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("place", range(6))
def test_the_chosen_symbols_rows_are_those_of_the_whole_tape(read, place, quote):
    """Venues' letters and conditions look like symbols, and commas within cells shift them."""
    draw = random.Random(place)

    def line(symbol, *cells):
        return ",".join([*cells[:place], f"{quote}{symbol}{quote}", *cells[place:]]) + "\n"

    tape = line("symbol", "conditions", "EX", "time", "price", "size") + "".join(
        line(draw.choice(["F", "N", "T", "ibm", "BRK B"]), condition, "N", str(T + n), "1", "1")
        for n in range(4000)
        for condition in [draw.choice(["F", '"F,N"', '"F,N,N"'])]
    )
    every, _ = read(tape)
    rows, report = read(tape, tape_symbols=["T, IBM", "BRK/B"])
    assert rows == [row for row in every if row[2] in ("T", "IBM", "BRK.B")]
    assert f"{len(every) - len(rows):,} rows of other symbols left out" in report.files[0]
    assert report.warnings == []


def test_rows_that_are_left_out_count_toward_line_numbers_and_the_trailer(read):
    tape = "Time|Exchange|Symbol|Trade Volume|Trade Price\n" + "100000000|N|AA|1|1\n" * 9000
    tape += "100000000|N|B|1|1\n100000000|N|B|1|x\nEND|20260304|9002||\n"
    rows, report = read(tape, tape_symbols=["B", "C"])
    assert [row[:3:2] for row in rows] == [(T, "B")]
    mistake, absent = report.warnings
    assert "line 9003: skipped" in mistake
    assert absent == "the tapes have no rows for C, of --tape-symbols"


def test_a_root_is_not_left_out_for_one_of_its_suffixes(read):
    lines = (f"{T},BRK,{suffix},1,1\n" for suffix in "A" * 3000 + "B")
    rows, _ = read("time,SYM_ROOT,SYM_SUFFIX,price,size\n" + "".join(lines), tape_symbols=["BRK.B"])
    assert [row[2] for row in rows] == ["BRK.B"]


def test_an_underlying_stands_for_its_series(read):
    lines = (f"{T},{root}260320C00050000,1,1\n" for root in ("AB    ", "ABC", "A"))
    rows, _ = read(
        "time,symbol,price,size\n" + "".join(lines), venue="options", tape_symbols=["ab"]
    )
    assert [row[2].replace(" ", "") for row in rows] == ["AB260320C00050000"]


def test_symbols_that_no_tape_has_stop_the_start(read):
    with pytest.raises(UserError, match="no rows to play; the tapes have no rows for B"):
        read(f"time,symbol,price,size\n{T},A,1,1\n", tape_symbols=["B"])


def test_a_stray_quotation_mark_hides_no_chosen_row(read):
    others = f'"F,I",{T},A,1,1\n' * 3000
    tape = f'conditions,time,symbol,price,size\n{others}"F,{T},A,1,1\nI,{T},B,1,1\nF",{T},A,1,1\n'
    assert [row[2] for row in read(tape + others, tape_symbols=["B"])[0]] == ["B"]
