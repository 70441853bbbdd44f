"""`fixvenue certify`."""

import math
import sys
from decimal import Decimal, InvalidOperation
from functools import partial
from pathlib import Path
from typing import Annotated, Final

import typer

from fixvenue.cli._settings import with_settings
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings

ATTENDED_TIMEOUT_S: Final = 8 * 3600
UNATTENDED_TIMEOUT_S: Final = 3600


def register(app: typer.Typer) -> None:
    # The checklist says what went wrong, so the venue's log would only say it again.
    app.command()(with_settings(certify, {"market.mode": "manual", "log_level": "error"}))


def certify(
    settings: Settings,
    plan: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="full, basic, session, or your own plan or cases. [default: full]",
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CASE", help="Only this case or group; * is a wildcard. Repeatable."),
    ] = None,
    supports: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FEATURES", help="The client's features, with commas, or none. See --list."
        ),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="FEATURES", help="Features that the client lacks, with commas."),
    ] = None,
    symbol: Annotated[
        str | None, typer.Option(help="The symbol, underlying or OSI series to trade.")
    ] = None,
    price: Annotated[
        str | None, typer.Option(metavar="DOLLARS", help="Trade near this price, not 10.00.")
    ] = None,
    lot: Annotated[
        int | None, typer.Option(metavar="SIZE", help="Trade in lots of this size, not 100.")
    ] = None,
    attended: Annotated[
        bool | None,
        typer.Option(
            "--attended/--unattended",
            help="Whether a person is there to retry failed cases. By default, at a terminal.",
        ),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue the run whose report is in --report.")
    ] = False,
    report: Annotated[
        Path, typer.Option(metavar="DIR", help="For report.html, junit.xml and report.json.")
    ] = Path("certification-report"),
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="For the whole run; 8 hours if attended. [default: 3600]"
        ),
    ] = None,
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
      fixvenue certify --rules 2026 --without purge
      fixvenue certify --supports none --symbol IBM --price 185 --lot 10
      fixvenue certify --venue options --without stop,reserve --report out --timeout 120
    """
    from fixvenue.certification.keyboard import owns_the_keyboard
    from fixvenue.certification.plans import load_plan
    from fixvenue.certification.progress import Choice
    from fixvenue.certification.resuming import carry_on, read_earlier

    if attended is None:
        attended = sys.stdout.isatty() and owns_the_keyboard()
    if timeout is None:
        timeout = ATTENDED_TIMEOUT_S if attended else UNATTENDED_TIMEOUT_S
    for flag, seconds in (("--timeout", timeout), ("--step-timeout", step_timeout)):
        if not 0 < seconds < math.inf:
            raise UserError(f"{flag} must be a number of seconds above 0, not {seconds:g}")
    if settings.market.mode != "manual":
        raise UserError("the cases move the market themselves, so --market must be manual")
    earlier = read_earlier(report, settings) if resume else None
    given = {
        "plan": plan,
        "only": only or None,
        "supports": _words(supports),
        "without": _words(without),
        "symbol": symbol,
        "price": _dollars(price),
        "lot": lot,
    }
    choice = (earlier and earlier.progress.choice) or Choice()
    choice = choice.model_copy(update={k: v for k, v in given.items() if v is not None})
    chosen = load_plan(choice.plan, settings, choice)
    if earlier:
        chosen = carry_on(chosen, earlier)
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
    options = run.Options(chosen, report, timeout, step_timeout, choice, attended, earlier)
    raise typer.Exit(serve.run(settings, partial(run.prepare, options)))


def _words(lists: list[str] | None) -> list[str] | None:
    return [word for text in lists for word in text.replace(",", " ").split()] if lists else None


def _dollars(text: str | None) -> Decimal | None:
    try:
        return None if text is None else Decimal(text)
    except InvalidOperation:
        raise UserError(f"--price must be a price such as 185.50, not {text!r}") from None
