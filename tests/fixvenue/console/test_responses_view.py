import pytest

from tests.support.reports import shown

pytestmark = pytest.mark.browser


def test_a_rule_is_added_used_and_removed(console, venue):
    console.press("r")
    console.submit("response", "Add rule", steps="fil 100")
    console.sees("form[name='response']", '"fil 100" is not a step')
    steps = "fill 25% at 9.99; cancel <b>no more</b>"
    console.submit("response", "Add rule", steps=steps, symbol="zv*", quantity="100 to 500")
    broker = venue.connect()
    console.sees("#response-list", "order: symbol ZV*, quantity 100 to 500")
    broker.order("buy", 400, "ZVZZT", "10.00")
    assert shown(broker.settle()[1:], 32, 58) == ["32=100", "32=0|58=A: <b>no more</b>"]
    words = 'fill 25% at 9.99; cancel "<b>no more</b>"'
    console.until(lambda: console.rows("#response-list")[0][2:4], [words, "1"])
    console.find("#response-list button").click()
    console.sees("#response-list", "No rules")
    assert venue.responses() == []
