"""The fields of an order that no replace can change: what they mean, and how reports echo them."""

import re
from typing import Final

from exchange.profiles import Profile
from exchange.reasons import Reason
from exchange.terms import Display, Handling, Peg, Prevention, Routing, TimeInForce
from gateway.codec import quoted
from gateway.orders.refusal import Refusal, invalid
from gateway.orders.values import choose, read_amount, read_count, read_time

_SERVED: Final = {
    1: "Account(1)",
    47: "OrderCapacity(47)",
    528: "OrderCapacity(528)",
    77: "OpenClose(77)",
    59: "TimeInForce(59)",
    126: "ExpireTime(126)",
    18: "ExecInst(18)",
    211: "PegDifference(211)",
    110: "MinQty(110)",
    8020: "DisplayRange(8020)",
    9303: "RoutingInst(9303)",
    9618: "MaxRemovePct(9618)",
    9400: "RoutStrategy(9400)",
    100: "ExDestination(100)",
    9479: "DisplayIndicator(9479)",
    7928: "PreventMemberMatch(7928)",
}
# Instructions that the venue does not model, each with the one value that asks for nothing.
_NOT_SERVED: Final = {
    9622: ("DiscretionAmount(9622)", "0"),
    388: ("DiscretionInst(388)", ""),
    389: ("DiscretionOffset(389)", "0"),
    168: ("EffectiveTime(168)", ""),
    432: ("ExpireDate(432)", ""),
    152: ("CashOrderQty(152)", ""),
    210: ("MaxShow(210)", "0"),
    386: ("NoTradingSessions(386)", "0"),
    15: ("Currency(15)", "USD"),
    63: ("SettlmntTyp(63)", "0"),
    835: ("PegMoveType(835)", "0"),
    836: ("PegOffsetType(836)", "0"),
    837: ("PegLimitType(837)", "0"),
    838: ("PegRoundDirection(838)", "2"),
    840: ("PegScope(840)", "2"),
    841: ("DiscretionMoveType(841)", ""),
    842: ("DiscretionOffsetType(842)", ""),
    843: ("DiscretionLimitType(843)", ""),
    844: ("DiscretionRoundDirection(844)", ""),
    846: ("DiscretionScope(846)", ""),
    847: ("TargetStrategy(847)", ""),
    849: ("ParticipationRate(849)", ""),
    516: ("OrderPercent(516)", ""),
    423: ("PriceType(423)", "2"),
    121: ("ForexReq(121)", "N"),
}
INSTRUCTION_TAGS: Final = (*_SERVED, *_NOT_SERVED)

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
_ZERO: Final = re.compile(r"-?[0.]+")
_EQUITY_CAPACITIES: Final = {code: code for code in "APR"}
_OPTIONS_CAPACITIES: Final = {code: code for code in "CFMUNBJ"}
_OPEN_CLOSE: Final = {code: code for code in "OCN"}

_PASSED_THROUGH: Final = (1, 47, 528, 77)  # they mean nothing to matching
_STANDARD_ECHO: Final = (1, 77, 59, 126, 18, 211, 110)
_VENUE_ECHO: Final = (8020, 9303, 9618, 9400, 100, 9479, 7928)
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
    _refuse_what_is_not_served(fields)
    if 47 in fields:
        capacities = _OPTIONS_CAPACITIES if profile.lists_series else _EQUITY_CAPACITIES
        choose(_SERVED[47], fields[47], capacities)
    if 77 in fields:
        choose(_SERVED[77], fields[77], _OPEN_CLOSE)
    exec_inst = fields.get(18)
    prevention, level, group = _read_prevention(fields.get(7928))
    handling = Handling(
        time_in_force=choose(_SERVED[59], fields.get(59, "0"), _TIMES_IN_FORCE),
        expire_ns=read_time(_SERVED[126], fields[126]) if 126 in fields else 0,
        peg=Peg.NONE if exec_inst is None else choose(_SERVED[18], exec_inst, _EXEC_INSTS),
        peg_offset=read_amount(_SERVED[211], fields.get(211, "0")),
        display=choose(_SERVED[9479], fields.get(9479, "V"), _DISPLAYS),
        display_range=read_count(_SERVED[8020], fields.get(8020, "0")),
        min_quantity=read_count(_SERVED[110], fields.get(110, "0")),
        routing=_read_routing(fields.get(9303, "R")),
        max_remove_pct=read_count(_SERVED[9618], fields.get(9618, "0")),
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
    _refuse_what_is_not_served(given)
    for tag, value in given.items():
        if value == old.fields.get(tag) or tag not in _SERVED:
            continue
        try:
            new = read_instructions(old.fields | {tag: value}, profile, old.handling.firm)
            same = tag not in _PASSED_THROUGH and new.handling == old.handling
        except Refusal:
            same = False
        if not same:
            raise Refusal(
                Reason.CHANGE_NOT_ALLOWED,
                f"a replace may not change {_SERVED[tag]}; cancel the order and send a new one",
            )


def _refuse_what_is_not_served(fields: dict[int, str]) -> None:
    for tag, value in fields.items():
        if tag in _NOT_SERVED:
            name, harmless = _NOT_SERVED[tag]
            if value != harmless and not (harmless == "0" and _ZERO.fullmatch(value)):
                remedy = f"send {harmless} or leave it out" if harmless else "leave it out"
                raise invalid(f"{name} asks for something that this venue does not do; {remedy}")


def _read_routing(code: str) -> Routing:
    return choose(_SERVED[9303], code[0] if code[1:] in ("D", "L") else code, _ROUTINGS)


def _read_destination(fields: dict[int, str], profile: Profile) -> str:
    code = fields.get(100)
    if not choose(_SERVED[9400], fields.get(9400, "ROUT"), _DIRECTED):
        if code is not None and code != profile.venue:
            raise invalid("ExDestination(100) needs RoutStrategy(9400) DIRC")
        return ""
    if code is None:
        raise invalid("RoutStrategy(9400) DIRC needs ExDestination(100)")
    names = profile.away_venues
    return code if code in names.values() else choose(_SERVED[100], code, names)


def _read_prevention(code: str | None) -> tuple[Prevention, str, str]:
    if code is None:
        return Prevention.NONE, "", ""
    match = _PREVENTION.fullmatch(code)
    if match is None:
        raise invalid(
            f"{_SERVED[7928]} {quoted(code)} must be N, O, B, S or D, then F or M, "
            "then perhaps a letter or digit for the group"
        )
    return _PREVENTIONS[match[1]], match[2], match[3]
