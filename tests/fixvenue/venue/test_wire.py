"""What may cross the link, and that the link is the only way across."""

import ast
import re
from pathlib import Path

import pytest

from fixvenue.venue.wire import SLOTTED, WireCodec
from fixvenue_exchange.order import Order
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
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


def test_a_live_order_cannot_cross():
    order = Order(1, Terms(Side.BUY, OrderType.LIMIT, 100, 10, 0, 0, Handling()), 1)
    with pytest.raises(TypeError, match="not a value that may cross"):
        WireCodec().encode([order])


def test_nothing_outside_a_unit_runs_its_engines():
    outside = ["gateway", "fixvenue/api", "fixvenue/certification", "fixvenue/venue"]
    files = [file for folder in outside for file in Path(ROOT, folder).rglob("*.py")]
    assert files
    assert [file for file in files if re.search(r"\.(drain|activate)\(", file.read_text())] == []
