"""One script played under the referee, and beside it on the engines that must agree with it."""

import json
from dataclasses import is_dataclass
from random import Random

from fixvenue_exchange import snapshot
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.profiles import BYX, BYX_2026, BZX, BZX_2026, OPTIONS
from tests.support.invariants import require
from tests.support.random_scripts import GRIDS, Generator
from tests.support.referee import Referee
from tests.support.script import Player, at, mirrored, price

VENUES = {  # a profile, whether it lists the symbol, and the grids of prices to play on
    "bzx": (BZX, False, ("ten", "ten", "wide", "dollar")),
    "byx": (BYX, False, ("ten", "wide", "dollar")),
    "options": (OPTIONS, False, ("dimes", "three")),
    "bzx_listed": (BZX, True, ("ten", "wide", "dollar")),
    "bzx_2026": (BZX_2026, False, ("ten", "wide", "dollar")),
    "bzx_2026_listed": (BZX_2026, True, ("ten", "wide", "dollar")),
    "byx_2026": (BYX_2026, False, ("ten", "wide", "dollar")),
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
    def __init__(self, profile, grid, seed, listed=False):
        rng = Random(f"game {seed}")
        starts = ("10:00:00", "10:00:00", "10:00:00", "09:29:58")
        if listed:
            starts = ("09:00:00", "09:00:00", "10:00:00", "15:50:00", "15:50:00")
        elif profile.year == 2026:
            starts += ("03:00:00", "06:30:00", "07:30:00")
        start = rng.choice(starts)
        # A midpoint that falls between two prices is rounded up, which has no reflection.
        symmetric = grid in REFLECTING_GRIDS and rng.random() < 0.5
        symmetric &= profile.year == 2014 and not listed
        settings = {"seed": seed, "start": start, "listed": listed}
        if listed and rng.random() < 0.7:
            settings["prev_close"] = price(rng.choice(GRIDS[grid].split()))
        self.player = Player(profile, **settings)
        self.twin = StoredPlayer(profile, **settings)
        self.mirror = Player(profile, **settings) if symmetric else None
        self.referee = Referee(profile, self.player.listing, at("00:00:00"))
        self.generator = Generator(self.player, grid, seed, symmetric)
        self.transcript = [f"# {profile.name} of {profile.year}, {settings}"]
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


def game_on(venue, seed):
    profile, listed, grids = VENUES[venue]
    return Game(profile, grids[seed % len(grids)], seed, listed)
