"""Runs a shared venue for 30 days of its own clock, and shows that memory and disk level off.

    python benchmarks/weeks.py
    python benchmarks/weeks.py --venue options --members

Each day, under the random market, one session that never resets its numbers and a few CI jobs with
new CompIDs trade, and leave Day orders behind. It fails if the last week's peak of either figure is
over 5% above that of the week before. Linux only.
"""

import argparse
import sys
import tempfile
from datetime import time, timedelta
from pathlib import Path

from fixvenue import FixClient, LocalVenue

WEEK = 7
TOLERANCE = 1.05
SYMBOLS_A_DAY = 8
# These two fill by count and not by age. At their defaults that would take months of this flow.
SETTINGS = "[fix]\nmax_sessions = 50\n[feed]\ngap_history = 10000"


def trade(client: FixClient, symbols: list[str], orders: int) -> None:
    for number in range(orders):
        symbol = symbols[number % len(symbols)]
        if number % 3:
            client.order("buy", 100, symbol, "0.01")
        else:
            client.order("buy", 100, symbol, tif="ioc")
        if number % 200 == 199:
            client.settle()
    client.logout()


def resident_mb(venue: LocalVenue) -> float:
    status = Path(f"/proc/{venue.process.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


def run(venue: LocalVenue, folder: Path, days: int, orders: int, jobs: int) -> list[list[float]]:
    """Each day's resident memory and data folder, in MB, once its midnight has passed."""
    figures = []
    first_day = venue.clock().date() + timedelta(days=1)
    desk = venue.connect("DESK", logon=False)
    print("day  memory MB  folder MB  sessions  listings  open orders")
    venue.set_clock(f"{first_day}T{time(10)}")
    for day in range(1, days + 1):
        listed = venue.request("GET", "/api/symbols?limit=1000")["symbols"]
        symbols = [each["symbol"] for each in listed[:: len(listed) // SYMBOLS_A_DAY]]
        desk.logon(reset=day == 1)
        trade(desk, symbols, orders)
        for job in range(jobs):
            trade(venue.connect(f"CI-{day}-{job}"), symbols, 20)
        venue.set_clock(f"{first_day + timedelta(days=day)}T{time(10)}")
        memory, disk = resident_mb(venue), sum(f.stat().st_size for f in folder.iterdir()) / 2**20
        figures.append([memory, disk])
        counts = f"{len(venue.sessions()):9} {len(listed):9} {len(venue.orders(open=True)):12}"
        print(f"{day:3} {memory:10.1f} {disk:10.1f} {counts}", flush=True)
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--venue", default="bzx", choices=["bzx", "byx", "options"])
    parser.add_argument("--members", action="store_true", help="with simulated members")
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--orders", type=int, default=1000, help="a day, in the lasting session")
    parser.add_argument("--jobs", type=int, default=10, help="new CompIDs a day")
    given = parser.parse_args()
    if given.days < 3 * WEEK:
        parser.error(f"--days must be at least {3 * WEEK}: a week to fill, and two to compare")
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--data-dir", folder, *["--members"] * given.members]
        with LocalVenue(*flags, profile=given.venue, market="random", settings=SETTINGS) as venue:
            figures = run(venue, Path(folder), given.days, given.orders, given.jobs)
    level = True
    for name, daily in zip(("memory", "folder"), zip(*figures, strict=True), strict=True):
        ratio = max(daily[-WEEK:]) / max(daily[-2 * WEEK : -WEEK])
        level &= ratio <= TOLERANCE
        print(f"{name}: the last week's peak is {ratio:.3f} times that of the week before")
    return 0 if level else 1


if __name__ == "__main__":
    sys.exit(main())
