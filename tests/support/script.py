"""Drives one engine from a script, and tells what happened in words.

A script is also a transcript: each command is followed by its outcomes, indented.

    sell a 100 10.02 hidden
    buy x 300 10.05 ioc
        x takes 100 from a at 10.02
        x cancelled N

`check` plays the commands and requires exactly those outcomes. What goes without saying is left
out: an acceptance, a granted cancel or replace, and an order coming to rest at its own limit.

    buy|sell|short|exempt NAME SIZE [LIMIT] [TERM ...]     with no limit or peg, a market order
    cancel NAME
    replace NAME [size= limit= stop= floor= side= type= or_cancel]
    quote VENUE BID[xSIZE] OFFER[xSIZE]                    `-` is none; 100 shares by default
    venue VENUE [latency=MS fill=PERCENT unreachable self_help]
    sale PRICE[xSIZE] [CONDITIONS]
    bands LOWER UPPER, restriction on|off, halt on|off, pause, time HH:MM:SS, wait MS
    bids, offers, nbbo, auction                             questions, answered as outcomes

A term is `iso`, `late`, `survives`, a value of TimeInForce, Display or Routing, or one of stop=
floor= range= min= pct= peg= offset= until= to= via= prevent= firm= level= group=.
"""

import difflib
import re
from datetime import date, time
from textwrap import dedent

from fixvenue_exchange import commands
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.ids import Ids
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import DOLLAR, format_price, parse_price
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.reports import CancelRejected, Kind, Liquidity
from fixvenue_exchange.terms import (
    Display,
    Handling,
    OrderType,
    Peg,
    Prevention,
    Routing,
    Side,
    Terms,
    TimeInForce,
)
from fixvenue_exchange.timetable import MILLISECOND, Timetable, eastern_ns

DAY = date(2030, 1, 15)
MIRROR = 10 * DOLLAR
SIDES = {"buy": Side.BUY, "sell": Side.SELL, "short": Side.SHORT, "exempt": Side.SHORT_EXEMPT}


def at(clock):
    return eastern_ns(DAY, time.fromisoformat(clock))


def price(text):
    return 0 if text == "-" else parse_price(text)


def price_and_size(text):
    amount, _, size = text.partition("x")
    return price(amount), 0 if amount == "-" else int(size or 100)


