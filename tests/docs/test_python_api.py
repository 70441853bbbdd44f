"""The signatures in the manual are those of the code."""

import inspect
import re

import pytest

import fixvenue
from tests.support.manual import code_spans

PAGES = {
    "LocalVenue": "docs/python.md",
    "Control": "docs/python.md",
    "FixClient": "docs/python.md",
    "FeedReader": "docs/market-data.md",
    "decode_pitch": "docs/market-data.md",
}


def signature(name, function):
    """As the manual writes it: no `self`, no types of parameters, and no `-> None`."""
    found = inspect.signature(function)
    kept = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    parameters = inspect.Signature([each for each in kept if each.name != "self"])
    returns = re.sub(r"\w+\.", "", inspect.formatannotation(found.return_annotation))
    return f"{name}{parameters}".replace("'", '"') + f" -> {returns}" * (returns != "None")


def signatures(name):
    public = getattr(fixvenue, name)
    if not inspect.isclass(public):
        return {signature(name, public)}
    methods = inspect.getmembers(public, inspect.isfunction)
    own = {signature(*method) for method in methods if not method[0].startswith("_")}
    return own | {signature(name, public.__init__)}


@pytest.mark.parametrize("page", sorted(set(PAGES.values())))
def test_a_page_has_every_signature_and_no_stale_one(page):
    wanted = set().union(*(signatures(name) for name in PAGES if PAGES[name] == page))
    shown = {span for span in code_spans(page) if re.match(r"\w+\(", span)}
    assert shown == wanted
