"""`fixvenue watch`: a live depth ladder."""

import re
import time
from typing import Annotated
from urllib.parse import quote

import typer

from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.errors import UserError

FRAME_INTERVAL_S = 0.2


def register(app: typer.Typer) -> None:
    app.command()(watch)


def watch(
    symbol: Annotated[str, typer.Argument(help="A stock, or an options series by OSI symbol.")],
    depth: Annotated[int, typer.Option(min=1, metavar="N", help="Price levels on each side.")] = 8,
    once: Annotated[bool, typer.Option("--once", help="Print the book once and exit.")] = False,
    login: Annotated[
        str | None,
        typer.Option(
            envvar="FIXVENUE_WATCH_LOGIN",
            metavar="SUB_ID:USER:PASSWORD",
            help="For the spin server, if the venue lists logins.",
        ),
    ] = None,
    publish: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OUTSIDE:INSIDE",
            help="A feed port that the venue's container publishes under another number. "
            "Repeatable.",
        ),
    ] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Show a symbol's book and trades, live from the PITCH feed.

    Ctrl-C ends it. When the output is not a terminal, it prints the book once.

    \b
    Example:
      fixvenue watch ZVZZT --depth 5
    """
    from rich.console import Console
    from rich.live import Live

    from fixvenue.client.http import ControlError, JsonApi
    from fixvenue.files.names import as_typed
    from fixvenue.pitch import FeedReader
    from fixvenue.pitch.ladder import Ladder
    from fixvenue_exchange.dealing import unit_of
    from fixvenue_exchange.profiles import PROFILES

    ports = dict(map(_inside_and_outside, publish or ()))
    control = JsonApi(url, token)
    venue = control.request("GET", "/api/venue")
    profile = PROFILES[venue["profile"]]
    path = f"/api/symbols/{quote(as_typed(symbol, profile), safe='')}"
    market = control.request("GET", path)
    symbol = market["symbol"]  # as the feed spells it
    if market["series"] is None and profile.lists_series:
        raise UserError(f"{symbol} is an underlying, with no book: name one of its series")
    ladder, unit = Ladder(symbol, depth), unit_of(symbol, venue.get("units") or 1)
    console = Console()
    try:
        with FeedReader(url, token=token, login=_split(login), ports=ports, unit=unit) as feed:
            ladder.note(feed.catch_up())
            if once or not console.is_terminal:
                console.print(ladder.render(feed.book(symbol), market))
                return
            with Live(console=console, auto_refresh=False) as live:
                while not feed.ended:
                    try:
                        market = control.request("GET", path)
                    except ControlError as error:
                        if error.status not in (None, 503):  # it is stopping, or the unit is away
                            raise
                    live.update(ladder.render(feed.book(symbol), market), refresh=True)
                    next_frame = time.monotonic() + FRAME_INTERVAL_S
                    while not feed.ended and (left_s := next_frame - time.monotonic()) > 0:
                        ladder.note(feed.poll(left_s))
            console.print("The venue has ended its session.")
    except KeyboardInterrupt:
        pass
    except PermissionError as error:
        raise UserError(f"{error}. Give one of the venue's feed.logins with --login.") from None
    except (OSError, ValueError) as error:
        raise UserError(str(error)) from None


def _inside_and_outside(published: str) -> tuple[int, int]:
    match = re.fullmatch("([0-9]{1,5}):([0-9]{1,5})", published)
    if match is None or not all(0 < int(port) < 1 << 16 for port in match.groups()):
        raise UserError(f"--publish must be two ports, such as 49153:30003, not {published!r}")
    return int(match[2]), int(match[1])


def _split(login: str | None) -> tuple[str, str, str] | None:
    if login is None:
        return None
    if login.count(":") < 2:
        raise UserError("--login must be SUB_ID:USER:PASSWORD, such as 0001:FIRM:secret")
    sub_id, username, password = login.split(":", 2)
    return sub_id, username, password
