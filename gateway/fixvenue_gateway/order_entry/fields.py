"""What the venue does with each field of an order, a cancel and a replace.

The table has every field of Cboe's FIX specifications for BZX, BYX and BZX Options, and each field
of plain FIX that changes how an order trades. None that does is accepted and then dropped.
"""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import Final, NamedTuple

from fixvenue_gateway.order_entry.refusal import FieldRefusal, Remedy
from fixvenue_gateway.tags import Tag


class Use(Enum):
    READ = auto()  # names the order or its instrument, or is a term that a replace can change
    INSTRUCTION = auto()  # honoured, and fixed for the order's life
    ECHOED = auto()  # fixed too, but means nothing to matching
    LABEL = auto()  # echoed as on the new order, whatever a replace says
    OWNERSHIP = auto()  # says whose it is, for clearing and purges; a replace ignores it
    IGNORED = auto()  # for clearing, billing or records
    REJECTED = auto()  # not modelled


class Field(NamedTuple):
    name: str
    use: Use
    harmless: tuple[str, ...] = ()  # the values of a rejected field that change no trade
    members: tuple[int, ...] = ()  # of the repeating group that it counts


FIELDS: Final = {
    11: Field("ClOrdID", Use.READ),
    37: Field("OrderID", Use.READ),
    41: Field("OrigClOrdID", Use.READ),
    97: Field("PossResend", Use.READ),
    55: Field("Symbol", Use.READ),
    65: Field("SymbolSfx", Use.READ),
    167: Field("SecurityType", Use.READ),
    200: Field("MaturityMonthYear", Use.READ),
    201: Field("PutOrCall", Use.READ),
    202: Field("StrikePrice", Use.READ),
    205: Field("MaturityDay", Use.READ),
    461: Field("CFICode", Use.READ),
    54: Field("Side", Use.READ),
    114: Field("LocateReqd", Use.READ),
    38: Field("OrderQty", Use.READ),
    40: Field("OrdType", Use.READ),
    44: Field("Price", Use.READ),
    99: Field("StopPx", Use.READ),
    111: Field("MaxFloor", Use.READ),
    9619: Field("CancelOrigOnReject", Use.READ),
    1: Field("Account", Use.ECHOED),
    47: Field("OrderCapacity", Use.ECHOED),
    528: Field("OrderCapacity", Use.ECHOED),
    77: Field("OpenClose", Use.ECHOED),
    22: Field("SecurityIDSource", Use.LABEL),
    48: Field("SecurityID", Use.LABEL),
    109: Field("ClientID", Use.LABEL),
    59: Field("TimeInForce", Use.INSTRUCTION),
    126: Field("ExpireTime", Use.INSTRUCTION),
    18: Field("ExecInst", Use.INSTRUCTION),
    211: Field("PegDifference", Use.INSTRUCTION),
    110: Field("MinQty", Use.INSTRUCTION),
    8020: Field("DisplayRange", Use.INSTRUCTION),
    9303: Field("RoutingInst", Use.INSTRUCTION),
    9618: Field("MaxRemovePct", Use.INSTRUCTION),
    9400: Field("RoutStrategy", Use.INSTRUCTION),
    100: Field("ExDestination", Use.INSTRUCTION),
    9479: Field("DisplayIndicator", Use.INSTRUCTION),
    7928: Field("PreventMemberMatch", Use.INSTRUCTION),
    9732: Field("AttributedQuote", Use.INSTRUCTION),
    115: Field("OnBehalfOfCompID", Use.OWNERSHIP),
    439: Field("ClearingFirm", Use.OWNERSHIP),
    440: Field("ClearingAccount", Use.OWNERSHIP),
    7692: Field("RiskReset", Use.OWNERSHIP),
    7699: Field("RiskGroupID", Use.OWNERSHIP),
    58: Field("Text", Use.IGNORED),
    60: Field("TransactTime", Use.IGNORED),
    5700: Field("LocateBroker", Use.IGNORED),
    7933: Field("RoutingFirmID", Use.IGNORED),
    9324: Field("ClearingOptionalData", Use.IGNORED),
    9465: Field("OrderOrigin", Use.IGNORED),
    21097: Field("FrequentTraderID", Use.IGNORED),
    22003: Field("ORS", Use.IGNORED),
    22021: Field("TerminalOperatorID", Use.IGNORED),
    22022: Field("AdditionalClientInfo", Use.IGNORED),
    # Cboe's, for stocks
    9622: Field("DiscretionAmount", Use.REJECTED, ("0",)),
    9416: Field("ExtendedExecInst", Use.REJECTED, ("N", "R")),  # R only earns a rebate
    25025: Field("StepUpAmount", Use.REJECTED, ("0",)),
    9355: Field("CrossTradeFlag", Use.REJECTED, ("0",)),
    25020: Field("CmcSessions", Use.REJECTED),
    9350: Field("RouteDeliveryMethod", Use.REJECTED, ("RTI",)),
    # Cboe's, for options
    423: Field("PriceType", Use.REJECTED, ("2",)),
    22017: Field("SessionEligibility", Use.REJECTED, ("R",)),
    1462: Field("TargetPartyID", Use.REJECTED),
    9370: Field("AuctionID", Use.REJECTED),
    22006: Field("Compression", Use.REJECTED, ("N",)),
    22303: Field("FloorRoutingInst", Use.REJECTED, ("E",)),
    22100: Field("FloorDestination", Use.REJECTED),
    20012: Field("Held", Use.REJECTED, ("Y",)),
    21010: Field("FLEXAuctionDuration", Use.REJECTED),
    21005: Field("FLEXHedgeExecInst", Use.REJECTED),
    21008: Field("FLEXPreFacilPrice", Use.REJECTED),
    22025: Field("ReferencePrice", Use.REJECTED),
    # Cboe's, which only a purge may have
    7700: Field("MassCancelInst", Use.REJECTED),
    7695: Field("MassCancelID", Use.REJECTED),
    25017: Field("MatchingUnit", Use.REJECTED, ("0",)),
    # Plain FIX
    388: Field("DiscretionInst", Use.REJECTED),
    389: Field("DiscretionOffset", Use.REJECTED, ("0",)),
    168: Field("EffectiveTime", Use.REJECTED),
    432: Field("ExpireDate", Use.REJECTED),
    152: Field("CashOrderQty", Use.REJECTED),
    210: Field("MaxShow", Use.REJECTED, ("0",)),
    386: Field("NoTradingSessions", Use.REJECTED, ("0",), (336, 625)),
    15: Field("Currency", Use.REJECTED, ("USD",)),
    63: Field("SettlmntTyp", Use.REJECTED, ("0",)),
    121: Field("ForexReq", Use.REJECTED, ("N",)),
    835: Field("PegMoveType", Use.REJECTED, ("0",)),
    836: Field("PegOffsetType", Use.REJECTED, ("0",)),
    837: Field("PegLimitType", Use.REJECTED, ("0",)),
    838: Field("PegRoundDirection", Use.REJECTED, ("2",)),
    840: Field("PegScope", Use.REJECTED, ("2",)),
    841: Field("DiscretionMoveType", Use.REJECTED),
    842: Field("DiscretionOffsetType", Use.REJECTED),
    843: Field("DiscretionLimitType", Use.REJECTED),
    844: Field("DiscretionRoundDirection", Use.REJECTED),
    846: Field("DiscretionScope", Use.REJECTED),
    847: Field("TargetStrategy", Use.REJECTED),
    848: Field("TargetStrategyParameters", Use.REJECTED),
    849: Field("ParticipationRate", Use.REJECTED),
    516: Field("OrderPercent", Use.REJECTED),
}
MASS_CANCEL_TAGS: Final = (7700, 7695, 25017)
_ZERO: Final = re.compile(r"-?[0.]+")


