"""State that random games seldom carry across a restart. `Game` requires that nothing differs."""

import pytest

from fixvenue_exchange.profiles import BZX
from tests.support.game import Game

AWAY = "venue ARCA latency=500; quote ARCA 9.90 10.01; buy a 300 10.01"


@pytest.mark.parametrize(
    ("before", "after", "outcome"),
    [
        (f"{AWAY}; halt on; halt off", "wait 500", "a cancelled H"),
        (f"{AWAY} until=10:00:00.1; wait 200", "wait 300", "a cancelled X"),
        (f"{AWAY}; cancel a", "wait 500", "a cancelled at last"),
        (f"{AWAY}; replace a type=market", "wait 500", "a cancelled N"),
        ("buy a 100 10.00 until=11:00:00", "time 11:00:00", "a cancelled X"),
        ("quote ARCA 9.90 10.00; buy a 100 10.05 book_only", "quote ARCA - -", "a moves to 10.00"),
        ("quote ARCA 9.90 10.00; buy a 100 peg=market", "quote ARCA - -", "a suspended"),
        (
            "buy a 9000 9.95 floor=2000 range=1900; sell t 2000 9.95",
            "sell u 4000 9.95",
            "a shows",
        ),
    ],
)
def test_what_was_under_way_goes_on(before, after, outcome):
    game = Game(BZX, "wide", seed=1)
    for line in ["time 10:00:00", *before.split(";"), "restart", after]:
        game.play(line.strip())
    assert game.transcript[-1].strip().startswith(outcome)
