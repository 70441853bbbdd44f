import re
from pathlib import Path

import pytest

from fixvenue.certification.needs import FEATURES
from fixvenue.certification.plans import CASES, load_plan
from fixvenue.certification.progress import Choice
from fixvenue.scenarios.loading import load_scenarios
from fixvenue.settings.model import Settings
from tests.support.commands import fixvenue

VENUES = [("bzx", 2014), ("byx", 2014), ("options", 2014), ("bzx", 2026), ("byx", 2026)]


def load(plan="full", profile="bzx", rules=2014, **choice):
    return load_plan(str(plan), Settings(venue=profile, rules=rules), Choice(**choice))


def standing(*arguments, **options):
    return {
        case.name: "required" if case.required else case.state.replace("waiting", "optional")
        for case in load(*arguments, **options).cases
    }


def test_the_full_plans_hold_every_case_and_suit_their_profiles():
    planned = {name for venue in VENUES for name in standing("full", *venue)}
    assert planned == {case.name for case in load_scenarios([CASES])}
    assert "primary-peg" in standing().keys() - standing(profile="options")
    assert "opening-cross" in standing(profile="options").keys() - standing()


def test_a_plan_leaves_out_what_its_year_lacks():
    then, now = standing().keys(), standing(rules=2026).keys()
    assert then - now == {"partial-post-only"}
    assert {"cancel-on-disconnect", "limit-on-open", "halt-auction", "purge"} <= now - then
    assert "limit-on-open" not in standing("full", "byx", 2026)


def test_under_2014_auctions_and_risk_controls_are_certified_only_by_name(tmp_path):
    (tmp_path / "plan.yaml").write_text('cases: ["*", purge]')
    assert standing(tmp_path / "plan.yaml").keys() - standing() == {"purge"}
    assert list(standing(only=["limit-*"])) == ["limit-order", "limit-up"]
    assert {"limit-on-open", "halt-auction"} & standing(only=["auctions"]).keys() == {
        "limit-on-open"
    }


def test_cases_are_chosen_by_what_the_client_supports():
    assert standing(without=["replace"])["stop-limit"] == "unsupported"
    chosen = standing(supports=["stop"])
    assert [chosen[name] for name in ("stop", "stop-limit", "cancel", "garbled-message")] == [
        "required",
        "unsupported",
        "required",
        "optional",
    ]


def test_what_a_case_needs_comes_from_its_steps(tmp_path):
    assert standing(without=["book-only"])["minimum-quantity"] == "unsupported"
    assert standing(supports=["peg"])["primary-peg"] == "required"
    (tmp_path / "own.yaml").write_text(
        "steps: [buy: {quantity: 1, tags: {59: 3}}, sell: {by: house, quantity: 1, stop: 1}]"
    )
    assert load(tmp_path / "own.yaml").cases[0].needs == [
        "market",
        "ioc",
    ]


@pytest.mark.parametrize(("profile", "rules"), VENUES)
def test_a_client_that_supports_none_is_asked_only_for_limit_orders_and_cancels(profile, rules):
    scripts = load("full", profile, rules, supports=["none"]).scripts.values()
    steps = [step for each in scripts for step in each.scenario.script.steps]
    assert not any(step.replace or step.status or step.short or step.purge for step in steps)
    orders = [order for step in steps if (order := step.buy or step.sell) and order.by == "client"]
    assert {(*order.fields("buy", None),) for order in orders} == {(54, 38, 40, 44)}


def test_a_case_is_put_in_ones_own_terms_with_a_lot_that_it_can_divide():
    scripts = load(price="185.5", lot=5).scripts
    assert (scripts["limit-order"].lot, scripts["partial-fills"].lot) == (5, 10)
    steps = scripts["partial-fills"].scenario.script.steps
    assert steps[1].sell.in_words("sell", "IBM") == "sell 40 IBM at 185.50"
    assert str(steps[1].expect[0]) == "order fills 10 at 185.70"
    assert [str(step.ask.answer) for step in steps if step.ask] == ["25", "185.55"]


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
        (["--supports", "none,ioc"], "", "supports none supports no other feature"),
        (["--symbol", "not a ticker"], "", "bzx cannot list the symbol"),
        (["--price", "ten"], "", "--price must be a price such as 185.50, not 'ten'"),
        (["--price", "NaN"], "", "--price must be a multiple of 0.01"),
        (["--price", "4.05", "--venue", "options"], "", "--price must be a multiple of 0.10"),
        (["--price", "1.10"], "", "--price 1.10 is too low"),
        (["--lot", "0"], "", "--lot must be from 1 to 10000"),
        (["--lot", "1000", "--rules", "2026"], "", "random-reserve would order 50000, and the"),
        (
            ["--only", "partial-post-only", "--rules", "2026"],
            "",
            "no required case for bzx in 2026",
        ),
        (["--resume", "--report", "absent"], "", "cannot resume absent/report.json: No such file"),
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
    names = {case.name for case in load_scenarios([CASES])} | FEATURES
    assert names - set(re.findall("`([a-z-]+)`", page)) == set()
