"""The link for tests, which serialises every value and delivers it late.

The gateway and the unit then have a cycle and a transaction each, as they would on two machines. A
venue that still passes its tests has nothing that reaches round the link.
"""

import asyncio
import os
from collections import deque
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Final

from fixvenue.store.folder import Folder
from fixvenue.store.journal import Journal
from fixvenue.unit.queries.status import Reset
from fixvenue.unit.unit import MatchingUnit
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.wire import wire_codec
from fixvenue_exchange.link.peers import GATEWAY, Peer, Peers
from fixvenue_exchange.link.remote import RemoteLink
from fixvenue_exchange.link.unit_end import UnitEnd

SEED_VARIABLE: Final = "DELAY_FIXVENUE_LINK"  # no FIXVENUE_ prefix, so that LocalVenue passes it on
_DELAYS_S: Final = (0, 0, 0, 0.001, 0.001, 0.003)


def delay_seed() -> str | None:
    return os.environ.get(SEED_VARIABLE) or None


class DelayedChannel:
    """One direction. It keeps the frames' order."""

    deliver: Callable[[str], None]

    def __init__(self, seed: str) -> None:
        self._chance = Random(seed)
        self._frames: deque[str] = deque()

    def transmit(self, to: str, frame: str) -> None:
        self._frames.append(frame)
        asyncio.get_running_loop().call_later(self._chance.choice(_DELAYS_S), self._deliver_oldest)

    def _deliver_oldest(self) -> None:
        self.deliver(self._frames.popleft())


def join_with_delay(
    cycle: Cycle, unit_cycle: Cycle, unit: MatchingUnit, folder: Folder | None, seed: str
) -> RemoteLink:
    inward, outward = DelayedChannel(f"{seed} in"), DelayedChannel(f"{seed} out")
    near = _peers(cycle, inward, folder.gateway if folder else None)
    far = _peers(unit_cycle, outward, folder.unit if folder else None)
    link, end = RemoteLink(unit.exchange.profile, near, 1), UnitEnd(unit, far, Reset())
    gateway = far.get(GATEWAY, 1)
    link.welcome(link.units[0], False)
    end.welcome(gateway)
    inward.deliver = partial(_while_running, unit_cycle, far, gateway)
    outward.deliver = partial(_while_running, cycle, near, link.units[0])
    cycle.before_commit.append(link.save)
    unit_cycle.before_commit.append(end.save)
    return link


def _peers(cycle: Cycle, channel: DelayedChannel, journal: Journal | None) -> Peers:
    peers = Peers(cycle.scheduler, wire_codec(), channel.transmit, journal)
    peers.restore(journal.restored if journal else {})
    cycle.after_commit.append(peers.release)
    return peers


def _while_running(cycle: Cycle, peers: Peers, sender: Peer, frame: str) -> None:
    if cycle.running:
        peers.receive(sender, frame)
        sender.stream.nudge()
