"""The fields of an order that no replace can change: what they mean, and how reports echo them."""

import re
from typing import Final

from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Display, Handling, Peg, Prevention, Routing, TimeInForce
from fixvenue_gateway.codec import quoted
from fixvenue_gateway.orders.fields import (
    FIELDS,
    REJECTED_TAGS,
    Use,
    check_modelled,
    label,
    tags_for,
)
from fixvenue_gateway.orders.refusal import Refusal, Remedy, invalid
from fixvenue_gateway.orders.values import choose, read_amount, read_count, read_time

INSTRUCTION_TAGS: Final = tags_for(Use.ECHOED, Use.INSTRUCTION, Use.REJECTED)

_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "5": TimeInForce.GTX,
    "6": TimeInForce.GTD,
    "R": TimeInForce.REGULAR_HOURS,
}
_EXEC_INSTS: Final = {
    "R": Peg.PRIMARY,
    "P": Peg.MARKET,
    "M": Peg.MIDPOINT,
    "m": Peg.MIDPOINT_NOT_LOCKED,
    "f": Peg.NONE,  # an ISO
}
_ROUTINGS: Final = {
    "R": Routing.ROUTABLE,
    "B": Routing.BOOK_ONLY,
    "P": Routing.POST_ONLY,
    "Q": Routing.PARTIAL_POST_ONLY,
    "X": Routing.AGGRESSIVE,
    "S": Routing.SUPER_AGGRESSIVE,
    "K": Routing.SUPER_AGGRESSIVE_ODD_LOT,
}
_DIRECTED: Final = {"ROUT": False, "ROUX": False, "SWPA": False, "DIRC": True}
_DISPLAYS: Final = {
    "V": Display.SLIDE,
    "S": Display.SLIDE,
    "M": Display.SLIDE_MULTIPLE,
    "L": Display.SLIDE_LOCK_ONLY,
    "P": Display.ADJUST,
    "m": Display.ADJUST_MULTIPLE,
    "R": Display.CANCEL_BACK,
    "I": Display.HIDDEN,
    "r": Display.HIDDEN_CANCEL_BACK,
    "v": Display.DISPLAYED_PEG,
}
_PREVENTIONS: Final = {
    "N": Prevention.CANCEL_NEWEST,
    "O": Prevention.CANCEL_OLDEST,
    "B": Prevention.CANCEL_BOTH,
    "S": Prevention.CANCEL_SMALLER,
    "D": Prevention.DECREMENT,
}
_PREVENTION: Final = re.compile(r"([NOBSD])([FM])([0-9A-Za-z]?)")
_EQUITY_CAPACITIES: Final = {code: code for code in "APR"}
_OPTIONS_CAPACITIES: Final = {code: code for code in "CFMUNBJ"}
_OPEN_CLOSE: Final = {code: code for code in "OCN"}

_STANDARD_ECHO: Final = (1, 77, 59, 126, 18, 211, 110)
_VENUE_ECHO: Final = (8020, 9303, 9618, 9400, 100, 9479, 7928, 9416)
_NOT_STANDARD: Final = {(77, "N"), (59, "R"), (18, "f"), (18, "m")}


class Instructions:
    """Orders with the same fields share one of these."""

    __slots__ = ("fields", "handling", "stored", "_echoes")

    def __init__(self, fields: dict[int, str], handling: Handling) -> None:
        self.fields = fields
        self.handling = handling
        self.stored = ""  # the store's encoding of it, kept so that it is made once
        self._echoes: list[str | None] = [None, None, None, None]

    def echo(self, bats: bool, fix44: bool) -> str:
        index = (2 if bats else 0) + (1 if fix44 else 0)
        echo = self._echoes[index]
        if echo is None:
            echo = self._echoes[index] = self._make_echo(bats, fix44)
        return echo

    def _make_echo(self, bats: bool, fix44: bool) -> str:
        tags = list(_STANDARD_ECHO)
        if bats or not fix44:
            tags.append(47)
        if fix44:
            tags.append(528)
        if bats:
            tags += _VENUE_ECHO
        fields = {59: "0"} | self.fields
        return "".join(
            f"{tag}={fields[tag]}\x01"
            for tag in tags
            if tag in fields and (bats or (tag, fields[tag]) not in _NOT_STANDARD)
        )


