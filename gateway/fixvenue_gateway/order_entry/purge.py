"""Serves Cboe's Purge Request: an OrderCancelRequest that has MassCancelInst(7700)."""

import re
from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.config import EntryRules
from fixvenue_gateway.message import Message
from fixvenue_gateway.order_entry.fields import check_modelled
from fixvenue_gateway.order_entry.instruments import find_listing
from fixvenue_gateway.order_entry.ownership import read_risk_group
from fixvenue_gateway.order_entry.refusal import invalid, reason_text
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.mass import Purge
from fixvenue_gateway.orders.members import Member
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.session import Session
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

RISK_GROUPS_LIMIT: Final = 10  # in one purge

_INSTRUCTION: Final = re.compile("[AF]([MSB][NL]?)?")


def is_purge(session: Session, message: Message) -> bool:
    """Where purges are not allowed, one that names an order is refused as a cancel of it."""
    if message.get(Tag.MassCancelInst) is None or message.type != MsgType.OrderCancelRequest:
        return False
    names_order = message.get(Tag.OrigClOrdID) or message.get(Tag.OrderID)
    return session.config.purge or not (names_order and message.get(Tag.ClOrdID))


def serve_purge(
    session: Session, message: Message, member: Member, manager: OrderManager, rules: EntryRules
) -> Steps:
    yield BARRIER
    cl_ord_id, link = message.get(Tag.ClOrdID), manager.link
    if cl_ord_id is not None:
        if message.get(Tag.PossResend) == "Y" and manager.has_seen(member, cl_ord_id, None):
            return
        member.note_stray(cl_ord_id, link.now_ns())
    try:
        if not session.config.purge:
            raise Refusal(Reason.NOT_PERMITTED, "a purge needs the session setting purge = true")
        request = _read_purge(message, link, rules)
        yield from manager.purge(member.firm, request)
    except Refusal as refusal:
        body = _rejection(message, refusal) + _ending(session, message, link)
        session.send(MsgType.OrderCancelReject, body, message.reply_header)
        return
    if _wants_summary(message):
        body = _summary(session, message, request) + _ending(session, message, link)
        session.send(MsgType.ExecutionReport, body, message.reply_header)


def _read_purge(message: Message, link: Link, rules: EntryRules) -> Purge:
    code, request = message.get(Tag.MassCancelInst) or "", Purge()
    if not _INSTRUCTION.fullmatch(code):
        raise invalid(
            f"MassCancelInst(7700) {quoted(code)} must be A or F, then optionally M, S or B, "
            "then optionally N or L"
        )
    check_modelled(message.get, (Tag.MatchingUnit,))
    request.reports_each, request.locks_out = code[1:2] != "S", code[2:] == "L"
    if code[0] == "F":
        request.mpid = message.get(Tag.OnBehalfOfCompID)
        if request.mpid is None:
            raise invalid("MassCancelInst(7700) F needs the MPID, in OnBehalfOfCompID(115)")
    elif request.locks_out:
        raise invalid("a lockout needs MassCancelInst(7700) to begin with F, and an MPID")
    if _wants_summary(message) and message.get(Tag.MassCancelID) is None:
        raise invalid("MassCancelInst(7700) asks for a summary, which needs MassCancelID(7695)")
    groups = [text for tag, text in message.pairs() if tag == Tag.RiskGroupID]
    if len(groups) > RISK_GROUPS_LIMIT:
        raise invalid(f"a purge may have at most {RISK_GROUPS_LIMIT} of RiskGroupID(7699)")
    request.risk_groups = [read_risk_group(text, rules) for text in groups]
    if message.get(Tag.Symbol) is not None or message.get(Tag.SymbolSfx) is not None:
        if groups:
            raise invalid("a purge may have Symbol(55) or RiskGroupID(7699), but not both")
        request.symbol = find_listing(message.get, link).symbol
    return request


def _wants_summary(message: Message) -> bool:
    return (message.get(Tag.MassCancelInst) or "")[1:2] in ("S", "B")


def _summary(session: Session, message: Message, request: Purge) -> str:
    """With stand-ins for the fields that FIX requires of every ExecutionReport."""
    cl_ord_id = message.get(Tag.ClOrdID)
    return (
        "37=NONE\x01"
        + ("" if cl_ord_id is None else f"11={cl_ord_id}\x01")
        + ("17=0\x01" if session.fix44 else "17=0\x0120=3\x01")
        + f"150=M\x0139=4\x0155={message.get(Tag.Symbol) or '[N/A]'}\x0154=7\x01"
        f"151=0\x0114=0\x016=0\x017696={request.cancelled}\x01"
    )


def _rejection(message: Message, refusal: Refusal) -> str:
    return (
        f"37=NONE\x0111={message.get(Tag.ClOrdID) or 'NONE'}\x0141=NONE\x0139=8\x01434=1\x01"
        f"102=2\x0158={reason_text(refusal.reason, refusal.detail)}\x01"
    )


def _ending(session: Session, message: Message, link: Link) -> str:
    purge_id = message.get(Tag.MassCancelID)
    time = f"60={session.timestamp(link.now_ns())}\x01"
    return time if purge_id is None else f"{time}7695={purge_id}\x01"
