#!/usr/bin/env python3
"""Measures the venue beside QuickFIX's C++ matcher, and beside itself under harder conditions.

Example:
  .venv/bin/python benchmarks/compare.py peer durable --rounds 5
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict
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

    rounds: dict[Measure, list[Figures]] = defaultdict(list)
    baseline: dict[Measure, list[Figures]] = defaultdict(list)
    # What is compared runs in turn within each round, so a busy spell touches both sides.
    for number in range(1, options.rounds + 1):
        print(f"\nRound {number}")
        due = [case for case in chosen.values() if number == 1 or not case.once]
        for measure in dict.fromkeys(m for case in due for m in (case.measure, case.against) if m):
            try:
                rounds[measure].append(measure(sizes))
            except (WrongAnswer, OSError) as error:
                sys.exit(f"{measure.__name__}: {error}")
            print(f"  {measure.__name__:14}{_in_a_line(rounds[measure][-1])}", flush=True)
            if options.baseline and measure is not peer:
                baseline[measure].append(_measure_with(options.baseline, measure, sizes))
                print(f"    {'baseline':12}{_in_a_line(baseline[measure][-1])}", flush=True)
    baseline[peer] = rounds[peer]

    print("\nMedians, with the lowest and highest round")
    results = {}
    for name, case in chosen.items():
        series = {"figures": rounds[case.measure]}
        if case.against is not None:
            series["against"] = rounds[case.against]
            series["ratio"] = _ratios(rounds[case.measure], rounds[case.against])
        if options.baseline:
            series["baseline"] = baseline[case.measure]
            if case.against is not None:
                series["baseline_ratio"] = _ratios(baseline[case.measure], baseline[case.against])
            series["over_baseline"] = _ratios(rounds[case.measure], baseline[case.measure])
        print(f"  {name}: {case.title}")
        for label, figures in series.items():
            print(f"    {label:16}{_with_spread(figures)}")
        results[name] = {label: _medians(figures) for label, figures in series.items()}
    if options.json:
        options.json.write_text(json.dumps({**setting, "cases": results}, indent=2) + "\n")


def _measure_with(python: Path, measure: Measure, sizes: Sizes) -> Figures:
    """The same driver and flow, on the fixvenue that another environment has."""
    program = Path(__file__).with_name("cases.py")
    command = [python, "-E", program, measure.__name__, json.dumps(asdict(sizes))]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{measure.__name__} failed with {python}:\n{done.stderr}")
    return dict(json.loads(done.stdout))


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
    add("--baseline", type=Path, metavar="PYTHON", help="also measure the fixvenue that it has")
    add("--json", type=Path, metavar="FILE", help="also write the medians here")
    options = parser.parse_args()
    if options.baseline and not options.baseline.is_file():
        parser.error(f"--baseline {options.baseline} is not the Python of a virtual environment")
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


def _ratios(ours: list[Figures], theirs: list[Figures]) -> list[Figures]:
    """Round by round."""
    return [
        {key: value / other[key] for key, value in figures.items() if other.get(key)}
        for figures, other in zip(ours, theirs, strict=False)
    ]


def _medians(rounds: list[Figures]) -> Figures:
    return {key: median(figures[key] for figures in rounds) for key in rounds[0]}


def _in_a_line(figures: Figures) -> str:
    return "  ".join(f"{key} {_number(value)}" for key, value in figures.items())


def _with_spread(rounds: list[Figures]) -> str:
    columns = {key: [figures[key] for figures in rounds] for key in rounds[0]}
    return "  ".join(
        f"{key} {_number(median(values))} ({_number(min(values))} to {_number(max(values))})"
        for key, values in columns.items()
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2f}"


if __name__ == "__main__":
    main()
