#!/usr/bin/env python3
"""Measures the venue beside QuickFIX's C++ matcher, and beside itself under harder conditions.

Example:
  .venv/bin/python benchmarks/compare.py peer durable --rounds 5
"""

import argparse
import json
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median

import targets
from cases import CASES, Figures, Sizes, peer
from driver import WrongAnswer

import fixvenue
from fixvenue.build import is_compiled

Measure = Callable[[Sizes], Figures]


def main() -> None:
    options = _read_options()
    chosen = {name: CASES[name] for name in options.cases or CASES}
    if any(case.against is peer for case in chosen.values()):
        if not targets.PEER_ARCHIVE.exists():
            sys.exit("the peer is missing: apt-get install libquickfix17 libquickfix-doc")
        targets.enter_own_network()
    sizes = Sizes(options.requests, options.round_trips, options.soak_requests, options.idle_s)
    setting = _setting()
    print(*(f"{key:8} {value}" for key, value in setting.items()), sep="\n", flush=True)

    # What is compared runs in turn within each round, so a busy spell touches both sides.
    rounds: dict[Measure, list[Figures]] = {}
    for number in range(1, options.rounds + 1):
        print(f"\nRound {number}")
        due = [case for case in chosen.values() if number == 1 or not case.once]
        for measure in dict.fromkeys(m for case in due for m in (case.measure, case.against) if m):
            try:
                figures = measure(sizes)
            except (WrongAnswer, OSError) as error:
                sys.exit(f"{measure.__name__}: {error}")
            rounds.setdefault(measure, []).append(figures)
            print(f"  {measure.__name__:14}{_in_a_line(figures)}", flush=True)

    print("\nMedians")
    results = {}
    for name, case in chosen.items():
        result = results[name] = {"figures": _medians(rounds[case.measure])}
        if case.against is not None:
            result["against"] = _medians(rounds[case.against])
            result["ratio"] = _medians([*map(_ratios, rounds[case.measure], rounds[case.against])])
        print(f"  {name}: {case.title}")
        for label, figures in result.items():
            print(f"    {label:12}{_in_a_line(figures)}")
    if options.json:
        options.json.write_text(json.dumps({**setting, "cases": results}, indent=2) + "\n")


def _read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="cases:\n" + "\n".join(f"  {name:10}{case.title}" for name, case in CASES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help="by default, all of them")
    add("--rounds", type=int, default=3)
    add("--requests", type=int, default=100_000, help="timed in each round")
    add("--round-trips", type=int, default=5000, help="lone requests after those")
    add("--soak-requests", type=int, default=9_000_000)
    add("--idle-s", type=float, default=10)
    add("--json", type=Path, metavar="FILE", help="also write the medians here")
    options = parser.parse_args()
    for name in options.cases:
        if name not in CASES:
            parser.error(f"{name!r} is not a case; choose from {', '.join(CASES)}")
    for name, value in vars(options).items():
        if isinstance(value, int | float) and value <= 0:
            parser.error(f"--{name.replace('_', '-')} must be above 0")
    return options


def _setting() -> dict[str, str]:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.machine()
    build = "compiled" if is_compiled() else "plain Python"
    return {
        "machine": f"{processor}, {len(os.sched_getaffinity(0))} cores, {platform.platform()}",
        "load": f"{os.getloadavg()[0]:.2f} before the run",
        "build": f"fixvenue {fixvenue.__version__} ({build}), Python {platform.python_version()}",
    }


def _ratios(ours: Figures, theirs: Figures) -> Figures:
    return {key: ours[key] / theirs[key] for key in ours if key in theirs}


def _medians(rounds: list[Figures]) -> Figures:
    return {key: median(figures[key] for figures in rounds) for key in rounds[0]}


def _in_a_line(figures: Figures) -> str:
    return "  ".join(
        f"{key} {value:,.0f}" if abs(value) >= 100 else f"{key} {value:.2f}"
        for key, value in figures.items()
    )


if __name__ == "__main__":
    main()