def tags_for(*uses: Use) -> tuple[int, ...]:
    return tuple(tag for tag, field in FIELDS.items() if field.use in uses)


REJECTED_TAGS: Final = tags_for(Use.REJECTED)


def label(tag: int) -> str:
    return f"{FIELDS[tag].name}({tag})"


def check_modelled(get: Callable[[int], str | None], tags: tuple[int, ...]) -> None:
    """Raises one Refusal for all of `tags` that ask for something, so one change mends them all."""
    asking = [tag for tag in tags if _asks(FIELDS[tag], get(tag))]
    if not asking:
        return
    without: Remedy = dict.fromkeys(asking)
    remedies = [without]
    if Tag.ExpireDate in asking:  # it goes with GTD, which needs an end
        expire_time = get(Tag.ExpireTime) or f"{get(Tag.ExpireDate)}-23:59:59"
        remedies += [
            without | {Tag.TimeInForce: "6", Tag.ExpireTime: expire_time},
            without | {Tag.TimeInForce: "0", Tag.ExpireTime: None},
        ]
    names = ", ".join(map(label, asking))
    verb = "asks" if len(asking) == 1 else "ask"
    detail = f"{names} {verb} for something that this venue does not support"
    raise FieldRefusal(detail, remedies)


def _asks(field: Field, value: str | None) -> bool:
    return value is not None and ("0" if _ZERO.fullmatch(value) else value) not in field.harmless
