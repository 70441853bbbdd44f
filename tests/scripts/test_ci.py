"""`make test` leaves out the marked tests, so each marker needs a target that CI runs."""

import re
import tomllib

import pytest

from tests.support.checkout import ROOT

PYTEST = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["pytest"]["ini_options"]
MAKEFILE = (ROOT / "Makefile").read_text()
TARGETS = sorted(set(re.findall(r"\btest-\w+", MAKEFILE)))


def test_every_marker_that_is_left_out_has_a_target():
    left_out = re.findall(r"not (\w+)", PYTEST["addopts"])
    assert left_out
    assert {f"test-{marker}" for marker in left_out} <= set(TARGETS)


@pytest.mark.parametrize("target", TARGETS)
def test_ci_runs_the_target(target):
    assert re.search(rf"^ *step .*\b{target}\b", (ROOT / ".ci/run").read_text(), re.MULTILINE)
