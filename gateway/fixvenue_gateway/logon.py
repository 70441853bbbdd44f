"""Decides whether a first message lets its connection in, and if not, says what to mend."""

from hmac import compare_digest

from fixvenue_gateway.codec import COMP_ID_LIMIT
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.dictionary import FIX42, FIX44
from fixvenue_gateway.faults import FaultKind, Faults
from fixvenue_gateway.message import Message
from fixvenue_gateway.orders.members import HOUSE
from fixvenue_gateway.protocol import wrong_terms
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.tags import MsgType, Tag


def refuse_logon(sessions: Sessions, logon: Message) -> str | None:
    """Why the connection may not log on, if there is a reason."""
    if (version := logon.values[0]) not in (FIX42, FIX44):
        return f"BeginString(8) must be {FIX42} or {FIX44}, not {quoted(version)}"
    if logon.type != MsgType.Logon:
        return f"the first message must be a Logon (35=A), not of type {quoted(logon.type)}"
    if logon.flaw is not None:
        return logon.flaw.text
    comp_id = logon.get(Tag.SenderCompID) or ""
    return (
        _wrong_name(sessions.config, comp_id, logon.get(Tag.TargetCompID) or "")
        or sessions.window.problem(logon.get(Tag.SendingTime) or "")
        or wrong_terms(logon)
        or _wrong_password(sessions.config.of_session(comp_id).password, logon)
        or _unavailable(sessions, comp_id, logon)
        or _barred(sessions.services.faults, comp_id)
    )


def explain_garbage(text: str, reason: str) -> str:
    """Names the usual mistakes of a first attempt."""
    if text.startswith("\x16\x03"):
        return "the client began a TLS handshake: set fix.tls_certificate, or turn its TLS off"
    if text.startswith(("GET ", "POST ", "HEAD ", "PUT ")):
        return "this is the FIX port: the control API is on the HTTP port"
    if text.startswith("8=FIX") and text[9:10] in ("|", "^"):
        return "fields must end with the byte SOH (0x01), not with | or ^A"
    return f"the first message is garbled: {reason}"


def _wrong_name(config: GatewayConfig, sender: str, target: str) -> str | None:
    if target != config.comp_id:
        return f"TargetCompID(56) must be {config.comp_id}, not {quoted(target)}"
    if sender == HOUSE:
        return f"SenderCompID(49) {HOUSE} is reserved for the venue's own orders"
    if len(sender) > COMP_ID_LIMIT or not (sender.isascii() and sender.isprintable()):
        return f"SenderCompID(49) must be at most {COMP_ID_LIMIT} printable ASCII characters"
    if config.listed and sender not in config.listed:
        return f"SenderCompID(49) {quoted(sender)} is unknown: add it to [[sessions]]"
    return None


def _wrong_password(password: str | None, logon: Message) -> str | None:
    if not password:
        return None
    given = logon.get(Tag.Password) or logon.get(Tag.RawData)
    if given is None:
        return "this session needs its password, in Password(554) or RawData(96)"
    if not compare_digest(given.encode("latin-1"), password.encode()):
        return "the password is wrong"
    return None


def _unavailable(sessions: Sessions, comp_id: str, logon: Message) -> str | None:
    session = sessions.by_comp_id.get(comp_id)
    if session is None:
        if sessions.is_full() and sessions.longest_idle() is None:
            return (
                f"all of the venue's {sessions.config.max_sessions} sessions are connected or "
                "have open orders: end one with DELETE /api/sessions/{comp_id}, "
                "or raise fix.max_sessions"
            )
        return None
    if session.protocol is not None:
        return f"this session is already connected, from {session.peer}"
    restarts = logon.get(Tag.ResetSeqNumFlag) == "Y" or session.config.reset_on_logon
    if logon.values[0] != session.begin_string and session.next_out > 1 and not restarts:
        return (
            f"this session's stored messages are in {session.begin_string}: "
            "to change version, log on with ResetSeqNumFlag(141)=Y"
        )
    return None


def _barred(faults: Faults, comp_id: str) -> str | None:
    fault = faults.strike(FaultKind.DISCONNECT, comp_id)
    return None if fault is None else f"disconnect fault {fault.id} is in force"
