"""Advice for a refused request. A remedy is tried on a copy of the order before it is offered."""

from collections.abc import Callable

from fixvenue_gateway.message import Layout, Message
from fixvenue_gateway.orders.fields import FIELDS, label
from fixvenue_gateway.orders.refusal import Refusal, Remedy


def advise_order(refusal: Refusal, order: Message, objection: Callable[[Message], str]) -> Refusal:
    """`objection` says why an order would be rejected, or nothing if it would be accepted."""
    if not refusal.remedies:
        return refusal
    objections = [objection(_changed(order, remedy)) for remedy in refusal.remedies]
    working = [each for each, why in zip(refusal.remedies, objections, strict=True) if not why]
    if working:
        return Refusal(refusal.reason, f"{refusal.detail}; {_words(working, order)}")
    first = _words(refusal.remedies[:1], order)
    return Refusal(refusal.reason, f"{refusal.detail}; {first}. Also: {objections[0]}")


def advise_amendment(refusal: Refusal, request: Message) -> Refusal:
    """What a cancel or replace leaves out, the order keeps. So that remedy needs no trial."""
    omissions = [remedy for remedy in refusal.remedies if not any(remedy.values())]
    if not omissions:
        return refusal
    return Refusal(refusal.reason, f"{refusal.detail}; {_words(omissions[:1], request)}")


def _changed(order: Message, remedy: Remedy) -> Message:
    given: Remedy = dict(order.pairs())
    fields = {tag: value for tag, value in (given | remedy).items() if value is not None}
    return Message(Layout(order.type, tuple(fields), set(), {}, None), tuple(fields.values()), 0)


def _words(remedies: list[Remedy], request: Message) -> str:
    """Such as `leave out A(1) and B(2); or send C(3) as X, Y or Z`."""
    endings: dict[str, list[str]] = {}  # remedies that differ in their last value share a clause
    for remedy in remedies:
        changes = {tag: value for tag, value in remedy.items() if value != request.get(tag)}
        omitted = [_with_members(tag, request) for tag in changes if changes[tag] is None]
        sent = [(f"send {label(tag)} as ", value) for tag, value in changes.items() if value]
        steps = [f"leave out {_listed(omitted, 'and')}"] if omitted else []
        steps += [words + value for words, value in sent[:-1]] + [words for words, _ in sent[-1:]]
        endings.setdefault(", and ".join(steps), []).extend([value for _, value in sent[-1:]])
    return "; or ".join([clause + _listed(values, "or") for clause, values in endings.items()])


def _with_members(tag: int, request: Message) -> str:
    members = [str(each) for each in FIELDS[tag].members if request.get(each) is not None]
    return f"{label(tag)} with its entries ({', '.join(members)})" if members else label(tag)


def _listed(words: list[str], conjunction: str) -> str:
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
