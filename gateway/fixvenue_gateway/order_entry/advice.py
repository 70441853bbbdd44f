"""Advice for a refused request. A remedy is tried on a copy of the order before it is offered."""

from collections.abc import Callable, Generator
from typing import Any

from fixvenue_exchange.link.queries import CheckOrders
from fixvenue_exchange.link.values import Query
from fixvenue_exchange.reasons import EXPLANATIONS
from fixvenue_gateway.order_entry.fields import FIELDS, label
from fixvenue_gateway.order_entry.refusal import FieldRefusal, Remedy, listed, name_fields
from fixvenue_gateway.orders.requests import NewOrder, Refusal

Fields = dict[int, str]


def advise_order(
    refusal: Refusal, order: Fields, read: Callable[[Fields], NewOrder]
) -> Generator[Query[Any], Any, Refusal]:
    """Steps that give the refusal with its advice. `read` raises Refusal for bad fields."""
    if not isinstance(refusal, FieldRefusal):
        return refusal
    remedies = refusal.remedies
    objections: dict[int, str] = {}
    trials: dict[int, NewOrder] = {}
    for index, remedy in enumerate(remedies):
        changed: Remedy = {**order, **remedy}
        try:
            trials[index] = read({tag: text for tag, text in changed.items() if text is not None})
        except Refusal as objection:
            objections[index] = objection.detail
    violations = yield CheckOrders(tuple((each.symbol, each.terms) for each in trials.values()))
    for index, violation in zip(trials, violations, strict=True):
        if violation is not None:
            words = EXPLANATIONS[violation.reason].words
            objections[index] = name_fields(violation.detail) or words
    if working := [remedy for index, remedy in enumerate(remedies) if index not in objections]:
        return Refusal(refusal.reason, f"{refusal.detail}; {_words(working, order)}")
    first = _words(remedies[:1], order)
    return Refusal(refusal.reason, f"{refusal.detail}; {first}. Also: {objections[0]}")


def advise_amendment(refusal: FieldRefusal, request: Fields) -> Refusal:
    """What a cancel or replace leaves out, the order keeps. So that remedy needs no trial."""
    omissions = [remedy for remedy in refusal.remedies if not any(remedy.values())]
    if not omissions:
        return refusal
    return Refusal(refusal.reason, f"{refusal.detail}; {_words(omissions[:1], request)}")


def _words(remedies: list[Remedy], request: Fields) -> str:
    """Such as `leave out A(1) and B(2); or send C(3) as X, Y or Z`."""
    endings: dict[str, list[str]] = {}  # remedies that differ in their last value share a clause
    for remedy in remedies:
        changes = {tag: value for tag, value in remedy.items() if value != request.get(tag)}
        omitted = [_with_members(tag, request) for tag in changes if changes[tag] is None]
        sent = [(f"send {label(tag)} as ", value) for tag, value in changes.items() if value]
        steps = [f"leave out {listed(omitted, 'and')}"] if omitted else []
        steps += [words + value for words, value in sent[:-1]] + [words for words, _ in sent[-1:]]
        endings.setdefault(", and ".join(steps), []).extend([value for _, value in sent[-1:]])
    return "; or ".join([clause + listed(values, "or") for clause, values in endings.items()])


def _with_members(tag: int, request: Fields) -> str:
    members = [str(each) for each in FIELDS[tag].members if request.get(each) is not None]
    return f"{label(tag)} with its entries ({', '.join(members)})" if members else label(tag)
