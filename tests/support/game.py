"""One script played under the referee, and beside it on the engines that must agree with it."""

import json
from dataclasses import is_dataclass
from random import Random

from fixvenue_exchange import snapshot
from fixvenue_exchange.engine import Engine
from tests.support.invariants import require
from tests.support.random_scripts import Generator
from tests.support.referee import Referee
from tests.support.script import Player, at, mirrored

GRIDS = {
    "bzx": ("ten", "ten", "wide", "dollar"),
    "byx": ("ten", "wide", "dollar"),
    "options": ("dimes", "three"),
}
REFLECTING_GRIDS = ("ten", "dimes")


class StoredPlayer(Player):
    """Saves as the store does: the market, and only the orders that a step's reports name."""

    def __init__(self, profile, **settings):
        super().__init__(profile, **settings)
        self._saved = {}

    def play(self, line):
        outcomes = super().play(line)
        for order_id in {report.order_id for report in self.reports}:
            order = self.engine.book_state.orders.get(order_id)
            self._saved[order_id] = order and f"{{{snapshot.order_json(order)}}}"
        return outcomes

    def restart(self):
        old = self.engine
        new = Engine(self.profile, self.listing, self.timetable, self.ids, self.seed, self.now_ns)
        new.market.venues = old.market.venues
        snapshot.load_market(new, json.loads(json.dumps(snapshot.save_market(old))))
        for order_id in sorted(order_id for order_id, saved in self._saved.items() if saved):
            snapshot.load_order(new, order_id, json.loads(self._saved[order_id]))
        new.resume()
        shown = [old.state, *old.displayed_orders()]
        require(plain(new.take_events()) == plain(shown), "a restart publishes the same book")
        self.engine = new


def plain(value):
    """Reports and events as values that can be compared."""
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, int | str) or is_dataclass(value):
        return value
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ())]
    return type(value).__name__, {name: plain(getattr(value, name)) for name in slots}


class Game:
    def __init__(self, profile, grid, seed):
        rng = Random(f"game {seed}")
        start = rng.choice(("10:00:00", "10:00:00", "10:00:00", "09:29:58"))
        symmetric = grid in REFLECTING_GRIDS and rng.random() < 0.5
        self.player = Player(profile, seed=seed, start=start)
        self.twin = StoredPlayer(profile, seed=seed, start=start)
        self.mirror = Player(profile, seed=seed, start=start) if symmetric else None
        self.referee = Referee(profile, at("00:00:00"))
        self.generator = Generator(self.player, grid, seed, symmetric)
        self.transcript = [f"# {profile.name}, seed {seed}, from {start}"]
        self.play("wait 0")

    def play(self, line):
        """Takes a line of script, or `restart`, which the twin alone goes through."""
        self.transcript.append(line)
        try:
            if line == "restart":
                self.twin.restart()
            else:
                self._play(line)
        except Exception as error:
            error.add_note("\n".join(self.transcript))
            raise

    def _play(self, line):
        player, twin = self.player, self.twin
        outcomes = player.play(line)
        self.transcript += [f"    {outcome}" for outcome in outcomes]
        self.referee.watch(player.now_ns, player.command, player.reports, player.events)
        twin.play(line)
        require(
            plain(twin.reports + twin.events) == plain(player.reports + player.events),
            "the same seed gives the same output, restarts or not",
        )
        if self.mirror is not None:
            reflection = [mirrored(outcome) for outcome in self.mirror.play(mirrored(line))]
            require(reflection == outcomes, "buying and selling mirror each other")

    def play_at_random(self, steps):
        for _ in range(steps):
            restarts = self.generator.rng.random() < 0.05
            self.play("restart" if restarts else self.generator.line())
