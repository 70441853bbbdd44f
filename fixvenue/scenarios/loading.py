"""From files and folders to scenarios that are known to make sense before any of them runs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.scenarios.documents import Document, read_documents
from fixvenue.scenarios.language import Script, Step
from fixvenue.scenarios.terms import HOUSE, Order, Purge
from fixvenue.settings.mistakes import suggestion

BUILTIN: Final = Path(__file__).with_name("builtin")

_SUFFIXES: Final = (".yaml", ".yml")
_NAMING_AN_ORDER: Final = ("cancel", "status", "cancel_unasked", "bust")
_OPEN_TO_THE_HOUSE: Final = ("cancel_unasked", "check")


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    script: Script
    source: Document

    @property
    def group(self) -> str:
        return self.source.path.stem

    def runs_on(self, profile: str, rules: int = 2014) -> bool:
        profiles, years = self.script.profiles, self.script.rules
        return (not profiles or profile in profiles) and (not years or rules in years)

    def is_named_by(self, pattern: str) -> bool:
        wanted = pattern.lower()
        names = (self.name.lower(), self.group.lower())
        return any(wanted == name or fnmatchcase(name, wanted) for name in names)

    def place_of(self, step_index: int) -> str:
        return f"{self.source.path}:{self.source.line('steps', step_index)}"

    def mistake(self, step_index: int, problem: str) -> UserError:
        return self.source.mistake(("steps", step_index), problem)


def load_scenarios(paths: Iterable[Path]) -> list[Scenario]:
    """Raises one UserError that lists the mistakes of all the files."""
    scenarios: list[Scenario] = []
    mistakes = []
    for path in dict.fromkeys(file for given in paths for file in _files_at(given)):
        try:
            scenarios += _load_file(path)
        except UserError as mistake:
            mistakes.append(str(mistake))
    if mistakes:
        raise UserError("\n".join(mistakes))
    return scenarios


def select(scenarios: Sequence[Scenario], patterns: Sequence[str], what: str) -> list[Scenario]:
    """Those that any pattern names, by their own name or their file's. No pattern names all."""
    for pattern in patterns:
        if not any(scenario.is_named_by(pattern) for scenario in scenarios):
            advice = suggestion(pattern, (scenario.name for scenario in scenarios))
            raise UserError(printable(f"no {what} is named {pattern!r}.{advice}"))
    return [each for each in scenarios if not patterns or any(map(each.is_named_by, patterns))]


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(
        file
        for file in path.rglob("*")
        if file.suffix.lower() in _SUFFIXES
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    )
    if not files:
        raise UserError(f"{path}: no .yaml or .yml file in this folder")
    return files


def _load_file(path: Path) -> Iterator[Scenario]:
    documents = read_documents(path)
    if not documents:
        raise UserError(f"{path}: no scenario in this file")
    for number, document in enumerate(documents, 1):
        script = document.read_as(Script)
        unnamed = path.stem if len(documents) == 1 else f"{path.stem}-{number}"
        scenario = Scenario(printable(script.name or unnamed), script, document)
        _check_order_ids(scenario)
        yield scenario


def _check_order_ids(scenario: Scenario) -> None:
    owners: dict[str, str] = {}
    purges: set[str] = set()
    for index, step in enumerate(scenario.script.steps):
        order = step.argument
        if isinstance(order, Order | Purge) and order.id is not None:
            if order.id in owners:
                raise scenario.mistake(index, f"an earlier order has the id {order.id}")
            owners[order.id] = order.by
            if step.purge:
                purges.add(order.id)
        for name, location, house_allowed in _references(step):
            if name in purges and location[0] != "expect":
                problem = f"{name} is a purge, not an order"
            elif name not in owners:
                problem = f"no order so far has the id {name}.{suggestion(name, owners)}"
            elif owners[name] == HOUSE and not house_allowed:
                problem = (
                    f"{name} is the house's, which has no FIX session: only "
                    f"{' and '.join(_OPEN_TO_THE_HOUSE)} can name it"
                )
            else:
                continue
            raise scenario.source.mistake(("steps", index, *location), problem)


def _references(step: Step) -> Iterator[tuple[str, tuple[str | int, ...], bool]]:
    """Each order that the step names, where, and whether it may be the house's."""
    argument = step.argument
    name = argument if step.action in _NAMING_AN_ORDER else getattr(argument, "id", None)
    if isinstance(name, str) and not isinstance(argument, Order | Purge):
        yield name, (step.action,), step.action in _OPEN_TO_THE_HOUSE
    for place, outcome in enumerate(step.expect):
        for name in filter(None, (outcome.order, outcome.other)):
            yield name, ("expect", place), False
