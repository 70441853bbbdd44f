"""The cluster's benchmark still runs, and gets every report. No figure is judged here."""

import importlib

import pytest

from tests.support.checkout import ROOT

pytestmark = pytest.mark.cluster


def test_it_measures_each_kind_of_process(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    figures = importlib.import_module("units").measure(2, 2, requests=4000, durable=True)
    assert set(figures) == {"gateways", "units", "NATS", "sum", "busiest"}
    assert figures["sum"] >= figures["busiest"] > 0
