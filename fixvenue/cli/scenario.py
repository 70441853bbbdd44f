"""`fixvenue scenario`."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fixvenue.cli._remote import Token
from fixvenue.errors import UserError

if TYPE_CHECKING:
    from fixvenue.scenarios.loading import Scenario
    from fixvenue.scenarios.running import Result

Paths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FILE|DIR]...", help="Scenario files, or folders of them."),
]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.callback()(scenario)
    group.command()(run)
    group.command("list")(list_builtin)
    group.command()(show)
    group.command()(schema)
    app.add_typer(group, name="scenario")


def scenario() -> None:
    """Run YAML scripts of market moves, orders and faults.

    \b
    Example:
      fixvenue scenario run --builtin
      fixvenue scenario show limit-order > mine.yaml
    """


def run(
    paths: Paths = None,
    builtin: Annotated[bool, typer.Option("--builtin", help="Run the built-in scenarios.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Only this scenario or file; * is a wildcard. Repeatable."
        ),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    venue: Annotated[
        Literal["bzx", "byx", "options"] | None,
        typer.Option(help="Run on this profile only. By default, on those that each names."),
    ] = None,
    rules: Annotated[
        Literal["2014", "2026"] | None,
        typer.Option(help="Run under this year only. By default, under those that each names."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="TOML settings for the fresh venue.")
    ] = None,
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="Use this running venue.")
    ] = None,
    token: Token = None,
    reset: Annotated[
        bool, typer.Option("--reset", help="With --url: reset the venue before each scenario.")
    ] = False,
    keep: Annotated[
        bool, typer.Option("--keep", help="With --url: leave orders, market and faults in place.")
    ] = False,
    sender: Annotated[str, typer.Option(metavar="COMPID", help="SenderCompID.")] = "SCENARIO",
    password: Annotated[
        str | None, typer.Option(metavar="TEXT", help="For the Logon, if the venue wants one.")
    ] = None,
) -> None:
    """Run scenarios. Exits 0 if all pass, 1 if any fails, 2 for a mistake in the call or a file.

    \b
    Example:
      fixvenue scenario run --builtin --only 'SR-BYX-2014-026*'
      fixvenue scenario run tests/scenarios --junit results.xml
      fixvenue scenario run limit-up.yaml --url http://127.0.0.1:8080 --keep
    """
    from fixvenue.client import Control
    from fixvenue.scenarios import running
    from fixvenue.scenarios.output import check_writable
    from fixvenue.settings.loading import load_settings

    if url and (venue or rules or config):
        raise UserError("--venue, --rules and --config cannot go with --url: they set up a venue")
    if (reset or keep) and not url:
        raise UserError("--reset and --keep are for a running venue: give its --url")
    scenarios = _chosen(paths or [], builtin, only or [])
    for each in scenarios:
        running.check_playable(each)
    if junit is not None:
        check_writable(junit)
    login = running.Login(sender, password)

    def on_the_running_venue(control: Control) -> "Iterator[Result]":
        if (market := control.info().market) != "manual":
            print(f"This venue's market is {market}, so it may move under the scenarios.")
        for each in scenarios:
            if reset:
                control.reset()
            yield running.play(control, each, login, tidy=not keep)

    flags = ["--config", str(config.absolute())] if config else []
    year, usual = int(rules) if rules else None, load_settings(config)
    fresh = running.play_on_fresh_venues(scenarios, venue, year, usual, flags, login)
    raise typer.Exit(_report(on_the_running_venue(Control(url, token)) if url else fresh, junit))


def list_builtin() -> None:
    """List the scenarios that ship with fixvenue.

    \b
    Example:
      fixvenue scenario list
    """
    for each in _chosen([], True, []):
        where = ", ".join(map(str, [*each.script.profiles, *each.script.rules]))
        print(f"{each.name}  [{where}]\n    {each.script.about}")


def show(name: Annotated[str, typer.Argument(help="As in `scenario list`.")]) -> None:
    """Print a built-in scenario, as a start for one of your own.

    \b
    Example:
      fixvenue scenario show limit-order > mine.yaml
    """
    print("---\n".join(each.source.text for each in _chosen([], True, [name])), end="")


def schema() -> None:
    """Print the JSON Schema of scenario files, for an editor or a linter.

    \b
    Example:
      fixvenue scenario schema > scenario.schema.json
    """
    from fixvenue.scenarios.language import json_schema

    print(json.dumps(json_schema(), indent=1))


def _chosen(paths: list[Path], builtin: bool, only: list[str]) -> "list[Scenario]":
    from fixvenue.scenarios.loading import BUILTIN, load_scenarios, select

    if not paths and not builtin:
        raise UserError("name a scenario file or folder, or give --builtin")
    return select(load_scenarios([*paths, *[BUILTIN] * builtin]), only, "scenario")


def _report(pending: "Iterable[Result]", junit: Path | None) -> int:
    from fixvenue.scenarios.junit import TestCase, junit_xml
    from fixvenue.scenarios.output import write_file

    cases = []
    for result in pending:
        name, failure = result.scenario.name, result.failure
        case = TestCase(f"{result.venue}.{result.scenario.group}", name, result.seconds)
        if result.skipped:
            case = case._replace(verdict="skipped", message=f"not for {result.venue}")
        elif failure:
            case = case._replace(verdict="failure", message=failure.reason, details=str(failure))
            typer.secho(f"FAILED  {result.venue:7} {name}", fg="red", bold=True)
            print(indent(case.details, " " * 8), end="\n\n")
        else:
            typer.echo(f"{typer.style('passed', fg='green')}  {result.venue:7} {name}")
        cases.append(case)
    if junit is not None:
        write_file(junit, junit_xml("fixvenue scenarios", cases))
    verdicts = [case.verdict for case in cases]
    passed, failed, skipped = map(verdicts.count, (None, "failure", "skipped"))
    if not passed and not failed:
        raise UserError("none of these scenarios is for this venue's profile and year")
    print(f"{passed} passed, {failed} failed" + f", {skipped} for other profiles" * bool(skipped))
    return 1 if failed else 0
