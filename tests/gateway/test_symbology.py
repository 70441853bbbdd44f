import pytest

from fixvenue_gateway.symbology import cboe_spelling, find_lookalike, find_ticker
from tests.support.reports import shown

SPELLINGS = {
    "BRK.B": ["BRK/B", "BRK B"],
    "BAC-B": ["BACpB", "BAC PRB", "BAC.PRB", "BAC.PR.B", "BAC$B", "BAC^B", "BAC-PB", "BAC/PB"],
    "BAC-P": ["BACpP", "BAC-PP"],
    "TY-": ["TYp", "TY PR", "TY.PR"],
    "AIG+": ["AIG.WS", "AIG/WS", "AIG WS", "AIG-WT"],
    "BAC+A": ["BAC.WS.A", "BAC/WS/A", "BAC WSA"],
    "GAB^": ["GABr", "GAB RT", "GAB.RT"],
    "AAC=": ["AAC.U", "AAC U", "AAC-UN"],
    "GE#": ["GEw", "GE WI"],
    "PSA-B*": ["PSApB/CL", "PSApB.CL", "PSA PRBCL"],
    "GAB^#": ["GABrw", "GAB RTWI"],
}


@pytest.mark.parametrize("cboe", SPELLINGS)
def test_every_spelling_finds_every_other(cboe):
    names = [cboe, *SPELLINGS[cboe]]
    for name in names:
        assert cboe_spelling(name) == cboe
        assert [find_ticker(name, {listed}) for listed in names] == names
        assert find_ticker(name, SPELLINGS.keys() - {cboe}) is None


def test_a_class_is_never_taken_for_a_preferred_or_the_common_stock():
    assert find_ticker("AGM-A", {"AGM", "AGM.A"}) is None
    assert find_ticker("AGM", {"AGM.A"}) is None
    assert find_lookalike("AGM-A", {"AGM", "AGM.A"}) == "AGM.A"


def test_orders_in_three_spellings_meet_and_each_is_answered_in_its_own(venue):
    venue.list_symbol("BAC-B")
    broker = venue.connect()
    broker.order("buy", 200, "BAC", "25", tags={65: "PRB"})
    broker.order("sell", 100, "BACpB", "25")
    venue.house_order("sell", 100, "BAC$B", "25")
    fills = [text for text in shown(broker.settle(), 150, 55, 65) if "150=0" not in text]
    assert sorted(fills) == ["150=1|55=BAC|65=PRB", "150=2|55=BACpB", "150=2|55=BAC|65=PRB"]
    assert len(venue.orders(symbol="BAC.PRB")) == 3
    assert venue.symbol("BAC^B").symbol == "BAC-B"


def test_listing_another_spelling_changes_the_listing_that_there_is(venue):
    venue.list_symbol("BAC.PRB")
    venue.list_symbol("BACpB", round_lot=10)
    assert venue.symbols("BAC") == ["BAC", "BAC.PRB"]
    assert venue.symbol("BAC-B").round_lot == 10


def test_a_class_written_with_a_hyphen_is_told_the_right_spelling(venue):
    venue.list_symbol("BRK.B")
    broker = venue.connect()
    broker.order("buy", 100, "BRK-B", "25")
    (rejected,) = broker.settle()
    assert "is not listed; BRK.B is" in rejected[58]
