"""`fixvenue send`."""

import math
import re
import shlex
import time
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Final
from urllib.parse import urlsplit

import typer

from fixvenue.cli._options import as_listed, option
from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue_exchange.symbols.osi import split_osi

if TYPE_CHECKING:
    import ssl

    from fixvenue.client import Control, FixClient

_LEAST_PATIENCE_S = 1.0  # for the API and the Logon, however soon the order is given up on
_SENDER: Final = "SEND"
_PURGER: Final = "PURGE"
_TIF_HELP: Final = "day, ioc, fok, gtc, gtx, rho, open, close, pre or ptx."
_PEG_HELP: Final = "primary, market, midpoint, midpoint-unlocked or alternate-midpoint."
_PENDING: Final = frozenset("A6E")  # ExecTypes that only promise an answer


def register(app: typer.Typer) -> None:
    app.command()(send)


def send(
    request: Annotated[
        list[str],
        typer.Argument(
            metavar="SIDE QUANTITY SYMBOL",
            help="SIDE is buy, sell, short or short-exempt. Or: cancel CLORDID, or purge [SYMBOL].",
        ),
    ],
    limit: Annotated[
        str | None, option("PRICE", "The limit price. Without one it is a market order.")
    ] = None,
    stop: Annotated[str | None, option("PRICE", "Makes it a stop order.", "--stop")] = None,
    tif: Annotated[str | None, option("TIF", _TIF_HELP, "--tif")] = None,
    late: Annotated[
        bool, typer.Option("--late", help="With --tif open or close: a late limit order.")
    ] = False,
    peg: Annotated[str | None, option("PEG", _PEG_HELP, "--peg")] = None,
    display: Annotated[
        int | None, option("N", "Displayed size of an iceberg; 0 for a hidden order.", min=0)
    ] = None,
    call: Annotated[str | None, option("STRIKE", "Options: a call on SYMBOL.")] = None,
    put: Annotated[str | None, option("STRIKE", "Options: a put on SYMBOL.")] = None,
    expiry: Annotated[
        datetime | None,
        option("DATE", "Options: YYYY-MM-DD. By default the nearest.", formats=["%Y-%m-%d"]),
    ] = None,
    mpid: Annotated[
        str | None, option("MPID", "The order's MPID, or the one to purge.", "--mpid")
    ] = None,
    risk_group: Annotated[
        int | None, option("N", "The order's RiskGroupID, or the one to purge.", min=0)
    ] = None,
    risk_reset: Annotated[
        list[str] | None,
        option("SCOPE", "Release the lockout of its mpid, symbol or risk-group. Repeatable."),
    ] = None,
    firm: Annotated[
        str | None, option("NAME", "Purge: whose orders. By default, those that `send` left.")
    ] = None,
    lockout: Annotated[
        bool, typer.Option("--lockout", help="Purge: also block new orders, until a --risk-reset.")
    ] = False,
    tag: Annotated[list[str] | None, option("TAG=VALUE", "Any FIX field. Repeatable.")] = None,
    wait: Annotated[
        float, option("SECONDS", "How long to watch an open order.", min=0, max=86_400)
    ] = 0.5,
    timeout: Annotated[
        float, option("SECONDS", "How long to wait for each answer.", min=0, max=86_400)
    ] = 5,
    raw: Annotated[bool, typer.Option("--raw", help="Print the FIX messages as well.")] = False,
    sender: Annotated[
        str, option("COMPID", "The SenderCompID. Its sequence numbers are reset.")
    ] = _SENDER,
    password: Annotated[str | None, option("TEXT", "The session's password.")] = None,
    fix_port: Annotated[
        int | None,
        option("PORT", "The FIX port, if a container has remapped it.", min=1, max=65535),
    ] = None,
    tls_ca: Annotated[str | None, option("FILE", "Use TLS, trusting this PEM file.")] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Send one order over FIX and print the reports in words.

    Exits 1 if it is rejected or not answered.

    \b
    Example:
      fixvenue send buy 100 AAPL --limit 190.10
      fixvenue send sell 500 ZVZZT --peg midpoint --tag 110=200
      fixvenue send buy 2 ZVZZT --call 10 --limit 1.20
      fixvenue send buy 100 SPY --tif close
      fixvenue send cancel CLORDID
      fixvenue send purge --firm BROKER1 --lockout
    """
    from fixvenue.client import Control, FixClient

    if math.isnan(wait + timeout):
        raise UserError("--wait and --timeout must be numbers of seconds")
    patience_s = max(timeout, _LEAST_PATIENCE_S)
    venue, tags = Control(url, token, patience_s), _instruction_tags(peg, display)
    tags |= _given_tags(tag or [])
    cancelling = len(request) == 2 and request[0].lower() == "cancel"
    purging = len(request) <= 2 and request[0].lower() == "purge"
    has_terms = any(
        (limit, stop, tif, late, peg, display is not None, call, put, expiry, risk_reset)
    )
    if (cancelling or purging) and has_terms:
        raise UserError(f"a {request[0].lower()} takes no order terms")
    if cancelling and (mpid or risk_group is not None):
        raise UserError("--mpid and --risk-group are for an order or a purge")
    if not purging and (firm or lockout):
        raise UserError("--firm and --lockout are for a purge")
    if late and peg:
        raise UserError("a late order cannot be pegged")
    info = venue.info()
    if purging:
        sender = _purging_session(venue, sender, firm)
        mpid = mpid or (venue.controls(sender)["firm"] if lockout else None)
    elif sender == _SENDER and info.rules != 2014:  # or its order would end with this command
        venue.set_controls(sender, cancel_on_disconnect=False)
    if not cancelling and not purging:
        side, quantity, symbol = _read_order(request)
        prices = _price("--limit", limit), _price("--stop", stop)
        if call or put or expiry or (info.profile == "options" and symbol.isalpha()):
            symbol = _series(venue, symbol, _price("--call", call), _price("--put", put), expiry)
    with FixClient(
        urlsplit(venue.url).hostname or "",
        fix_port or info.ports["fix"],
        sender,
        info.comp_id,
        dialect=info.dialect,
        password=password,
        tls=_trusting(tls_ca),
        timeout_s=patience_s,
    ) as client:
        try:
            if cancelling:
                cl_ord_id = client.cancel(request[1], tags=tags)
            elif purging:
                cl_ord_id = client.purge(
                    mpid=mpid,
                    symbol=as_listed(request[1]) if request[1:] else None,
                    risk_groups=[] if risk_group is None else [risk_group],
                    lockout=lockout,
                    tags=tags,
                )
            else:
                cl_ord_id = client.order(
                    side, quantity, symbol, prices[0], stop=prices[1], tif=tif, late=late,
                    mpid=mpid, risk_group=risk_group, risk_reset=risk_reset or (), tags=tags,
                )  # fmt: skip
        except ValueError as error:
            raise UserError(str(error)) from None
        asked = _unechoed(tif, late, tags)
        leaves = _watch(client, cl_ord_id, asked, wait, timeout, raw)
    if leaves:
        print(printable(_fate(venue, sender, cl_ord_id, leaves, asked.get(59) in ("2", "7"))))
    raise typer.Exit(1 if leaves is None else 0)


def _purging_session(venue: "Control", sender: str, firm: str | None) -> str:
    """A session of the user's is left as it is. Ours joins the firm, and has no orders."""
    if sender == _SENDER:
        known = {each["firm"] for each in venue.request("GET", "/api/sessions")["sessions"]}
        if firm is not None and firm not in known:
            raise UserError(f"no session is of the firm {firm!r}: GET /api/sessions lists them")
        venue.set_controls(_PURGER, purge=True, firm=firm or venue.controls(_SENDER)["firm"])
        return _PURGER
    if firm is not None:
        raise UserError("a purge from --sender is for that session's own firm: leave out --firm")
    return sender


def _unechoed(tif: str | None, late: bool, tags: dict[int, object]) -> dict[int, str]:
    """Reports in plain FIX leave out the codes that it lacks."""
    from fixvenue.client.codes import LATE, TIMES_IN_FORCE

    codes = {59: tif and TIMES_IN_FORCE[tif.lower()], 18: late and LATE} | tags
    return {tag: str(codes[tag]) for tag in (59, 18) if codes[tag]}


def _fate(venue: "Control", sender: str, cl_ord_id: str, leaves: Decimal, waits: bool) -> str:
    """Of an order that was open at the Logout. `waits` is for one on open or on close."""
    controls = venue.controls(sender)
    if controls["cancel_on_disconnect"] and (controls["cancel_auction_orders"] or not waits):
        return f"{leaves:,} were left, but {sender} has cancel_on_disconnect, and has logged out"
    return f"Open: {leaves:,} left. See why with: fixvenue explain {shlex.quote(cl_ord_id)}"


def _read_order(words: list[str]) -> tuple[str, int, str]:
    if len(words) != 3:
        raise UserError("give a side, a quantity and a symbol, as in: fixvenue send buy 100 ZVZZT")
    side, quantity, symbol = words
    if not re.fullmatch(r"[0-9]{1,18}", quantity):
        raise UserError(f"the quantity must be a whole number, not {quantity!r}")
    return side, int(quantity), as_listed(symbol)


def _price(flag: str, text: str | None) -> Decimal | None:
    if text is not None and not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", text):
        raise UserError(f"{flag} must be a price such as 10.25, not {text!r}")
    return None if text is None else Decimal(text)


def _instruction_tags(peg: str | None, display: int | None) -> dict[int, object]:
    from fixvenue.client.codes import PEGS

    tags: dict[int, object] = {}
    if peg is not None:
        if peg not in PEGS:
            raise UserError(f"--peg must be one of {', '.join(PEGS)}, not {peg!r}")
        tags |= {40: "P", 18: PEGS[peg]}
    if display is not None:
        tags |= {111: display} if display else {9479: "I"}
    return tags


def _given_tags(pairs: list[str]) -> dict[int, object]:
    tags: dict[int, object] = {}
    for pair in pairs:
        field = re.fullmatch(r"([0-9]{1,9})=(.+)", pair)
        if field is None or int(field[1]) in tags:
            raise UserError(f"--tag must be like 110=200, with each tag given once, not {pair!r}")
        tags[int(field[1])] = field[2]
    return tags


def _series(
    venue: "Control", root: str, call: Decimal | None, put: Decimal | None, expiry: datetime | None
) -> str:
    """The OSI symbol. With no expiry, that of the first listed series that fits."""
    strike = call if put is None else put
    if strike is None or (call is not None and put is not None):
        raise UserError("a series needs one of --call STRIKE and --put STRIKE")
    if not 0 < strike < 100_000 or strike * 1000 % 1:
        raise UserError(f"a strike is under 100,000 and has at most three decimals, not {strike}")
    right = "call" if put is None else "put"
    ending = f"{right[0].upper()}{int(strike * 1000):08d}"
    if expiry is not None:
        return f"{root}{expiry:%y%m%d}{ending}"
    today = f"{venue.clock():%y%m%d}"
    listed = filter(None, map(split_osi, venue.symbols(root)))
    unexpired = [series for series in listed if series.root == root and series.expiry >= today]
    if fitting := [series for series in unexpired if series.right + series.strike == ending]:
        return "".join(min(fitting))
    strikes = sorted({Decimal(series.strike) / 1000 for series in unexpired})
    hint = f"Its strikes are {', '.join(map(str, strikes))}" if strikes else "It has no series"
    raise UserError(f"no {strike} {right} on {root} is listed. {hint}.")


def _trusting(authority: str | None) -> "ssl.SSLContext | None":
    import ssl

    try:
        return None if authority is None else ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise UserError(f"--tls-ca: cannot read {authority}: {error.strerror}") from None


def _watch(
    client: "FixClient",
    cl_ord_id: str,
    asked: dict[int, str],
    wait_s: float,
    timeout_s: float,
    raw: bool,
) -> Decimal | None:
    """Prints the answers until the order is done or the time is up.

    Gives what is left of it, or None if it was refused or not answered.
    """
    from fixvenue.client import Message
    from fixvenue.client.words import in_words, is_refusal

    sent_s = time.monotonic()
    answers, leaves = client.settle(), None
    while True:
        for message in answers:
            if message.get(11, cl_ord_id) != cl_ord_id and message.get(41) != cl_ord_id:
                continue  # about an order that an earlier run left open
            if raw:
                print(printable(repr(message)))
            print(printable(in_words(Message([*asked.items(), *message.fields]))), flush=True)
            if is_refusal(message) or message.type == "5":
                return None
            if message.type == "8" and message.get(150) not in _PENDING:
                leaves = Decimal(message[151])
        if leaves == 0:
            return leaves
        limit_s = max(wait_s, timeout_s) if leaves is None else wait_s
        try:
            answers = [client.receive(sent_s + limit_s - time.monotonic())]
        except TimeoutError:
            break
    if leaves is None:
        words = (
            f"No answer in {limit_s:g} s to ClOrdID {cl_ord_id}, which may still take effect. "
            "A fault or a response rule may be the cause: see GET /api/faults and /api/responses."
        )
        print(printable(words))
    return leaves
