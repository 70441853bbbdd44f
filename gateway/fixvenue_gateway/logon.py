"""Decides whether a first message lets its connection in, and if not, says what to mend."""

from hmac import compare_digest
from typing import TYPE_CHECKING, Final

from fixvenue_gateway.codec import quoted
from fixvenue_gateway.message import Message
from fixvenue_gateway.session import HOUSE, Session

if TYPE_CHECKING:
    from fixvenue_gateway.gateway import Gateway

COMP_ID_LIMIT: Final = 64  # characters
HEARTBEAT_LIMIT_S: Final = 2**31 - 1


def refusal(gateway: "Gateway", logon: Message) -> str | None:
    if logon.type != "A":
        return f"the first message must be a Logon (35=A), not of type {quoted(logon.type)}"
    if logon.flaw is not None:
        return logon.flaw.text
    comp_id = logon.get(49) or ""
    return (
        _wrong_name(gateway, comp_id, logon.get(56) or "")
        or gateway.sending_time_problem(logon.get(52) or "")
        or wrong_terms(logon)
        or _wrong_password(gateway.session_config(comp_id).password, logon)
        or _unavailable(gateway, gateway.sessions.get(comp_id), logon)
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


def wrong_terms(logon: Message) -> str | None:
    if logon.get(98) != "0":
        return "EncryptMethod(98) must be 0; for encryption, set fix.tls_certificate"
    if int(logon.get(108) or 0) > HEARTBEAT_LIMIT_S:
        return f"HeartBtInt(108) must be at most {HEARTBEAT_LIMIT_S}"
    return None


def _wrong_name(gateway: "Gateway", sender: str, target: str) -> str | None:
    config = gateway.config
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
    given = logon.get(554) or logon.get(96)
    if given is None:
        return "this session needs its password, in Password(554) or RawData(96)"
    if not compare_digest(given.encode("latin-1"), password.encode()):
        return "the password is wrong"
    return None


def _unavailable(gateway: "Gateway", session: Session | None, logon: Message) -> str | None:
    if session is None:
        if gateway.is_full() and gateway.longest_idle() is None:
            return (
                f"all of the venue's {gateway.config.max_sessions} sessions are connected or have "
                "open orders: end one with DELETE /api/sessions/{comp_id}, "
                "or raise fix.max_sessions"
            )
        return None
    if session.connection is not None:
        return f"this session is already connected, from {session.connection.peer}"
    restarts = logon.get(141) == "Y" or session.config.reset_on_logon
    if logon.values[0] != session.begin_string and session.next_out > 1 and not restarts:
        return (
            f"this session's stored messages are in {session.begin_string}: "
            "to change version, log on with ResetSeqNumFlag(141)=Y"
        )
    return None
