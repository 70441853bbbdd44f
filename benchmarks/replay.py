"""Replays a day's tape at max, then ten such days, and compares their speed and memory.

    python benchmarks/replay.py
    python benchmarks/replay.py --tape quotes.csv.gz --tape trades.csv.gz --tape-timezone UTC

With no tape it makes one. Times run from the start of the process, so they include reading the
tapes. The slowest answer is that of an HTTP call made during the replay. Linux only.
"""

import argparse
import gzip
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from fixvenue import Control
from fixvenue.opening.text import open_text

DAYS = 10
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Result(NamedTuple):
    rows: int
    ready_s: float
    total_s: float
    peak_mb: float
    slowest_answer_ms: float


def make_day(folder: Path, rows: int) -> list[Path]:
    rng, cents, opening = Random(1), 150_00, datetime(2026, 3, 4, 9, 30)
    paths = [folder / "quotes.csv.gz", folder / "trades.csv.gz"]
    with gzip.open(paths[0], "wt", 1) as quotes, gzip.open(paths[1], "wt", 1) as trades:
        quotes.write("DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n")
        trades.write("DT,EX,SYMBOL,COND,SIZE,PRICE,CORR\n")
        for row in range(rows):
            start = f"{opening + timedelta(hours=6.5) * row / rows},{rng.choice('BJKNPTXY')}"
            cents += rng.choice((-1, 0, 0, 1))
            if rng.random() < 0.6:
                quotes.write(f"{start},{(cents - 4) / 100},2,{(cents + 4) / 100},3,ACME\n")
            else:
                trades.write(f"{start},ACME,{rng.choice(('', 'F', 'F I'))},100,{cents / 100},0\n")
    return paths


def repeat_on_later_days(tape: Path, copy: Path) -> Path:
    with gzip.open(copy, "wt", 1) as out:
        for days in range(DAYS):

            def later(match: re.Match[str], days: int = days) -> str:
                return str(date.fromisoformat(match[0]) + timedelta(days))

            with open_text(tape) as lines:
                out.writelines(ISO_DATE.sub(later, line, 1) for line in lines)
    return copy


def replay(tapes: list[Path], zone: str, feed: str, ready: Path) -> Result:
    command = [sys.executable, "-m", "fixvenue", "serve", "--market", "replay", "--speed", "max"]
    command += ["--ephemeral-ports", "--feed", feed, "--ready-file", str(ready)]
    command += ["--tape-timezone", zone, *(f"--tape={tape}" for tape in tapes)]
    started_s, slowest_s = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as venue:
        try:
            while not ready.exists():
                if venue.poll() is not None:
                    sys.exit("the venue did not start")
                time.sleep(0.02)
            ready_s = time.perf_counter() - started_s
            control = Control(f"127.0.0.1:{json.loads(ready.read_text())['http']}")
            progress = control.replay()
            while not progress.done:
                time.sleep(0.1)
                asked_s = time.perf_counter()
                progress = control.replay()
                slowest_s = max(slowest_s, time.perf_counter() - asked_s)
            total_s = time.perf_counter() - started_s
            status = Path(f"/proc/{venue.pid}/status").read_text()
        finally:
            venue.terminate()
    peak_kb = int(status.partition("VmHWM:")[2].split()[0])
    return Result(progress.rows, ready_s, total_s, peak_kb / 1024, slowest_s * 1000)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--tape", type=Path, action="append", help="one day, with ISO dates")
    parser.add_argument("--tape-timezone", default="Eastern")
    parser.add_argument("--rows", type=int, default=100_000, help="in the tape that is made")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        folder, feed = Path(name), "{}:{}".format(*sink.getsockname())
        day = options.tape or make_day(folder, options.rows)
        days = [repeat_on_later_days(tape, folder / f"{n}.csv.gz") for n, tape in enumerate(day)]
        one = replay(day, options.tape_timezone, feed, folder / "one.json")
        ten = replay(days, options.tape_timezone, feed, folder / "ten.json")
    print("     rows  ready s  total s  rows a second  peak MB  slowest answer ms")
    for run in (one, ten):
        print(
            f"{run.rows:9,} {run.ready_s:8.1f} {run.total_s:8.1f} {run.rows / run.total_s:14,.0f} "
            f"{run.peak_mb:8.1f} {run.slowest_answer_ms:18.0f}"
        )
    print(
        f"{ten.rows / one.rows:.1f} times the rows took {ten.total_s / one.total_s:.1f} times "
        f"as long and {ten.peak_mb / one.peak_mb:.2f} times the memory"
    )


if __name__ == "__main__":
    main()
