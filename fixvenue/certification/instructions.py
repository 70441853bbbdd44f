"""Whether the request that a client sent is the one that its step asked for."""

from typing import Final

from fixvenue.client.message import Message
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.outcomes import same_value
from fixvenue.scenarios.runner import Request
from fixvenue_gateway.dictionary import FIX42, load_dictionary

_OWN_CHOICE: Final = (167, 200, 205, 77)  # there is more than one way to name a series
_UNSAID: Final = {59: "0", 9303: "R", 211: "0"}  # what leaving a tag out means
# Terms that would make it another order. Routing and sliding are the client's own business.
_UNWANTED: Final = {59: "0", 99: "0", 110: "0", 111: "0", 211: "0"}


def label(tag: int) -> str:
    return load_dictionary(FIX42, bats=True, options=True).label(tag)


def type_name(msg_type: str) -> str:
    known = load_dictionary(FIX42, bats=True, options=True).messages.get(msg_type)
    return known.name if known else f"MsgType {msg_type}"


def check_request(request: Request, sent: Message, first_id: str | None) -> None:
    """`first_id` is that of the order which the message names, if it names a known one."""
    if sent.type != request.msg_type:
        asked = type_name(request.msg_type)
        raise Failure(f"the client sent {type_name(sent.type)} where the step asked for {asked}")
    order = request.order
    if sent.type != "D" and first_id != order.first_cl_ord_id and sent.get(37) != order.order_id:
        tag = 11 if sent.type == "H" else 41
        given = sent.get(tag, "absent")
        raise Failure(f"wrong order: {label(tag)} is {given}, but the order is {order.cl_ord_id}")
    wanted = {tag: value for tag, value in request.fields.items() if tag not in _OWN_CHOICE}
    if sent.type == "D":
        wanted |= {tag: value for tag, value in _UNWANTED.items() if tag in sent.keys() - wanted}
    else:  # a term that stays as it was may be left out
        wanted = {t: v for t, v in wanted.items() if t in sent or order.fields.get(t) != v}
    if wrong := [tag for tag, value in wanted.items() if not _says(sent, tag, value)]:
        tag = wrong[0]
        raise Failure(
            f"wrong terms: {label(tag)} is {sent.get(tag, 'absent')}, "
            f"where the step asked for {request.fields.get(tag, 'none')}",
            [f"{label(tag)} = {request.fields.get(tag, '(absent)')}" for tag in wrong],
            [f"{label(tag)} = {sent.get(tag, '(absent)')}" for tag in wrong],
        )


def _says(sent: Message, tag: int, wanted: str) -> bool:
    given = sent.get(tag, _UNSAID.get(tag, ""))
    if tag in (126, 9303):  # more digits of the second, or a second letter, change nothing
        return given.startswith(wanted)
    if tag == 18:
        return set(given.split()) == set(wanted.split())
    return same_value(given, wanted)
