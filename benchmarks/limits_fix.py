"""Shows what the gateway's limits cost: each case at its limit, and at a tenth of it.

    python benchmarks/limits_fix.py [--rounds 5] [case ...]

Each result is a ratio of the venue's processor time, from the median of the rounds. The work is ten
times as much, so about 10 is linear, and about 100 is quadratic. It needs Linux.
"""

import argparse
import statistics
from collections.abc import Callable
from pathlib import Path

from fixvenue import LocalVenue
from fixvenue.client import FixClient
from fixvenue_gateway.faults import FAULT_LIMIT
from fixvenue_gateway.market_data.server import SUBSCRIPTION_LIMIT

SYMBOL = "ZVZZT"
Work = Callable[[], object]


def subscribe(client: FixClient, count: int, depth: int, action: int = 1) -> None:
    for number in range(count):
        fields = [(262, number), (263, action), (264, depth), (267, 2), (269, 0), (269, 1)]
        client.send("V", [*fields, (146, 1), (55, SYMBOL)])
    answers = [message.type for message in client.settle()]
    assert answers == (["W"] * count if action == 1 else []), set(answers)


def subscribing(_venue: LocalVenue, client: FixClient, count: int) -> Work:
    """Subscribes to one symbol's NBBO that many times, and ends each subscription."""

    def work() -> None:
        subscribe(client, count, depth=1)
        subscribe(client, count, depth=1, action=2)

    return work


def publishing(_venue: LocalVenue, client: FixClient, count: int) -> Work:
    """Changes the best of as many price levels as there are subscribers to the best five."""
    for level in range(count):
        client.order("buy", 100, SYMBOL, f"{100 - level / 100:.2f}")
    client.settle()
    subscribe(client, count, depth=5)

    def work() -> None:
        for _ in range(5):
            client.order("buy", 100, SYMBOL, "100.00")
            assert len(client.settle()) == 1 + count

    return work


def set_faults(venue: LocalVenue, count: int) -> None:
    kinds = ("drop", "garble", "duplicate", "hold_reports", "silence")
    for number in range(count):
        venue.set_fault(kinds[number % len(kinds)], session=f"S{number}", until_cleared=True)


def setting_faults(venue: LocalVenue, _client: FixClient, count: int) -> Work:
    return lambda: set_faults(venue, count)


def trading_past_faults(venue: LocalVenue, client: FixClient, count: int) -> Work:
    """Enters as many orders as there are faults, all of which are for other sessions."""
    set_faults(venue, count)

    def work() -> None:
        for _ in range(count):
            client.order("buy", 100, SYMBOL, "10.00")
        assert len(client.settle()) == count

    return work


CASES = {
    "subscribing": (subscribing, SUBSCRIPTION_LIMIT),
    "publishing": (publishing, SUBSCRIPTION_LIMIT),
    "setting_faults": (setting_faults, FAULT_LIMIT),
    "trading_past_faults": (trading_past_faults, FAULT_LIMIT),
}


def processor_ms(venue: LocalVenue) -> float:
    return int(Path(f"/proc/{venue.process.pid}/schedstat").read_text().split()[0]) / 1e6


def measure(venue: LocalVenue, case: str, count: int) -> float:
    venue.reset()
    work = CASES[case][0](venue, venue.connect(), count)
    started = processor_ms(venue)
    work()
    return processor_ms(venue) - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no case is named {', '.join(sorted(unknown))}")
    with LocalVenue() as venue:
        for case in options.cases:
            limit = CASES[case][1]
            rounds = [
                (measure(venue, case, limit // 10), measure(venue, case, limit))
                for _ in range(options.rounds)
            ]
            ratios = sorted(large / small for small, large in rounds)
            print(
                f"{case}: {limit:,} cost {statistics.median(ratios):.1f} times {limit // 10:,} "
                f"({ratios[0]:.1f} to {ratios[-1]:.1f}); "
                f"{statistics.median(large for _, large in rounds):.0f} ms"
            )


if __name__ == "__main__":
    main()
