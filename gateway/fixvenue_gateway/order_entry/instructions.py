"""The fields of an order that no replace can change, and what they mean."""

import re
from enum import StrEnum
from typing import Final, TypeVar

from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Display, Handling, Peg, Prevention, Routing, TimeInForce
from fixvenue_gateway.config import ENTRY_RULES
from fixvenue_gateway.order_entry.fields import (
    FIELDS,
    REJECTED_TAGS,
    Use,
    check_modelled,
    label,
    tags_for,
)
from fixvenue_gateway.order_entry.refusal import FieldRefusal, Remedy, invalid, listed
from fixvenue_gateway.order_entry.values import choose, read_amount, read_count, read_time
from fixvenue_gateway.orders.client_order import ClientOrder, Echo
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.tags import Tag

Term = TypeVar("Term", bound=StrEnum)

INSTRUCTION_TAGS: Final = tags_for(Use.ECHOED, Use.LABEL, Use.INSTRUCTION, Use.REJECTED)

_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "2": TimeInForce.ON_OPEN,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "5": TimeInForce.GTX,
    "6": TimeInForce.GTD,
    "7": TimeInForce.ON_CLOSE,
    "R": TimeInForce.REGULAR_HOURS,
    "E": TimeInForce.PRE,
    "T": TimeInForce.PTD,
    "X": TimeInForce.PTX,
}
_EXEC_INSTS: Final = {
    "R": Peg.PRIMARY,
    "P": Peg.MARKET,
    "M": Peg.MIDPOINT,
    "m": Peg.MIDPOINT_NOT_LOCKED,
    "L": Peg.ALTERNATE_MIDPOINT,
    "f": Peg.NONE,  # an ISO
    "r": Peg.NONE,  # late for an auction
}
_UNSERVED_EXEC_INSTS: Final = frozenset("QUdeoca")  # the rest of those that Cboe defines
_ROUTINGS: Final = {
    "R": Routing.ROUTABLE,
    "B": Routing.BOOK_ONLY,
    "P": Routing.POST_ONLY,
    "Q": Routing.PARTIAL_POST_ONLY,
    "X": Routing.AGGRESSIVE,
    "S": Routing.SUPER_AGGRESSIVE,
    "K": Routing.SUPER_AGGRESSIVE_ODD_LOT,
    "N": Routing.NON_DISPLAYED_SWAP,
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
    "N": Display.NO_RESCRAPE,
}
_PREVENTIONS: Final = {
    "N": Prevention.CANCEL_NEWEST,
    "O": Prevention.CANCEL_OLDEST,
    "B": Prevention.CANCEL_BOTH,
    "S": Prevention.CANCEL_SMALLER,
    "D": Prevention.DECREMENT,
    "d": Prevention.DECREMENT_LEAVES,
}
_PREVENTION: Final = re.compile(r"(.)(.)([0-9A-Za-z]?)")
_ATTRIBUTIONS: Final = {code: code for code in "NYR"}
_EQUITY_CAPACITIES: Final = {code: code for code in "APR"}
_OPTIONS_CAPACITIES: Final = {code: code for code in "CFMUNBJ"}
_OPEN_CLOSE: Final = {code: code for code in "OCN"}


class Instructions:
    """Orders with the same fields share one of these."""

    __slots__ = ("echo", "handling")

    def __init__(self, echo: Echo, handling: Handling) -> None:
        self.echo = echo
        self.handling = handling


def read_instructions(fields: dict[int, str], profile: Profile, firm: str) -> Instructions:
    """`fields` holds those of INSTRUCTION_TAGS that the order has. Raises Refusal."""
    check_modelled(fields.get, REJECTED_TAGS)
    if Tag.Rule80A in fields:
        capacities = _OPTIONS_CAPACITIES if profile.lists_series else _EQUITY_CAPACITIES
        choose(Tag.Rule80A, fields[Tag.Rule80A], capacities)
    if Tag.PositionEffect in fields:
        choose(Tag.PositionEffect, fields[Tag.PositionEffect], _OPEN_CLOSE)
    if Tag.AttributedQuote in fields:
        attributions = _ATTRIBUTIONS if profile.attributes_orders else {"N": "N"}
        choose(Tag.AttributedQuote, fields[Tag.AttributedQuote], attributions)
    exec_inst = fields.get(Tag.ExecInst)
    if exec_inst is not None and _is_ignored(exec_inst, profile):
        fields = {tag: value for tag, value in fields.items() if tag != Tag.ExecInst}
        exec_inst = None
    prevention, level, group = _read_prevention(fields.get(Tag.PreventMemberMatch), profile)
    lifetime, display = fields.get(Tag.TimeInForce, "0"), fields.get(Tag.DisplayIndicator, "V")
    strategy = fields.get(Tag.RoutStrategy, "")
    handling = Handling(
        time_in_force=_term(Tag.TimeInForce, lifetime, _TIMES_IN_FORCE, profile),
        expire_ns=read_time(label(Tag.ExpireTime), fields[Tag.ExpireTime])
        if Tag.ExpireTime in fields
        else 0,
        peg=Peg.NONE if exec_inst is None else _term(Tag.ExecInst, exec_inst, _EXEC_INSTS, profile),
        peg_offset=read_amount(label(Tag.PegDifference), fields.get(Tag.PegDifference, "0")),
        display=_term(Tag.DisplayIndicator, display, _DISPLAYS, profile),
        display_range=read_count(label(Tag.DisplayRange), fields.get(Tag.DisplayRange, "0")),
        min_quantity=read_count(label(Tag.MinQty), fields.get(Tag.MinQty, "0")),
        routing=_read_routing(fields.get(Tag.RoutingInst, "R"), profile),
        max_remove_pct=read_count(label(Tag.MaxRemovePct), fields.get(Tag.MaxRemovePct, "0")),
        destination=_read_destination(fields, profile),
        strategy=strategy if strategy in profile.strategies else "",
        iso=exec_inst == "f",
        late=exec_inst == "r",
        prevention=prevention,
        prevention_level=level,
        prevention_group=group,
        firm=firm,
    )
    return Instructions(Echo(fields), handling)


