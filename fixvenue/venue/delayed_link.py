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
    """One direction. It keeps the frames' order, and holds them until the receiver runs."""

    deliver: Callable[[str], None]

    def __init__(self, seed: str, receiver: Cycle) -> None:
        self._receiver = receiver
        self._chance = Random(seed)
        self._frames: deque[str] = deque()
        self._arrived = 0

    def transmit(self, to: str, frame: str) -> None:
        self._frames.append(frame)
        asyncio.get_running_loop().call_later(self._chance.choice(_DELAYS_S), self._arrive)

    def _arrive(self) -> None:
        self._arrived += 1
        while self._arrived and self._receiver.running:
            self._arrived -= 1
            self.deliver(self._frames.popleft())


def join_with_delay(
    cycle: Cycle, unit_cycle: Cycle, unit: MatchingUnit, folder: Folder | None, seed: str
) -> RemoteLink:
    inward, outward = DelayedChannel(f"{seed} in", unit_cycle), DelayedChannel(f"{seed} out", cycle)
    near = _peers(cycle, inward, folder.gateway if folder else None)
    far = _peers(unit_cycle, outward, folder.unit if folder else None)
    link, end = RemoteLink(unit.exchange.profile, near, 1), UnitEnd(unit, far, Reset())
    gateway = far.get(GATEWAY, 1)
    link.welcome(link.units[0], False)
    end.welcome(gateway)
    inward.deliver = partial(_receive, far, gateway)
    outward.deliver = partial(_receive, near, link.units[0])
    cycle.before_commit.append(link.save)
    unit_cycle.before_commit.append(end.save)
    return link


def _peers(cycle: Cycle, channel: DelayedChannel, journal: Journal | None) -> Peers:
    peers = Peers(cycle.scheduler, wire_codec(), channel.transmit, journal)
    peers.restore(journal.restored if journal else {})
    cycle.after_commit.append(peers.release)
    return peers


def _receive(peers: Peers, sender: Peer, frame: str) -> None:
    peers.receive(sender, frame)
    sender.stream.nudge()
