"""Random replenishment (Rule 11.9(c)(1)(A))."""

from fixvenue_exchange.profiles import OPTIONS
from tests.support.script import Player


def refills(profile, order, count, seed=1):
    player = Player(profile, seed=seed)
    player.play(f"buy a {order}")
    sizes = []
    for _ in range(count):
        ((_, shown),) = player.engine.displayed_levels(True)
        sizes.append(int(player.play(f"sell s {shown} 10.00")[-1].removeprefix("a shows ")))
    return sizes


def test_a_random_refill_reaches_every_round_lot_in_its_range(profile):
    sizes = refills(profile, "999999 10.00 floor=1000 range=400", 150)
    assert set(sizes) == set(range(600, 1500, 100))


def test_on_options_it_reaches_every_contract():
    assert set(refills(OPTIONS, "9999 10.00 floor=10 range=3", 100)) == set(range(7, 14))


def test_it_repeats_with_the_seed_and_only_with_it(profile):
    first, again, other = (
        refills(profile, "99999 10.00 floor=1000 range=400", 20, seed) for seed in (7, 7, 8)
    )
    assert first == again != other


def test_the_top_of_the_range_is_cut_to_what_remains(profile):
    sizes = {refills(profile, "1850 10.00 floor=1000 range=400", 1, seed)[0] for seed in range(40)}
    assert sizes == {600, 700, 800}
