"""The jspurefix example passes the full plan unattended. `make test-node` installs its packages."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support.certifying import LIMIT_S, certifying
from tests.support.commands import fixvenue

pytestmark = pytest.mark.node

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("rules", [2014, 2026])
def test_the_example_passes_the_whole_plan(tmp_path, rules):
    (tmp_path / "FIX44.xml").write_text(fixvenue("dictionary", "--fix-version", "4.4").out)
    with certifying(tmp_path, "--rules", rules, "--step-timeout", 30) as run:
        client = subprocess.run(
            ["node", ROOT / "examples/jspurefix/certify.js", "--url", run.url],
            cwd=tmp_path,
            env=os.environ | {"NODE_PATH": str(ROOT / "build/jspurefix/node_modules")},
            capture_output=True,
            text=True,
            timeout=LIMIT_S,
        )
        assert client.stdout == "certification passed\n", client.stderr + run.output()
        assert run.exit_code() == 0
    assert {case["state"] for case in run.cases().values()} == {"passed"}, run.output()
    assert len(run.cases()) > 40
