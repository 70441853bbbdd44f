"""Plans: which cases a client must pass, given its venue and what it supports."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from pydantic import Field

from fixvenue.certification.needs import FEATURES, needs_of
from fixvenue.certification.own_terms import Restated, check_sizes, check_terms, restate
from fixvenue.certification.progress import Case, Choice
from fixvenue.errors import UserError
from fixvenue.files.names import check_symbol, is_underlying
from fixvenue.logs import printable
from fixvenue.scenarios.documents import Document, read_documents
from fixvenue.scenarios.loading import Scenario, load_scenarios, select
from fixvenue.scenarios.terms import CLIENT, HOUSE, Order
from fixvenue.scenarios.values import FieldText, Name, Part
from fixvenue.settings.mistakes import suggestion
from fixvenue.settings.model import Settings
from fixvenue.venue.fix import gateway_config
from fixvenue_exchange.profiles import PROFILES, Profile

PLANS: Final = Path(__file__).with_name("plans")
CASES: Final = Path(__file__).with_name("cases")
NO_FEATURES: Final = "none"
# Under 2014 these groups are run only by name, so that a plan asks of a client what it always did.
ON_REQUEST: Final = ("auctions", "risk")


class PlanFile(Part):
    name: str | None = Field(default=None, min_length=1, max_length=200)
    cases: list[str] = Field(min_length=1)
    optional: list[str] = Field(default=[])
    supports: list[Name] | None = None
    symbol: FieldText | None = None


@dataclass(frozen=True)
class Plan:
    name: str
    symbol: str | None
    scripts: dict[str, Restated]  # by case
    cases: list[Case]


def load_plan(name_or_path: str, settings: Settings, choice: Choice) -> Plan:
    """A built-in plan, a plan file, or a file or folder of cases."""
    profile, rules = settings.venue, settings.rules
    path = _find(name_or_path)
    documents = [] if path.is_dir() else read_documents(path)
    if (
        len(documents) == 1
        and isinstance(documents[0].data, dict)
        and "steps" not in documents[0].data
    ):
        plan = documents[0].read_as(PlanFile)
        scenarios = _gather(plan, documents[0])
        optional = [
            scenario
            for place, pattern in enumerate(plan.optional)
            for scenario in _named(scenarios, pattern, documents[0], ("optional", place))
        ]
    else:
        plan, scenarios, optional = PlanFile(cases=[str(path)]), load_scenarios([path]), []
    supports = plan.supports if choice.supports is None else choice.supports
    supported = _supported(scenarios, supports, choice.without)
    chosen = [
        each for each in select(scenarios, choice.only, "case") if each.runs_on(profile, rules)
    ]
    if rules == 2014:
        names = {name.lower() for name in choice.only + plan.cases * (path.parent != PLANS)}
        chosen = [
            each for each in chosen if not _is_on_request(each) or {each.name, each.group} & names
        ]
    check_terms(choice.price, choice.lot, profile)
    cases, scripts = [], {}
    for scenario in chosen:
        _check_case(scenario, chosen)
        script, needs = scenario.script, needs_of(scenario.script)
        if applies := supported.issuperset(needs):
            scripts[scenario.name] = restate(scenario, choice.price, choice.lot)
            if choice.lot:
                check_sizes(scripts[scenario.name].scenario, choice.lot, _max_order_size(settings))
        required = bool(choice.only) or not (script.optional or scenario in optional)
        cases.append(
            Case(
                name=scenario.name,
                group=printable(scenario.group),
                about=printable(script.about.strip()),
                required=applies and required,
                needs=needs,
                state="waiting" if applies else "unsupported",
            )
        )
    if not any(case.required for case in cases):
        raise UserError(
            f"that leaves no required case for {profile} in {rules}, so nothing to certify"
        )
    name = plan.name or path.resolve().stem
    if choice.only:  # so that nobody takes the report for one of the whole plan
        name += f" (only {', '.join(choice.only)})"
    symbol = plan.symbol if choice.symbol is None else choice.symbol
    return Plan(printable(name), _checked_symbol(symbol, PROFILES[profile]), scripts, cases)


def _is_on_request(scenario: Scenario) -> bool:
    return scenario.source.path.parent == CASES and scenario.group in ON_REQUEST


def _max_order_size(settings: Settings) -> int:
    """That of the sessions which allow most; 0 for no limit."""
    config = gateway_config(settings, PROFILES[settings.venue])
    limits = [each.risk.max_order_size for each in config.listed.values() or [config.defaults]]
    return max(limits) if all(limits) else 0


def _checked_symbol(symbol: str | None, profile: Profile) -> str | None:
    try:
        if symbol is None or is_underlying(symbol, profile):
            return symbol
        return check_symbol(symbol, profile)
    except ValueError as error:
        raise UserError(printable(f"{profile.name} cannot list the symbol: {error}")) from None


def _find(name_or_path: str) -> Path:
    builtin = {path.stem: path for path in sorted(PLANS.glob("*.yaml"))}
    path = builtin.get(name_or_path, Path(name_or_path))
    if not name_or_path or not path.exists():
        raise UserError(
            f"no plan or file is named {name_or_path!r}; there are {', '.join(builtin)}"
        )
    return path


def _gather(plan: PlanFile, source: Document) -> list[Scenario]:
    builtin = load_scenarios([CASES])
    scenarios = []
    for place, entry in enumerate(plan.cases):
        if "/" in entry or entry.lower().endswith((".yaml", ".yml")):
            scenarios += load_scenarios([source.path.parent / entry])
        else:
            scenarios += _named(builtin, entry, source, ("cases", place))
    return list(dict.fromkeys(scenarios))


def _named(
    scenarios: list[Scenario], pattern: str, source: Document, location: tuple[str, int]
) -> list[Scenario]:
    try:
        return select(scenarios, [pattern], "case")
    except UserError as error:
        raise source.mistake(location, str(error)) from None


def _supported(
    scenarios: list[Scenario], supports: Sequence[str] | None, without: Sequence[str]
) -> set[str]:
    known = FEATURES.union(*(scenario.script.needs for scenario in scenarios))
    if supports is not None and NO_FEATURES in supports:
        if len(supports) > 1:
            raise UserError(f"a client that supports {NO_FEATURES} supports no other feature")
        supports = []
    for feature in sorted({*(supports or ()), *without} - known):
        advice = suggestion(feature, known) or f" There are {', '.join(sorted(known))}."
        raise UserError(f"no case needs a feature named {feature!r}.{advice}")
    return set(known if supports is None else supports) - set(without)


def _check_case(scenario: Scenario, all_cases: list[Scenario]) -> None:
    namesake = next(other for other in all_cases if other.name == scenario.name)
    if namesake is not scenario:
        problem = f"{namesake.source.path} has a case named {scenario.name} too"
        raise scenario.source.mistake(("name",), problem)
    for index, step in enumerate(scenario.script.steps):
        if isinstance(step.argument, Order) and step.argument.by not in (CLIENT, HOUSE):
            raise scenario.mistake(index, f"in a certification, `by` is {CLIENT} or {HOUSE}")
        if step.purge and step.purge.by != CLIENT:
            raise scenario.mistake(index, f"in a certification, a purge is by the {CLIENT}")
