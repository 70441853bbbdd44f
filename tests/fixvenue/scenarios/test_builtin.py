"""The scenarios that ship, among them every worked example of the filings."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from fixvenue.certification.plans import CASES
from fixvenue.scenarios import language
from fixvenue.scenarios.loading import BUILTIN, load_scenarios
from fixvenue.scenarios.running import Login, play

SCENARIOS = load_scenarios([BUILTIN])
VENUES = [("bzx", 2014), ("byx", 2014), ("options", 2014), ("bzx", 2026)]
SCHEMA = json.loads(Path(language.__file__).with_name("scenario.schema.json").read_text())


@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param(
            each,
            id=f"{profile} {year}: {each.name}",
            marks=pytest.mark.fixvenue("--rules", str(year), profile=profile),
        )
        for profile, year in VENUES
        for each in SCENARIOS
        if each.runs_on(profile, year)
    ],
)
def test_it_passes(venue, scenario):
    result = play(venue, scenario, Login(), tidy=False)
    assert not result.skipped
    assert result.failure is None, str(result.failure)


def test_at_least_thirty_ship_under_names_of_their_own():
    assert len({each.name for each in SCENARIOS}) == len(SCENARIOS) >= 30


def test_a_filings_examples_are_named_for_it_and_run_on_both_equity_profiles():
    filed = [each for each in SCENARIOS if each.group.startswith("SR-")]
    assert len({each.group for each in filed}) == 5
    for each in filed:
        assert each.name.startswith(each.group)
        assert each.script.profiles == ["options"] or {"bzx", "byx"} <= {*each.script.profiles}


def test_the_published_schema_is_current():
    assert language.json_schema() == SCHEMA, "write it again with `fixvenue scenario schema`"


def test_the_schema_accepts_all_that_ships_as_any_yaml_reader_sees_it():
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for each in [*SCENARIOS, *load_scenarios([CASES])]:
        validator.validate(yaml.safe_load(each.source.text))


@pytest.mark.parametrize(
    "step",
    [{}, {"halt": True, "bust": "a"}, {"buy": {}}, {"halt": True, "expect": ["a explodes"]}],
)
def test_the_schema_refuses_a_wrong_step(step):
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid({"steps": [step]})
