"""`fixvenue event`: makes something happen in the market of a running venue."""

from enum import StrEnum
from typing import Annotated, Any
from urllib.parse import quote

import typer

from fixvenue.cli._options import as_listed
from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.client import Control
from fixvenue.errors import UserError


class Kind(StrEnum):
    """The API's kinds and `end`, spelled out here so that the command need not load an engine."""

    LIMIT_UP = "limit-up"
    LIMIT_DOWN = "limit-down"
    FALL = "fall"
    LOCKED = "locked"
    CROSSED = "crossed"
    DARK = "dark"
    STORM = "storm"
    END = "end"


def register(app: typer.Typer) -> None:
    app.command()(event)


def event(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", case_sensitive=False)],
    target: Annotated[str | None, typer.Argument(metavar="[SYMBOL|VENUE]")] = None,
    seconds: Annotated[
        float | None,
        typer.Option(help="How long it lasts; by default 0 for a price move, else 10."),
    ] = None,
    rate: Annotated[
        int | None, typer.Option(help="Quotes a second in a storm; 1000 by default.")
    ] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Start a ready-made market event.

    \b
    Kinds:
      limit-up, limit-down  a run to the band, a Limit State and, after 15 seconds, a pause
      fall                  a fall of ten percent, which restricts short sales
      locked, crossed       one away venue's bid at, or above, another's offer
      dark                  an away venue withdraws all its quotes
      storm                 a flood of quotes, each of which changes the NBBO
      end                   ends every event now

    \b
    Example:
      fixvenue event limit-up AAPL --seconds 20
      fixvenue event storm ZVZZT --rate 5000
      fixvenue event dark ARCA --seconds 60
    """
    control = Control(url, token)
    if kind is Kind.END:
        if (target, seconds, rate) != (None, None, None):
            raise UserError("end takes no symbol, --seconds or --rate: it ends every event")
        ended = control.request("DELETE", "/api/market-events")
        print("\n".join(f"Ended {_in_words(one)}" for one in ended) or "No event is under way")
        return
    field = "venue" if kind is Kind.DARK else "symbol"
    if target is None:
        example = "ARCA" if kind is Kind.DARK else "AAPL"
        raise UserError(f"{kind} needs a {field}, as in: fixvenue event {kind} {example}")
    body = {"kind": str(kind), field: as_listed(target), "duration_s": seconds, "rate": rate}
    started = control.request("POST", "/api/market-events", body)
    print(f"Started {_in_words(started)}")
    if started["symbol"]:
        print(_market(control.request("GET", f"/api/symbols/{quote(started['symbol'], safe='')}")))
    if kind not in (Kind.STORM, Kind.FALL) and control.info().market == "manual":
        print("The clock is stopped: the event advances when PUT /api/clock moves it")


def _in_words(event: dict[str, Any]) -> str:
    rate = f" at {event['rate']:,} quotes a second" if event["rate"] else ""
    length = f" over {event['duration_s']:g} s" if event["duration_s"] else ""
    return f"{event['kind']}: {event['symbol'] or event['venue']}{rate}{length}"


def _market(state: dict[str, Any]) -> str:
    parts = [f"NBBO {state['nbbo']['bid'] or '-'} / {state['nbbo']['ask'] or '-'}"]
    if bands := state["bands"]:
        parts.append(f"bands {bands['lower']} to {bands['upper']} ({state['luld_state']})")
    if state["short_sale_restriction"]:
        parts.append("short sales restricted")
    return ", ".join(parts)
