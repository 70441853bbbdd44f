"""Whether the request that a client sent is the one that its step asked for."""

import re
from typing import Final

from fixvenue.client.message import Message
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.outcomes import same_value
from fixvenue.scenarios.runner import Request
from fixvenue_exchange.symbols.osi import split_osi
from fixvenue_gateway.dictionary import FIX42, FIX44, load_dictionary

_OWN_CHOICE: Final = (55, 167, 200, 201, 202, 205, 77)  # an instrument has many spellings
_UNSAID: Final = {59: "0", 9303: "R", 211: "0"}  # what leaving a tag out means
# Terms that would make it another order. Routing and sliding are the client's own business.
_UNWANTED: Final = {18: "", 59: "0", 99: "0", 110: "0", 111: "0", 211: "0", 8020: "0"}
_HIDING: Final = ("I", "r")  # of DisplayIndicator(9479)
_PURGE_DEFAULTS: Final = " MN"  # of MassCancelInst(7700)
_RIGHTS: Final = {"0": "P", "1": "C"}


def label(tag: int) -> str:
    return load_dictionary(FIX42, bats=True, options=True).label(tag)


def type_name(msg_type: str) -> str:
    for version in (FIX42, FIX44):
        if known := load_dictionary(version, bats=True, options=True).messages.get(msg_type):
            return known.name
    return f"MsgType {msg_type}"


def check_request(request: Request, sent: Message, first_id: str | None) -> None:
    """`first_id` is that of the order which the message names, if it names a known one."""
    if sent.type != request.msg_type:
        asked = type_name(request.msg_type)
        raise Failure(f"the client sent {type_name(sent.type)} where the step asked for {asked}")
    if request.is_purge:
        _check_purge(request, sent)
        return
    if sent.type == "F" and 7700 in sent:
        raise _wrong_terms(request, sent, [7700])
    order = request.order
    if sent.type != "D" and first_id != order.first_cl_ord_id and sent.get(37) != order.order_id:
        tag = 11 if sent.type == "H" else 41
        given = sent.get(tag, "absent")
        raise Failure(f"wrong order: {label(tag)} is {given}, but the order is {order.cl_ord_id}")
    _check_instrument(request, sent)
    wanted = {tag: value for tag, value in request.fields.items() if tag not in _OWN_CHOICE}
    if sent.type != "D":  # a term that stays as it was may be left out
        wanted = {t: v for t, v in wanted.items() if t in sent or order.fields.get(t) != v}
    if sent.type in ("D", "G"):
        wanted |= {tag: value for tag, value in _UNWANTED.items() if tag in sent.keys() - wanted}
        if sent.get(9479) in _HIDING and 18 not in wanted:  # a peg is hidden anyway
            wanted.setdefault(9479, "")
    if wrong := [tag for tag, value in wanted.items() if not _says(sent, tag, value)]:
        raise _wrong_terms(request, sent, wrong)


def _check_purge(request: Request, sent: Message) -> None:
    """Its id is the client's own choice. A symbol or risk group would narrow it."""
    wanted = {tag: request.fields.get(tag, "") for tag in (7700, 7699)}
    wanted |= {115: request.fields[115]} if 115 in request.fields else {}
    wanted |= {} if 55 in request.fields else {55: ""}
    if wrong := [tag for tag, value in wanted.items() if not _says(sent, tag, value)]:
        raise _wrong_terms(request, sent, wrong)
    _check_instrument(request, sent)


def _wrong_terms(request: Request, sent: Message, wrong: list[int]) -> Failure:
    tag = wrong[0]
    return Failure(
        f"wrong terms: {label(tag)} is {sent.get(tag, 'absent')}, "
        f"where the step asked for {request.fields.get(tag, 'none')}",
        [f"{label(tag)} = {request.fields.get(tag, '(absent)')}" for tag in wrong],
        [f"{label(tag)} = {sent.get(tag, '(absent)')}" for tag in wrong],
    )


def _check_instrument(request: Request, sent: Message) -> None:
    """A request that names an order need not name all of it."""
    wanted, given = _instrument(Message(list(request.fields.items()))), _instrument(sent)
    is_needed = sent.type == "D" or request.is_purge
    wrong = [
        tag
        for tag, value in wanted.items()
        if not same_value(given.get(tag), value) and (tag in given or is_needed)
    ]
    if wrong:
        raise _wrong_terms(request, Message(list(given.items())), wrong)


def _instrument(message: Message) -> dict[int, str]:
    """In FIX 4.2's tags, however the message spells it."""
    if osi := split_osi(message.get(55, "")):
        root, expiry, right, strike = osi
        expiry, strike = f"20{expiry}", f"{int(strike) / 1000}"
    else:
        root, strike = message.get(55, "") + message.get(65, ""), message.get(202, "")
        day = message[205].zfill(2) if 205 in message else ""
        expiry = message.get(541) or (message.get(200, "") + day)
        right = _RIGHTS.get(message.get(201, "")) or message.get(461, "")[1:2]
    codes = {letter: code for code, letter in _RIGHTS.items()}
    parts = {
        55: re.sub("[ ./-]", "", root).upper(),
        200: expiry[:6],
        205: expiry[6:8],
        201: codes.get(right, ""),
        202: strike,
    }
    return {tag: value for tag, value in parts.items() if value}


def _says(sent: Message, tag: int, wanted: str) -> bool:
    given = sent.get(tag, _UNSAID.get(tag, ""))
    if tag in (126, 9303):  # more digits of the second, or a second letter, change nothing
        return given.startswith(wanted)
    if tag == 7700:  # its last letters may be left to their defaults
        return given + _PURGE_DEFAULTS[len(given) :] == wanted
    if tag == 7692:
        return set(given) >= set(wanted)
    if tag == 18:
        return set(given.split()) == set(wanted.split())
    return same_value(given, wanted)
