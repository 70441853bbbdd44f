"""Takes one symbol out of a whole market's tape, and compares that with reading all of it.

    python benchmarks/tape_symbols.py --rows 1000000

It makes a gzipped tape in each vendor's layout. The rates are rows for each second of CPU time.
"""

import argparse
import gzip
import statistics
import tempfile
import time
from itertools import product
from pathlib import Path
from string import ascii_uppercase

from fixvenue.files.tapes import read_tapes
from fixvenue.settings.market import MarketSettings
from fixvenue_exchange.profiles import BZX

OPEN_NS = 1_709_562_600 * 10**9
SYMBOLS = ["".join(letters) for letters in product(ascii_uppercase[:10], repeat=3)]
WHOLE_ROWS = 50_000  # enough to time the reading of every row
LAYOUTS = {
    "Daily TAQ": (
        "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|"
        "Sequence_Number|National_BBO_Ind|Source_Of_Quote|Participant_Timestamp",
        "093000{n:09}|N|{symbol}|48.{cents:02}|3|49.{cents:02}|2|R|{n}|0|C|093000{n:09}",
    ),
    "Polygon": (
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,conditions,"
        "indicators,participant_timestamp,sequence_number,sip_timestamp,tape,trf_timestamp",
        '{symbol},8,49.{cents:02},2,10,48.{cents:02},4,"1,81",,{ns},{n},{ns},1,0',
    ),
    "Massive": (
        "conditions,correction,exchange,id,participant_timestamp,price,sequence_number,"
        "sip_timestamp,size,tape,ticker,trf_id,trf_timestamp",
        '"12,37",0,11,{n},{ns},48.{cents:02},{n},{ns},55,3,{symbol},0,0',
    ),
    "Databento": (
        "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,depth,price,size,flags,"
        "ts_in_delta,sequence,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,bid_ct_00,ask_ct_00,symbol",
        "{ns},{ns},1,2,77,A,B,0,48{cents:02}0000000,200,130,165000,{n},48{cents:02}0000000,"
        "49{cents:02}0000000,200,300,1,1,{symbol}",
    ),
}


def make_tape(path: Path, layout: str, rows: int) -> Path:
    header, line = LAYOUTS[layout]
    with gzip.open(path, "wt", compresslevel=1) as file:
        print(header, file=file)
        for n in range(rows):
            # Databento's files are in the order of time, and the others' in that of symbols.
            place = n % len(SYMBOLS) if layout == "Databento" else n * len(SYMBOLS) // rows
            print(line.format(n=n, ns=OPEN_NS + n, cents=n % 97, symbol=SYMBOLS[place]), file=file)
    return path


def rate(path: Path, rows: int, symbols: tuple[str, ...]) -> float:
    settings = MarketSettings(mode="replay", tapes=(path,), tape_symbols=symbols)
    started = time.process_time()
    tape, _ = read_tapes(settings, BZX)
    seconds = time.process_time() - started
    assert tape.length == (rows // len(SYMBOLS) if symbols else rows)
    return rows / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="a multiple of 1,000")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "SPLITS_US_ALL_BBO_A_20240304.gz")
        for layout in LAYOUTS:
            whole = rate(make_tape(path, layout, WHOLE_ROWS), WHOLE_ROWS, ())
            make_tape(path, layout, options.rows)
            rates = [rate(path, options.rows, ("EEE",)) for _ in range(options.runs)]
            median = statistics.median(rates)
            print(
                f"{layout:10} skips {median:,.0f} rows a second ({min(rates):,.0f} to "
                f"{max(rates):,.0f}), {median / whole:.0f} times the {whole:,.0f} of reading all"
            )


if __name__ == "__main__":
    main()
