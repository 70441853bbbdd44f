"""Every order type against every market change, under an independent referee.

FIXVENUE_EFFORT=100 runs a hundred times as many games. A failure prints its script, which
`tests.support.script.check` can replay.
"""

import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from fixvenue_exchange.profiles import BZX
from tests.support.game import VENUES, game_on
from tests.support.invariants import Foul
from tests.support.referee import Referee
from tests.support.script import Player, at

EFFORT = int(os.environ.get("FIXVENUE_EFFORT", "1"))
SEEDS = st.integers(0, 2**32)


class VenueMachine(RuleBasedStateMachine):
    """Each rule draws a line of its own kind; `Game.play` holds the invariants after it."""

    def __init__(self, venue):
        super().__init__()
        self.venue = venue

    @initialize(seed=SEEDS)
    def open(self, seed):
        self.game = game_on(self.venue, seed)

    def draw(self, kind, seed):
        generator = self.game.generator
        generator.rng.seed(seed)
        if generator.weights[kind]:
            self.game.play(getattr(generator, kind)())

    @rule(seeds=st.lists(SEEDS, min_size=1, max_size=4))
    def orders(self, seeds):
        for seed in seeds:
            self.draw("order", seed)

    @rule(kind=st.sampled_from(["replace", "replace", "cancel"]), seed=SEEDS)
    def request(self, kind, seed):
        self.draw(kind, seed)

    @rule(seed=SEEDS)
    def quote(self, seed):
        self.draw("quote", seed)

    @rule(kind=st.sampled_from(["sale", "bands", "restriction", "venue"]), seed=SEEDS)
    def market(self, kind, seed):
        self.draw(kind, seed)

    @rule(kind=st.sampled_from(["wait"] * 8 + ["time", "halt"]), seed=SEEDS)
    def interruption(self, kind, seed):
        self.draw(kind, seed)
        if kind == "halt":
            self.draw("order", seed)
            self.game.play("halt off")

    @rule()
    def restart(self):
        self.game.play("restart")


@pytest.mark.parametrize("venue", VENUES)
def test_the_referee_finds_no_foul_in_the_state_machine(venue):
    quick = settings(
        max_examples=20 * EFFORT,
        stateful_step_count=50,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: VenueMachine(venue), settings=quick)


@pytest.mark.parametrize("venue", VENUES)
def test_nor_in_plain_random_games(venue):
    """These shrink nothing, and so take several times as many steps in a second."""
    held = set()
    for seed in range(40 * EFFORT):
        game = game_on(venue, seed)
        game.play_at_random(80)
        held |= {auction for auction, shares in game.referee.auctions.held if shares}
    assert held == ({"opening", "closing", "halt"} if venue.endswith("listed") else set())


@pytest.mark.parametrize(
    ("told", "played", "rule_broken"),
    [
        ("buy a 100 9.00 stop=10.00; sale 9.99", "buy a 100 9.00 stop=10.00; sale 10.00", "elects"),
        ("quote ARCA 10.01 -; buy a 100 10.00", "quote ARCA 10.01x99 -; buy a 100 10.00", "NBBO"),
        ("buy a 100 10.00; bands 10.01 11.00", "buy a 100 10.00; bands 9.00 11.00", "market state"),
        ("buy a 100 10.00; cancel a", "buy a 100 10.00; wait 0", "final answer"),
        ("buy a 100 on_close; sell s 100 on_close; time 16:00",) * 2 + ("an auction's price",),
    ],
)
def test_the_referee_objects_when_the_engine_plays_something_else(told, played, rule_broken):
    script, player = Player(BZX, listed=True, prev_close=1), Player(BZX, listed=True, prev_close=2)
    referee = Referee(BZX, script.listing, at("00:00:00"))
    with pytest.raises(Foul, match=rule_broken):
        for told_line, played_line in zip(told.split("; "), played.split("; "), strict=True):
            player.play(played_line)
            referee.watch(player.now_ns, script.parse(told_line), player.reports, player.events)
