"""`fixvenue certify`."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fixvenue.cli._settings import with_settings
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings


def register(app: typer.Typer) -> None:
    # The checklist says what went wrong, so the venue's log would only say it again.
    app.command()(with_settings(certify, {"market.mode": "manual", "log_level": "error"}))


def certify(
    settings: Settings,
    plan: Annotated[
        str,
        typer.Option(metavar="NAME|FILE", help="full, basic, session, or your own plan or cases."),
    ] = "full",
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CASE", help="Only this case or group; * is a wildcard. Repeatable."),
    ] = None,
    supports: Annotated[
        list[str] | None,
        typer.Option(metavar="FEATURES", help="All that the client supports, with commas."),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="FEATURES", help="What the client does not support, with commas."),
    ] = None,
    report: Annotated[
        Path, typer.Option(metavar="DIR", help="For report.html, junit.xml and report.json.")
    ] = Path("certification-report"),
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The limit on the whole run.")
    ] = 3600,
    step_timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="A step that takes longer fails its case.")
    ] = 300,
    list_cases: Annotated[
        bool, typer.Option("--list", help="List the cases and the features they need, and stop.")
    ] = False,
) -> None:
    """Start a venue and take your FIX client through a checklist.

    Exits 0 if every required case passed, 1 if not, and 2 for a wrong call.

    \b
    Example:
      fixvenue certify --plan basic
      fixvenue certify --venue options --without stop,reserve --report out --timeout 120
    """
    from fixvenue.certification.plans import Choice, load_plan

    for flag, seconds in (("--timeout", timeout), ("--step-timeout", step_timeout)):
        if not 0 < seconds < math.inf:
            raise UserError(f"{flag} must be a number of seconds above 0, not {seconds:g}")
    if settings.market.mode != "manual":
        raise UserError("the cases move the market themselves, so --market must be manual")
    choice = Choice(only or (), _words(supports) if supports else None, _words(without or []))
    chosen = load_plan(plan, settings.venue, choice)
    if list_cases:
        width = max(len(case.name) for case in chosen.cases)
        for case in chosen.cases:
            status = "required" if case.required else "optional"
            status = "left out" if case.state == "unsupported" else status
            needs = f" [needs {', '.join(case.needs)}]" if case.needs else ""
            print(f"{case.group:13} {case.name:{width}}  {status}  {case.about}{needs}")
        return

    from fixvenue.certification import run
    from fixvenue.certification.reports import check_report_folder
    from fixvenue.server import serve

    check_report_folder(report)
    options = run.Options(chosen, report, timeout, step_timeout)
    raise typer.Exit(serve.run(settings, partial(run.prepare, options)))


def _words(lists: list[str]) -> list[str]:
    return [word for text in lists for word in text.replace(",", " ").split()]
