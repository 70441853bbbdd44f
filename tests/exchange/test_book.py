"""A queue that is deep enough to be cut into blocks keeps its order."""

from random import Random

from fixvenue_exchange.ladder import BLOCK_LIMIT, Ladder
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.profiles import BZX
from tests.support.script import Player


def test_a_deep_level_trades_in_class_and_time_order_after_cancels_anywhere():
    rng, player = Random(1), Player(BZX)
    hidden = {f"o{number}": rng.random() < 0.5 for number in range(4 * BLOCK_LIMIT)}
    for name, hides in hidden.items():
        player.play(f"buy {name} 100 10.00{' hidden' * hides}")
    for name in rng.sample(sorted(hidden), BLOCK_LIMIT) + list(hidden)[: 2 * BLOCK_LIMIT]:
        player.play(f"cancel {name}")
        hidden.pop(name, None)
    fills = player.play(f"sell s {100 * len(hidden)} 10.00")
    assert [fill.split()[4] for fill in fills] == sorted(hidden, key=hidden.get)
    assert not player.engine.market.buyers.book.by_price


def test_a_long_ladder_is_walked_from_its_best_price_down():
    rng, ladder = Random(1), Ladder()
    prices = rng.sample(range(-9999, 9999), 8 * BLOCK_LIMIT)
    for price in prices:
        ladder.add(price)
    kept = sorted((price for price in prices if price % 3 and -3000 < price < 6000), reverse=True)
    for price in set(prices) - set(kept):
        ladder.remove(price)
    assert [ladder.best, *map(ladder.below, kept)] == [*kept, ABSENT]
