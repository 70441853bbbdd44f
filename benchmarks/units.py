"""Processor time for each request in each process, of one process and of several clusters.

    python benchmarks/units.py [--rounds 5] [--requests 400000] [--durable]

A machine with few cores cannot show a speed-up, but this shows what each core would have to do.
"""

import argparse
import os
import shutil
import socket
import subprocess
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from driver import WINDOW, Session, requests_per_s
from flows import LimitFlow, invented_symbols

from fixvenue import LocalVenue
from fixvenue.build import is_compiled
from fixvenue.testing.process import environment_without_settings, isolated_command
from fixvenue_exchange.dealing import unit_of

ONE_PROCESS, SMALLEST = (1, 0), (1, 1)  # gateways and units
SHAPES = (ONE_PROCESS, SMALLEST, (1, 4), (2, 2), (4, 4))
SESSIONS = 4
DEPTH = 50
COLUMNS = ("gateways", "units", "NATS", "sum", "busiest")
# Each session has a symbol of its own on each of four units.
_BY_UNIT = [[s for s in invented_symbols(99) if unit_of(s, 4) == unit] for unit in (1, 2, 3, 4)]
SYMBOLS = list(zip(*_BY_UNIT, strict=False))[:SESSIONS]


def cpu_s(pid: int) -> float:
    after_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(after_name[11]) + int(after_name[12])) / os.sysconf("SC_CLK_TCK")


def start(
    running: ExitStack, gateways: int, units: int, durable: bool
) -> tuple[list[LocalVenue], dict[str, list[int]]]:
    """Gives the gateways, and the ids of each kind of process."""

    def spawn(*command: str) -> int:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, env=environment_without_settings(), **quiet
        )
        running.enter_context(child)
        running.callback(child.kill)
        return child.pid

    folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
    listed = "".join(f'[[symbols]]\nsymbol = "{symbol}"\n' for own in SYMBOLS for symbol in own)
    (folder / "venue.toml").write_text(listed)
    flags = ["--config", f"{folder}/venue.toml", *["--data-dir", f"{folder}/data"] * durable]
    pids: dict[str, list[int]] = {"units": [], "NATS": []}
    if units:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = str(probe.getsockname()[1])
        server = shutil.which("nats-server") or "/usr/sbin/nats-server"
        pids["NATS"] = [spawn(server, "-js", "-sd", str(folder), "-a", "127.0.0.1", "-p", port)]
        flags += ["--nats", f"nats://127.0.0.1:{port}", "--units", str(units)]
        feed = running.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        feed.bind(("127.0.0.1", 0))
        own = ["--market=manual", "--ephemeral-ports", f"--feed=127.0.0.1:{feed.getsockname()[1]}"]
        for index in range(1, units + 1):
            pids["units"].append(spawn(*isolated_command("unit", f"--index={index}", *own, *flags)))
    venues = [running.enter_context(LocalVenue(*flags, timeout_s=120)) for _ in range(gateways)]
    return venues, pids | {"gateways": [venue.process.pid for venue in venues]}


def measure(gateways: int, units: int, requests: int, durable: bool) -> dict[str, float]:
    """Microseconds for each of the whole venue's requests."""
    with ExitStack() as running:
        venues, pids = start(running, gateways, units, durable)
        flows = {
            Session(venues[number % gateways].fix_port, f"BENCH{number}"): LimitFlow(own, DEPTH)
            for number, own in enumerate(SYMBOLS)
        }
        requests_per_s(
            {session: flow.opening() + flow.take(WINDOW) for session, flow in flows.items()}
        )
        shares = {session: flow.take(requests // SESSIONS) for session, flow in flows.items()}
        before = {pid: cpu_s(pid) for kind in pids.values() for pid in kind}
        requests_per_s(shares, SESSIONS * WINDOW)
        spent = {pid: (cpu_s(pid) - then_s) / requests * 1e6 for pid, then_s in before.items()}
        for session in flows:
            session.finish()
    by_kind = {kind: sum(spent[pid] for pid in own) for kind, own in pids.items()}
    return by_kind | {"sum": sum(spent.values()), "busiest": max(spent.values())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--requests", type=int, default=400_000)
    parser.add_argument("--durable", action="store_true", help="with --data-dir")
    options = parser.parse_args()
    rounds = defaultdict(list)
    for _ in range(options.rounds):
        for shape in SHAPES:
            rounds[shape].append(measure(*shape, options.requests, options.durable))

    def ratio(shape: tuple[int, int], column: str, to: tuple[int, int]) -> str:
        pairs = zip(rounds[shape], rounds[to], strict=True)
        ratios = [own[column] / other[column] for own, other in pairs]
        return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"

    print(f"Median µs a request, {'compiled' if is_compiled() else 'plain Python'}")
    print("gateways, units", *COLUMNS, "busiest, to one process", "sum, to 1, 1", sep=" | ")
    for shape, measured in rounds.items():
        medians = [f"{median(each[column] for each in measured):.1f}" for column in COLUMNS]
        ratios = ratio(shape, "busiest", ONE_PROCESS), ratio(shape, "sum", SMALLEST)
        print("{}, {}".format(*shape), *medians, *ratios, sep=" | ")


if __name__ == "__main__":
    main()