def read_instructions(fields: dict[int, str], profile: Profile, firm: str) -> Instructions:
    """`fields` holds those of INSTRUCTION_TAGS that the order has. Raises Refusal."""
    check_modelled(fields.get, REJECTED_TAGS)
    if 47 in fields:
        capacities = _OPTIONS_CAPACITIES if profile.lists_series else _EQUITY_CAPACITIES
        choose(47, fields[47], capacities)
    if 77 in fields:
        choose(77, fields[77], _OPEN_CLOSE)
    exec_inst = fields.get(18)
    prevention, level, group = _read_prevention(fields.get(7928))
    handling = Handling(
        time_in_force=choose(59, fields.get(59, "0"), _TIMES_IN_FORCE),
        expire_ns=read_time(label(126), fields[126]) if 126 in fields else 0,
        peg=Peg.NONE if exec_inst is None else choose(18, exec_inst, _EXEC_INSTS),
        peg_offset=read_amount(label(211), fields.get(211, "0")),
        display=choose(9479, fields.get(9479, "V"), _DISPLAYS),
        display_range=read_count(label(8020), fields.get(8020, "0")),
        min_quantity=read_count(label(110), fields.get(110, "0")),
        routing=_read_routing(fields.get(9303, "R")),
        max_remove_pct=read_count(label(9618), fields.get(9618, "0")),
        destination=_read_destination(fields, profile),
        iso=exec_inst == "f",
        prevention=prevention,
        prevention_level=level,
        prevention_group=group,
        firm=firm,
    )
    return Instructions(fields, handling)


def check_unchanged(old: Instructions, given: dict[int, str], profile: Profile) -> None:
    """A replace may repeat these fields, in any spelling, or leave them out. Raises Refusal."""
    check_modelled(given.get, REJECTED_TAGS)
    for tag, value in given.items():
        if value == old.fields.get(tag) or FIELDS[tag].use is Use.REJECTED:
            continue
        try:
            new = read_instructions(old.fields | {tag: value}, profile, old.handling.firm)
            same = FIELDS[tag].use is Use.INSTRUCTION and new.handling == old.handling
        except Refusal:
            same = False
        if not same:
            raise Refusal(
                Reason.CHANGE_NOT_ALLOWED,
                f"a replace may not change {label(tag)}; cancel the order and send a new one",
            )


def _read_routing(code: str) -> Routing:
    return choose(9303, code[0] if code[1:] in ("D", "L") else code, _ROUTINGS)


def _read_destination(fields: dict[int, str], profile: Profile) -> str:
    code, names = fields.get(100), profile.away_venues
    try:
        directed = choose(9400, fields.get(9400, "ROUT"), _DIRECTED)
    except Refusal as refusal:
        refusal.remedies[-1] = {9400: None, 100: None}  # the one is no use without the other
        raise
    if not directed and code in (None, profile.venue):
        return ""
    undirected: Remedy = {100: None, 9400: None} if directed else {100: None}
    remedies: list[Remedy] = [undirected]
    if code is not None and (code in names or code in names.values()):
        if directed:
            return names.get(code, code)
        detail = "ExDestination(100) is only for an order whose RoutStrategy(9400) is DIRC"
        remedies.append({9400: "DIRC"})
    else:
        detail = f"ExDestination(100) {quoted(code or '')} is not an away venue"
        if code is None:
            detail = "RoutStrategy(9400) DIRC has no ExDestination(100)"
        for letter in names:
            remedies.append({9400: "DIRC", 100: letter})
    raise Refusal(Reason.INVALID, detail, remedies)


def _read_prevention(code: str | None) -> tuple[Prevention, str, str]:
    if code is None:
        return Prevention.NONE, "", ""
    match = _PREVENTION.fullmatch(code)
    if match is None:
        raise invalid(
            f"{label(7928)} {quoted(code)} must be N, O, B, S or D, then F or M, "
            "then perhaps a letter or digit for the group"
        )
    return _PREVENTIONS[match[1]], match[2], match[3]
