from xml.etree import ElementTree

import pytest

from fixvenue_gateway.dictionary import load_dictionary
from fixvenue_gateway.quickfix_xml import to_xml
from tests.support.quickfix_client import stock_dictionary


def members(node, components, path=()):
    for child in node:
        if child.tag == "component":
            yield from members(components[child.get("name")], components, path)
        else:
            yield (*path, child.get("name"))
            yield from members(child, components, (*path, child.get("name")))


def facts(root):
    components = {each.get("name"): each for each in root.find("components")}
    layouts = {
        each.get("msgtype"): set(members(each, components)) for each in root.find("messages")
    }
    fields = {
        (each.get("number"), each.get("name"), each.get("type")) for each in root.find("fields")
    }
    return layouts, fields


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_the_tables_hold_all_that_the_standard_does(version):
    layouts, fields = facts(ElementTree.fromstring(to_xml(load_dictionary(version))))
    stock_layouts, stock_fields = facts(ElementTree.parse(stock_dictionary(version)).getroot())
    assert fields > stock_fields
    only_44 = {"q", "r", "x", "y", "AF"} if version == "FIX.4.4" else set()
    assert set(layouts) == set("01234589ADFGHVWXYcdefghj") | only_44
    for msg_type, layout in layouts.items():
        assert layout >= stock_layouts[msg_type]
    only_after_a_purge = {("MassCancelID",), ("CancelledOrderCount",)}
    assert layouts["8"] == stock_layouts["8"] | only_after_a_purge


def test_the_dialect_and_the_profile_add_to_it():
    plain = load_dictionary("FIX.4.2")
    full = load_dictionary("FIX.4.2", bats=True, options=True)
    for tables, added in ((plain, False), (full, True)):
        assert ("UCC" in tables.messages) is added
        assert (9730 in tables.messages["8"].members) is added
        assert ("6" in tables.fields[378].values) is added
        assert ("N" in tables.fields[77].values) is added
        assert tables.messages["D"].members[47].required is added
