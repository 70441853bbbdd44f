"""`fixvenue dictionary`."""

from enum import StrEnum
from typing import Annotated, Literal

import typer

from fixvenue.cli._options import FixVersion
from fixvenue.errors import UserError


class Venue(StrEnum):
    BZX = "bzx"
    BYX = "byx"
    OPTIONS = "options"


class Dialect(StrEnum):
    STANDARD = "standard"
    BATS = "bats"


def register(app: typer.Typer) -> None:
    app.command()(dictionary)


def dictionary(
    venue: Annotated[Venue, typer.Option(help="The exchange profile.")] = Venue.BZX,
    dialect: Annotated[Dialect, typer.Option(help="As given to serve.")] = Dialect.STANDARD,
    fix_version: Annotated[
        FixVersion, typer.Option(help="The version that the client logs on with.")
    ] = FixVersion.FIX42,
    rules: Annotated[
        Literal["2014", "2026"] | None,
        typer.Option(help="As given to serve. By default it suits either year."),
    ] = None,
) -> None:
    """Print the venue's QuickFIX data dictionary.

    \b
    Example:
      fixvenue dictionary --dialect bats > BATS42.xml
    """
    from fixvenue_exchange.profiles import PROFILES
    from fixvenue_gateway.dictionary import load_dictionary
    from fixvenue_gateway.quickfix_xml import to_xml

    options = PROFILES[venue].lists_series
    if options and rules == "2026":
        raise UserError("the rules of 2026 are for bzx and byx; options has only 2014")
    bats, year = dialect is Dialect.BATS, int(rules or 2026)
    print(to_xml(load_dictionary(f"FIX.{fix_version}", bats, options, year=year)))
