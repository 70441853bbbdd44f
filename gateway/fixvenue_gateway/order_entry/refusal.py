"""Saying no in FIX's terms: Text(58) is a letter, a colon and words that name the field."""

from typing import Final

from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_gateway.orders.requests import Refusal

# What the rulebook calls each term, and the field that carries it.
FIELD_NAMES: Final = {
    "cl_ord_id": "ClOrdID(11)",
    "orig_cl_ord_id": "OrigClOrdID(41)",
    "order_id": "OrderID(37)",
    "side": "Side(54)",
    "type": "OrdType(40)",
    "quantity": "OrderQty(38)",
    "limit": "Price(44)",
    "stop": "StopPx(99)",
    "max_floor": "MaxFloor(111)",
    "time_in_force": "TimeInForce(59)",
    "expire_time": "ExpireTime(126)",
    "peg": "ExecInst(18)",
    "iso": "ExecInst(18)",
    "late": "ExecInst(18)",
    "peg_offset": "PegDifference(211)",
    "display": "DisplayIndicator(9479)",
    "display_range": "DisplayRange(8020)",
    "min_quantity": "MinQty(110)",
    "routing": "RoutingInst(9303)",
    "max_remove_pct": "MaxRemovePct(9618)",
    "destination": "ExDestination(100)",
    "strategy": "RoutStrategy(9400)",
    "release_mpid": "RiskReset(7692)=F",
    "release_symbol": "RiskReset(7692)=S",
    "release_risk_group": "RiskReset(7692)=C",
}

Remedy = dict[int, str | None]  # new values by tag; None leaves the field out


class FieldRefusal(Refusal):
    """With changes to the fields that might mend the request, the mildest first."""

    def __init__(self, detail: str, remedies: list[Remedy]) -> None:
        super().__init__(Reason.INVALID, detail)
        self.remedies = remedies


def invalid(detail: str) -> Refusal:
    return Refusal(Reason.INVALID, detail)


def listed(words: list[str], conjunction: str) -> str:
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def name_fields(detail: str) -> str:
    """Puts field names into one of the rulebook's own texts."""
    return detail.format_map(FIELD_NAMES)


def reason_text(reason: Reason, detail: str = "") -> str:
    explanation = EXPLANATIONS[reason]
    return f"{explanation.letter}: {detail or explanation.words}"