_WORDS = {
    member.value: (field, member)
    for field, kind in (("time_in_force", TimeInForce), ("display", Display), ("routing", Routing))
    for member in kind
} | {"iso": ("iso", True), "late": ("late", True), "survives": ("survives_halt", True)}
_HANDLING = {
    "until": ("expire_ns", at),
    "peg": ("peg", Peg),
    "offset": ("peg_offset", lambda text: parse_price(text.removeprefix("+"))),
    "range": ("display_range", int),
    "min": ("min_quantity", int),
    "pct": ("max_remove_pct", int),
    "to": ("destination", str),
    "via": ("strategy", str),
    "prevent": ("prevention", Prevention),
    "firm": ("firm", str),
    "level": ("prevention_level", str),
    "group": ("prevention_group", str),
}
_CHANGES = {
    "size": ("quantity", int),
    "limit": ("limit", price),
    "stop": ("stop", price),
    "floor": ("max_floor", int),
    "side": ("side", SIDES.get),
    "type": ("type", OrderType),
    "or_cancel": ("cancel_if_refused", lambda _: True),
}
_VENUE = {
    "latency": ("latency_ms", int),
    "fill": ("fill_ppm", lambda percent: int(percent) * commands.WHOLE // 100),
    "unreachable": ("accessible", lambda _: False),
    "self_help": ("self_help", lambda _: True),
}


def _fields(words, table):
    pairs = [word.partition("=") for word in words]
    return {table[key][0]: table[key][1](value) for key, _, value in pairs}


def terms(side, size, *words):
    limit = 0
    if words and words[0][0].isdigit():
        limit, words = price(words[0]), words[1:]
    own = _fields([word for word in words if word.startswith(("stop=", "floor="))], _CHANGES)
    rest = [word for word in words if not word.startswith(("stop=", "floor="))]
    fields = _fields([word for word in rest if "=" in word], _HANDLING)
    if "expire_ns" in fields:
        fields["time_in_force"] = TimeInForce.GTD
    handling = Handling(**fields | dict(_WORDS[word] for word in rest if "=" not in word))
    if handling.pegged:
        kind = OrderType.PEGGED
    elif "stop" in own:
        kind = OrderType.STOP_LIMIT if limit else OrderType.STOP
    else:
        kind = OrderType.LIMIT if limit else OrderType.MARKET
    stop, floor = own.get("stop", 0), own.get("max_floor", 0)
    return Terms(SIDES[side], kind, int(size), limit, stop, floor, handling)


class Player:
    """One engine, and the names that a script has given to its orders."""

    def __init__(self, profile, seed=1, start="10:00:00", **listing):
        self.profile = profile
        self.seed = seed
        self.now_ns = at(start)
        self.listing = Listing("ZVZZT", **{"round_lot": profile.round_lot} | listing)
        self.timetable = Timetable(profile.hours)
        self.ids = Ids()
        self.engine = Engine(profile, self.listing, self.timetable, self.ids, seed, self.now_ns)
        self.order_ids = {}
        self.names = {}
        self.requests = 0
        self.command, self.reports, self.events = None, [], []  # of the latest line
        self._told_of = None  # the execution whose other side is still to come

    def play(self, line):
        """Returns the line's outcomes."""
        engine = self.engine
        if line in ("bids", "offers"):
            levels = engine.displayed_levels(line == "bids")
            return [" ".join(f"{format_price(at)}x{size}" for at, size in levels) or "none"]
        if line == "nbbo":
            sides = (engine.state.bid, engine.state.ask)
            return ["best " + " ".join(format_price(side) if side else "-" for side in sides)]
        if line == "auction":
            update = engine.auctioneer.forecast(engine.auctioneer.auction)
            prices = (update.reference, update.indicative, update.auction_only)
            reference, indicative, alone = (format_price(each) if each else "-" for each in prices)
            shares = f"{update.buy_shares} against {update.sell_shares} at {reference}"
            return [f"{shares}, indicative {indicative}, alone {alone}"]
        self.command = self.parse(line)
        engine.advance(self.now_ns)
        engine.handle(self.command)
        self.reports, self.events = engine.take_reports(), engine.take_events()
        self._told_of = None
        told = (self._tell(index) for index in range(len(self.reports)))
        return [outcome for outcome in told if outcome]

    def transcript(self, lines):
        told = []
        for line in lines:
            told += [line, *(f"    {outcome}" for outcome in self.play(line))]
        return told

    def parse(self, line):
        match line.split():
            case [side, name, *words] if side in SIDES:
                self.order_ids[name] = order_id = self.ids.next_order()
                self.names[order_id] = name
                return commands.Enter(order_id, terms(side, *words))
            case ["cancel", name]:
                return commands.Cancel(*self._request(name), Reason.USER)
            case ["replace", name, *words]:
                return commands.Replace(*self._request(name), **_fields(words, _CHANGES))
            case ["quote", venue, bid, offer]:
                return commands.AwayQuote(venue, *price_and_size(bid), *price_and_size(offer))
            case ["venue", venue, *words]:
                return commands.AwayVenue(venue, **_fields(words, _VENUE))
            case ["sale", trade, *conditions]:
                return commands.AwayTrade("NYSE", *price_and_size(trade), "".join(conditions))
            case ["bands", lower, upper]:
                return commands.SetBands(price(lower), price(upper))
            case ["restriction", "on" | "off" as switch]:
                return commands.SetRestriction(switch == "on")
            case ["halt", "on" | "off" as switch]:
                return commands.SetHalt(switch == "on")
            case ["pause"]:
                return commands.SetHalt(True, Reason.BAND_PAUSE, quoting=True)
            case ["time", clock]:
                self.now_ns = at(clock)
            case ["wait", duration_ms]:
                self.now_ns += int(duration_ms) * MILLISECOND
            case _:
                raise ValueError(f"{line!r} is not a command")
        return commands.Tick()

    def _request(self, name):
        self.requests += 1
        return self.order_ids.get(name, 0), f"request {self.requests}"

    def _tell(self, index):
        report = self.reports[index]
        name, letter = self.names.get(report.order_id, "?"), EXPLANATIONS[report.reason].letter
        if isinstance(report, CancelRejected):
            return f"{name} refused {letter}"
        match report.kind:
            case Kind.FILLED if report.liquidity is Liquidity.AUCTION:
                if self._told_of == report.execution_id:
                    return None
                self._told_of, other = report.execution_id, self.reports[index + 1]
                first, second = sorted(self.names[fill.order_id] for fill in (report, other))
                size, at = report.size, format_price(report.price)
                return f"{first} crosses {size} with {second} at {at}"
            case Kind.FILLED if report.liquidity is not Liquidity.ADDED:
                source = report.venue
                if report.liquidity is Liquidity.REMOVED:
                    source = self.names[self.reports[index + 1].order_id]
                return f"{name} takes {report.size} from {source} at {format_price(report.price)}"
            case Kind.REJECTED | Kind.CANCELLED if not report.request:
                return f"{name} {report.kind} {letter}"
            case Kind.CANCELLED | Kind.REPLACED if report.request != getattr(
                self.command, "request", ""
            ):
                return f"{name} {report.kind} at last"
            case Kind.PENDING_CANCEL | Kind.PENDING_REPLACE:
                return f"{name} pending"
            case Kind.DECREMENTED:
                return f"{name} decremented to {report.leaves}"
            case Kind.ELECTED:
                return f"{name} elected"
            case Kind.REFILLED:
                return f"{name} shows {report.shown}"
            case Kind.ROUTED if report.child.due_ns > report.time_ns:
                return f"{name} sends {report.child.size} to {report.child.venue}"
            case Kind.REPRICED:
                return f"{name} {_place('moves to', report)}"
            case Kind.POSTED if not 0 < report.ranked == report.terms.limit or _slid(report):
                return f"{name} {_place('rests at', report)}"
        return None


def _slid(report):
    return report.display not in (0, report.ranked)


def _place(verb, report):
    if not report.ranked:
        return "suspended"
    shown = f", shown at {format_price(report.display)}" if _slid(report) else ""
    return f"{verb} {format_price(report.ranked)}{shown}"


_OPPOSITES = {"buy": "sell", "sell": "buy", "bids": "offers", "offers": "bids"}


def mirrored(line):
    """The same command or outcome from the other side, with prices reflected about $10."""

    def reflect(match):
        if match[1]:
            return {"+": "-", "-": "+"}[match[1]] + match[2]
        return format_price(2 * MIRROR - parse_price(match[2]))

    words = re.sub(r"(?<![:\d])([-+]?)(\d+\.\d+)", reflect, line).split(" ")
    if line.split()[0] in ("quote", "bands", "best"):
        words[-2:] = words[-1], words[-2]
    return re.sub(r"\b[a-z]+\b", lambda word: _OPPOSITES.get(word[0], word[0]), " ".join(words))


def check(script, profile, mirror=False, **settings):
    __tracebackhide__ = True
    expected = [line.partition("#")[0].rstrip() for line in dedent(script).splitlines()]
    expected = [mirrored(line) if mirror else line for line in expected if line]
    played = Player(profile, **settings).transcript(line for line in expected if line[0] != " ")
    if played != expected:
        difference = difflib.unified_diff(expected, played, "expected", "played", n=99, lineterm="")
        raise AssertionError("\n".join(difference))
