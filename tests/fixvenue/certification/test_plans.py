import re
from pathlib import Path

import pytest

from fixvenue.certification.plans import CASES, Choice, load_plan
from fixvenue.scenarios.language import PROFILES
from fixvenue.scenarios.loading import load_scenarios
from tests.support.commands import fixvenue


def standing(plan="full", profile="bzx", **choice):
    return {
        case.name: "required" if case.required else case.state.replace("waiting", "optional")
        for case in load_plan(str(plan), profile, Choice(**choice)).cases
    }


def test_the_full_plans_hold_every_case_and_suit_their_profiles():
    planned = {name for profile in PROFILES for name in standing(profile=profile)}
    assert planned == {case.name for case in load_scenarios([CASES])}
    assert "primary-peg" in standing().keys() - standing(profile="options")
    assert "opening-cross" in standing(profile="options").keys() - standing()


def test_cases_are_chosen_by_what_the_client_supports():
    assert standing(without=["replace"])["stop-limit"] == "unsupported"
    chosen = standing(supports=["stop"])
    assert [chosen[name] for name in ("stop", "stop-limit", "cancel", "garbled-message")] == [
        "required",
        "unsupported",
        "required",
        "optional",
    ]


def test_a_case_asked_for_by_name_is_required():
    assert standing(only=["garbled-*"]) == {"garbled-message": "required"}


def test_a_plan_file_mixes_built_in_cases_with_ones_own(tmp_path):
    (tmp_path / "ours.yaml").write_text("needs: [baskets]\nsteps: [buy: {quantity: 1, price: 1}]")
    (tmp_path / "plan.yaml").write_text(
        "cases: [logon, ours.yaml, stop, closing]\noptional: [venue-logout]\nsupports: [baskets]"
    )
    assert list(standing(tmp_path / "plan.yaml").items()) == [
        ("logon", "required"),
        ("ours", "required"),
        ("stop", "unsupported"),
        ("venue-logout", "optional"),
        ("logout", "required"),
    ]
    assert standing(tmp_path / "ours.yaml") == {"ours": "required"}


@pytest.mark.parametrize(
    ("flags", "plan", "mistake"),
    [
        (["--plan", "ful"], "", "no plan or file is named 'ful'; there are basic, full, session"),
        (["--only", "logn"], "", "no case is named 'logn'. Did you mean logon?"),
        (["--without", "ioc,pegs"], "", "no case needs a feature named 'pegs'. Did you mean peg?"),
        (["--only", "hidden", "--venue", "options"], "", "no required case for options"),
        (["--timeout", "0"], "", "--timeout must be a number of seconds above 0"),
        (["--market", "random"], "", "--market must be manual"),
        ([], "cases:\n  - logon\n  - hlat\n", "plan.yaml:3: no case is named 'hlat'"),
        ([], "cases: [gone.yaml]", "gone.yaml: No such file"),
        ([], "steps:\n  - buy: {by: B2, quantity: 1}", "plan.yaml:2: in a certification, `by`"),
        ([], "name: a\nsteps: [halt: true]\n---\nname: a\nsteps: [halt: true]", "named a too"),
    ],
)
def test_a_wrong_call_exits_2(tmp_path, flags, plan, mistake):
    if plan:
        (tmp_path / "plan.yaml").write_text(plan)
        flags = ["--plan", tmp_path / "plan.yaml"]
    code, _, err = fixvenue("certify", "--list", *flags)
    assert code == 2
    assert mistake in err


def test_the_manual_names_every_case_and_feature():
    page = (Path(__file__).parents[3] / "docs" / "certification.md").read_text()
    names = {word for case in load_scenarios([CASES]) for word in (case.name, *case.script.needs)}
    assert names - set(re.findall("`([a-z-]+)`", page)) == set()
