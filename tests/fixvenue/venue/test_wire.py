"""What may cross the link, and that the link is the only way across."""

import ast
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from fixvenue.venue import wire
from fixvenue.venue.wire import SLOTTED, wire_codec
from fixvenue_exchange import commands, events, reports
from fixvenue_exchange.link.peers import COMMAND, NOTICE, REPORTS
from fixvenue_exchange.link.values import Query, UnitNotice
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_exchange.timetable import Phase
from tests.support.checkout import ROOT


def test_the_table_has_every_field_of_the_classes_that_are_written_by_hand():
    slots = {}
    for name in ("commands", "events", "reports", "terms"):
        tree = ast.parse((ROOT / f"exchange/fixvenue_exchange/{name}.py").read_text())
        for node in (node for node in tree.body if isinstance(node, ast.ClassDef)):
            own = [each.value for each in node.body if ast.unparse(each).startswith("__slots__")]
            slots[node.name] = ast.literal_eval(own[0]) if own else ()
    for kind, names in SLOTTED.items():
        declared = {slot for base in kind.__mro__[:-1] for slot in slots[base.__name__]}
        assert set(" ".join(names).split()) == declared, kind


SAMPLES = {
    "side": Side.SHORT,
    "type": OrderType.STOP_LIMIT,
    "kind": reports.Kind.FILLED,
    "reason": Reason.SLID,
    "liquidity": reports.Liquidity.ROUTED,
    "phase": Phase.REGULAR,
    "handling": Handling(firm="FIRM", min_quantity=7),
    **dict.fromkeys(["cancel_if_refused", "restricted", "quoting"], True),
    "halted": False,
    **{name: name for name in ("request", "venue", "contra")},
}


def filled_in(kind):
    """As the general codec builds it, with a different value in every field."""
    inner = {"terms": Terms, "market": events.MarketState}
    parts = [
        filled_in(inner[name]) if name in inner else SAMPLES.get(name, 100 + place)
        for place, name in enumerate(" ".join(SLOTTED[kind]).split())
    ]
    return wire._forms()[kind][1](parts)


def test_the_order_paths_fast_form_keeps_every_field():
    kinds = [commands.Enter, commands.Cancel, commands.Replace]
    told = [filled_in(kind) for kind in (reports.OrderUpdate, reports.Fill, reports.Placed)]
    items = [(COMMAND, "ZVZZT", filled_in(kind)) for kind in kinds]
    items += [(COMMAND, "ZVZZT", commands.Replace(1, "R")), (REPORTS, [told[0], *told])]
    text = wire_codec().encode(items)
    assert "OrderUpdate" not in text
    assert wire._to_json(wire_codec().decode(text)) == wire._to_json(items)


def test_every_query_answer_and_notice_can_cross():
    """One that could not would stop its unit's stream for good."""
    import_module("fixvenue.venue.venue")
    known, seen, waiting = wire._forms(), set(), [Query, UnitNotice]
    while waiting:
        kind = waiting.pop()
        waiting += get_args(kind)
        if not isinstance(kind, type) or kind in seen or not kind.__module__.startswith("fixvenue"):
            continue
        seen.add(kind)
        waiting += getattr(kind, "__orig_bases__", ())
        if issubclass(kind, Query | UnitNotice):
            waiting += kind.__subclasses__()
        if issubclass(kind, BaseModel):
            waiting += [field.annotation for field in kind.model_fields.values()]
        elif is_dataclass(kind):
            waiting += [field.type for field in fields(kind)]
    assert len(seen) > 50
    assert {kind for kind in seen if kind not in known} == {events.Event}  # only a base


def test_a_live_order_cannot_cross():
    order = Order(1, Terms(Side.BUY, OrderType.LIMIT, 100, 10, 0, 0, Handling()), 1)
    with pytest.raises(TypeError, match="not a value that may cross"):
        wire_codec().encode([(NOTICE, order)])


def test_nothing_outside_a_unit_runs_its_engines():
    outside = ["gateway", "fixvenue/api", "fixvenue/certification", "fixvenue/venue"]
    files = [file for folder in outside for file in Path(ROOT, folder).rglob("*.py")]
    assert files
    assert [file for file in files if re.search(r"\.(drain|activate)\(", file.read_text())] == []
