"""Certification does not notice that the venue is several processes."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.certifying import LIMIT_S, certifying

pytestmark = pytest.mark.cluster

EXAMPLE = Path(__file__).parents[3] / "examples" / "certify_quickfix.py"


def test_the_quickfix_example_passes_the_whole_plan(tmp_path):
    with certifying(tmp_path, "--units", 2, "--strict", "--step-timeout", 30) as run:
        assert len(run.request("GET", "/health")["processes"]) == 3
        command = [sys.executable, EXAMPLE, "--url", run.url]
        subprocess.run(command, capture_output=True, timeout=LIMIT_S)
        assert run.exit_code() == 0, run.output()
        assert {case["state"] for case in run.cases().values()} == {"passed"}
        assert len(run.cases()) > 40
