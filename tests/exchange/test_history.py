"""The words for an order's steps. Each script's last line causes the ones that are listed."""

import pytest

from fixvenue_exchange.history import describe
from fixvenue_exchange.profiles import BZX
from tests.support.script import Player

PEG = "quote ARCA 9.90 10.10; buy a 100 peg=primary regular_hours min=50"
STORIES = {
    PEG: [
        "accepted: buy 100, primary peg, regular hours only, minimum 50",
        "posted 100 at 9.90, its pegged price",
    ],
    f"{PEG}; quote ARCA - 10.10": ["suspended: there is no quote to peg to"],
    f"{PEG}; quote ARCA - 10.10; quote ARCA 9.95 10.10": ["resumed at 9.95, its pegged price"],
    "buy a 100 10.00; cancel a; cancel a": [
        "cancel refused: too late: the order is done, or is IOC or FOK"
    ],
    "buy a 300 10.00 prevent=decrement; sell b 100 10.00 iso prevent=decrement": [
        "accepted: sell 100, limit 10.00, ISO",
        "reduced to 200: it would trade with its own firm",
        "cancelled: it would trade with its own firm",
    ],
    "buy a 100 10.00 super_aggressive; venue ARCA fill=50; quote ARCA 9.90 10.00": [
        "taken off the book to trade or route again: an away quote reached it",
        "routed 100 to ARCA at 10.00, the best away quote",
        "filled 50 at 10.00 on ARCA; 50 left",
        "50 came back unfilled from ARCA",
        "posted 50 at 10.00, its limit",
    ],
}


@pytest.mark.parametrize("script", STORIES)
def test_each_step_is_told(script):
    player = Player(BZX)
    player.transcript(script.split("; "))
    assert [describe(report) for report in player.reports] == STORIES[script]
