"""Plays the referee's games with seeds that no test has tried, until one fails or time is up."""

import argparse
import secrets
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from random import Random

from tests.support.game import VENUES, Game, game_on

STEPS = 120


def fresh_seeds(seconds: float) -> Iterator[int]:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        yield secrets.randbits(48)


def play(seed: int) -> Game:
    """The seed also picks the venue and the prices, so it is all that a replay needs."""
    game = game_on(Random(seed).choice(list(VENUES)), seed)
    game.play_at_random(STEPS)
    return game


def play_all(seeds: Iterable[int]) -> int:
    played = 0
    for seed in seeds:
        try:
            play(seed)
        except Exception:
            traceback.print_exc(file=sys.stdout)
            print(f"Failed after {played} good games. Replay: make games ARGS='--seed {seed}'")
            return 1
        played += 1
    print(f"Games played with no foul: {played}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="how long to play (60)")
    parser.add_argument("--seed", type=int, help="play only this game")
    options = parser.parse_args()
    sys.exit(play_all(fresh_seeds(options.seconds) if options.seed is None else [options.seed]))
