"""The same random requests get the same FIX reports and the same feed as on the release."""

import os
from collections import Counter

import pytest

from tests.release.trading import FEATURES, SETTINGS, RandomScript, assert_same

pytestmark = pytest.mark.release

SCRIPTS = int(os.environ.get("RELEASE_SCRIPTS", "20"))  # for each venue; more make a deeper search
STEPS = 50


@pytest.mark.parametrize(
    ("profile", "dialect", "version"),
    [
        ("bzx", "standard", "FIX.4.2"),
        ("byx", "bats", "FIX.4.2"),
        ("bzx", "standard", "FIX.4.4"),
        ("options", "bats", "FIX.4.4"),
    ],
)
def test_random_requests(release, working_tree, tmp_path, profile, dialect, version):
    (tmp_path / "settings.toml").write_text(SETTINGS)
    flags = ["--market=manual", "--venue", profile, "--dialect", dialect]
    flags += ["--config", tmp_path / "settings.toml"]
    tried, kinds = set(), Counter()
    with release.serve(*flags) as old, working_tree.serve(*flags) as new:
        for number in range(SCRIPTS):
            seed = f"{profile} {version} {number}"
            script = RandomScript(old, version, seed)
            expected = script.play(STEPS)
            found = RandomScript(new, version, seed).play(STEPS)
            assert_same(expected, found, f"seed {seed!r}, with {sorted(script.features)}")
            tried |= script.features
            for step, heard in expected:
                reports = [{150: "feed"}] if step == "feed" else [*heard["A"], *heard["B"]]
                kinds.update(report.get(150, report.get(35)) for report in reports)
    assert tried == set(FEATURES)
    assert kinds["2"] + kinds["F"] > 3 * SCRIPTS
    assert kinds.keys() >= {"0", "4", "5", "8", "D", "X", "f", "feed"}
