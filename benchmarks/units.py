"""Processor time for each request in each process: one process, and then 1, 2 and 4 units.

    python benchmarks/units.py [--rounds 5] [--requests 200000] [--durable]

A machine with few cores cannot show a speed-up, but this shows what each core would have to do.
"""

import argparse
import os
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from driver import Session, requests_per_s
from flows import LimitFlow, invented_symbols

from fixvenue import LocalVenue
from fixvenue.build import is_compiled
from fixvenue_exchange.dealing import unit_of

UNIT_COUNTS = (0, 1, 2, 4)  # 0 is the default, one process
DEPTH = 50
COLUMNS = ("gateway", "busiest unit", "all units", "NATS", "busiest", "sum")
# One for each of four units, so that the load is even.
SYMBOLS = list({unit_of(symbol, 4): symbol for symbol in invented_symbols(50)}.values())


def cpu_s(pid: int) -> float:
    after_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(after_name[11]) + int(after_name[12])) / os.sysconf("SC_CLK_TCK")


def measure(units: int, requests: int, durable: bool) -> dict[str, float]:
    """Microseconds for each of the venue's requests."""
    settings = "".join(f'[[symbols]]\nsymbol = "{symbol}"\n' for symbol in SYMBOLS)
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--units", str(units)] * bool(units) + ["--data-dir", folder] * durable
        with LocalVenue(*flags, settings=settings) as venue:
            own = venue.process.pid
            children = Path(f"/proc/{own}/task/{own}/children").read_text().split()
            pids = [own, *map(int, children)]  # NATS was started first
            session, flow = Session(venue.fix_port, "BENCH1"), LimitFlow(SYMBOLS, DEPTH)
            requests_per_s({session: flow.opening() + flow.take(requests // 10)})
            before = list(map(cpu_s, pids))
            requests_per_s({session: flow.take(requests)})
            spent = [(cpu_s(p) - s) / requests * 1e6 for p, s in zip(pids, before, strict=True)]
            session.finish()
    in_units = spent[2:] or [0]
    figures = (spent[0], max(in_units), sum(in_units), sum(spent[1:2]), max(spent), sum(spent))
    return dict(zip(COLUMNS, figures, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--requests", type=int, default=200_000)
    parser.add_argument("--durable", action="store_true", help="with --data-dir")
    options = parser.parse_args()
    rounds = defaultdict(list)
    for _ in range(options.rounds):
        for units in UNIT_COUNTS:
            rounds[units].append(measure(units, options.requests, options.durable))

    def ratio(units: int, column: str, to_units: int) -> str:
        pairs = zip(rounds[units], rounds[to_units], strict=True)
        ratios = [own[column] / other[column] for own, other in pairs]
        return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"

    print(f"Median µs a request, {'compiled' if is_compiled() else 'plain Python'}")
    print("units", *COLUMNS, "busiest, to one process", "sum, to one unit", sep=" | ")
    for units, measured in rounds.items():
        medians = [f"{median(each[column] for each in measured):.1f}" for column in COLUMNS]
        print(units, *medians, ratio(units, "busiest", 0), ratio(units, "sum", 1), sep=" | ")


if __name__ == "__main__":
    main()
