"""The benchmarks that reach inside the venue still run, at their smallest."""

import sys

import pytest

from tests.support.checkout import ROOT, run


@pytest.mark.parametrize(
    ("command", "last_line"),
    [
        ("engine.py --orders 100 --rounds 1", "An order in an auction"),
        ("limits.py --orders 20 --rounds 1", "a halt"),
        ("market.py --minutes 10 --symbols ZVZZT", "Seconds to fill"),
    ],
)
def test_it_runs_to_its_end(command, last_line):
    program, *options = command.split()
    output = run(sys.executable, ROOT / "benchmarks" / program, *options)
    assert last_line in output.splitlines()[-1]