def check_unchanged(order: ClientOrder, given: dict[int, str], profile: Profile) -> None:
    """A replace may repeat these fields, in any spelling, or leave them out. Raises Refusal."""
    check_modelled(given.get, tuple([tag for tag in given if FIELDS[tag].use is Use.REJECTED]))
    fields, handling = order.instructions.fields, order.terms.handling
    for tag, value in given.items():
        if value == fields.get(tag) or FIELDS[tag].use in (Use.LABEL, Use.REJECTED):
            continue
        try:
            new = read_instructions(fields | {tag: value}, profile, handling.firm)
            old = read_instructions(fields, profile, handling.firm)
            same = FIELDS[tag].use is Use.INSTRUCTION and new.handling == old.handling
        except Refusal:
            same = False
        if not same:
            raise Refusal(
                Reason.CHANGE_NOT_ALLOWED,
                f"a replace may not change {label(tag)}; cancel the order and send a new one",
            )


def _term(tag: int, code: str, terms: dict[str, Term], profile: Profile) -> Term:
    term = terms.get(code)
    if term is not None and term not in profile.lacks:
        return term
    return choose(
        tag, code, {key: each for key, each in terms.items() if each not in profile.lacks}
    )


def _is_ignored(exec_inst: str, profile: Profile) -> bool:
    defined = exec_inst in _EXEC_INSTS or exec_inst in _UNSERVED_EXEC_INSTS
    return not defined and len(exec_inst) == 1 and ENTRY_RULES[profile.year].ignores_exec_insts


def _read_routing(code: str, profile: Profile) -> Routing:
    return _term(Tag.RoutingInst, code[0] if code[1:] in ("D", "L") else code, _ROUTINGS, profile)


def _read_destination(fields: dict[int, str], profile: Profile) -> str:
    code, names = fields.get(Tag.ExDestination), profile.away_venues
    strategies = _DIRECTED | dict.fromkeys(profile.strategies, False)
    try:
        directed = choose(Tag.RoutStrategy, fields.get(Tag.RoutStrategy, "ROUT"), strategies)
    except FieldRefusal as refusal:
        # The one is no use without the other.
        refusal.remedies[-1] = {Tag.RoutStrategy: None, Tag.ExDestination: None}
        raise
    if not directed and code in (None, profile.venue):
        return ""
    undirected: Remedy = (
        {Tag.ExDestination: None, Tag.RoutStrategy: None} if directed else {Tag.ExDestination: None}
    )
    remedies: list[Remedy] = [undirected]
    if code is not None and (code in names or code in names.values()):
        if directed:
            return names.get(code, code)
        detail = "ExDestination(100) is only for an order whose RoutStrategy(9400) is DIRC"
        remedies.append({Tag.RoutStrategy: "DIRC"})
    else:
        detail = f"ExDestination(100) {quoted(code or '')} is not an away venue"
        if code is None:
            detail = "RoutStrategy(9400) DIRC has no ExDestination(100)"
        for letter in names:
            remedies.append({Tag.RoutStrategy: "DIRC", Tag.ExDestination: letter})
    raise FieldRefusal(detail, remedies)


def _read_prevention(code: str | None, profile: Profile) -> tuple[Prevention, str, str]:
    if code is None:
        return Prevention.NONE, "", ""
    modifiers = [letter for letter, each in _PREVENTIONS.items() if each not in profile.lacks]
    levels = ["F", "M", "X"] if profile.affiliates else ["F", "M"]
    match = _PREVENTION.fullmatch(code)
    if match is None or match[1] not in modifiers or match[2] not in levels:
        raise invalid(
            f"{label(Tag.PreventMemberMatch)} {quoted(code)} must be {listed(modifiers, 'or')}, "
            f"then {listed(levels, 'or')}, then optionally a letter or digit for the group"
        )
    return _PREVENTIONS[match[1]], match[2], match[3]
