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
from fixvenue.unit.unit import MatchingUnit
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.wire import WireCodec
from fixvenue_exchange.link.remote import RemoteLink, UnitEnd
from fixvenue_exchange.link.stream import Stream
from fixvenue_exchange.snapshot import compact_json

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

    def transmit(self, frame: str) -> None:
        self._frames.append(frame)
        asyncio.get_running_loop().call_later(self._chance.choice(_DELAYS_S), self._deliver_oldest)

    def _deliver_oldest(self) -> None:
        self.deliver(self._frames.popleft())


def join_with_delay(
    cycle: Cycle, unit_cycle: Cycle, unit: MatchingUnit, folder: Folder | None, seed: str
) -> RemoteLink:
    inward, outward = DelayedChannel(f"{seed} in"), DelayedChannel(f"{seed} out")
    link = RemoteLink(unit.exchange.profile, cycle.scheduler, Stream(WireCodec(), inward.transmit))
    end = UnitEnd(unit, Stream(WireCodec(), outward.transmit))
    inward.deliver = partial(_while_running, unit_cycle, end.receive)
    outward.deliver = partial(_while_running, cycle, link.receive)
    cycle.before_commit.append(partial(link.save, folder.gateway if folder else None))
    cycle.after_commit.append(link.stream.release)
    unit_cycle.before_commit.append(partial(end.save, folder.unit if folder else None))
    unit_cycle.after_commit.append(end.stream.release)
    if folder is not None:
        link.resets_awaited = folder.gateway.restored.get("link resets", 0)
        restore_stream(link.stream, folder.gateway)
        restore_stream(end.stream, folder.unit)
    return link


def restore_stream(stream: Stream, journal: Journal) -> None:
    if position := journal.restored.get("link"):
        frames = journal.restored_under("link frame ")
        stream.restore(position, {int(key): compact_json(items) for key, items in frames.items()})


def _while_running(cycle: Cycle, receive: Callable[[str], None], frame: str) -> None:
    if cycle.running:
        receive(frame)
