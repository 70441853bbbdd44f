"""The benchmarks still run, and their checks can fail. No figure is judged here."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "benchmarks"


def compare(tmp_path, *cases):
    sizes = ["--rounds", "1", "--requests", "1000", "--round-trips", "20"]
    sizes += ["--soak-requests", "2000"]
    output = tmp_path / "figures.json"
    command = [sys.executable, FOLDER / "compare.py", *cases, *sizes, "--json", output]
    subprocess.run(command, check=True, timeout=120)
    return json.loads(output.read_text())["cases"]


def test_the_mix_and_the_base_case(tmp_path):
    mix = compare(tmp_path, "mix")["mix"]
    assert mix["ratio"]["p50_us"] == mix["figures"]["p50_us"] / mix["against"]["p50_us"]
    assert mix["figures"]["fills_per_request"] > 0


def test_another_installation_is_measured_in_the_same_run(tmp_path):
    base = compare(tmp_path, "base", "--baseline", sys.executable)["base"]
    assert base["over_baseline"]["p50_us"] == base["figures"]["p50_us"] / base["baseline"]["p50_us"]


def test_the_cases_with_checks_of_their_own(tmp_path):
    cases = compare(tmp_path, "sessions", "chain", "restart", "soak")
    assert 1000 < cases["soak"]["figures"]["orders"] < 2000
    assert all(cases[name]["ratio"] for name in ("sessions", "chain", "restart"))


@pytest.mark.netns
def test_the_peer_agrees_with_the_model(tmp_path):
    assert compare(tmp_path, "peer")["peer"]["against"]["requests_per_s"] > 0


def test_a_wrong_count_or_a_refusal_fails_the_run(venue, monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    driver, flows = map(importlib.import_module, ("driver", "flows"))
    session = driver.Session(venue.fix_port, "A")
    requests = flows.LimitFlow(["ZVZZT"], 5).take(100)
    driver.requests_per_s({session: [each._replace(reports=1) for each in requests]})
    with pytest.raises(driver.WrongAnswer, match="were due"):
        session.finish()
    session = driver.Session(venue.fix_port, "B")
    with session.socket, pytest.raises(driver.WrongAnswer, match="refused"):
        driver.requests_per_s({session: flows.LimitFlow(["NOSUCH"], 5).take(1)})
