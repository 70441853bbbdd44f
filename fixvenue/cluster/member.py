"""One process's part in the cluster: joining, who else is there, and carrying its frames."""

import asyncio
import logging
import os
import random
import secrets
import socket
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Final

import msgspec

from fixvenue.cluster.beats import STORED, Beat, disagreement, read_beat, terms_of
from fixvenue.cluster.bus import ANYONE, Bus
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings
from fixvenue.store.journal import Journal
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.wire import wire_codec, wire_digest
from fixvenue_exchange.link.peers import GATEWAY, UNIT, Peer, Peers
from fixvenue_exchange.link.stream import OutOfStep

TICK_S: Final = 0.25
_LATE_TICKS: Final = 2  # then NATS is asked whether the process is still connected
_RESEND_TICKS: Final = 8  # with no acknowledgement

log = logging.getLogger(__name__)


@dataclass
class Heard:
    beat: Beat
    silent_ticks: int = 0  # ticks and not seconds, so that a pause of our own blames nobody
    gone: bool = False
    oldest_kept: int = 0
    stuck_ticks: int = 0
    welcomed: Beat | None = None


class Member:
    peers: Peers
    on_back: Callable[[Peer, bool], None]  # and whether it has restarted
    on_away: Callable[[Peer], None]
    on_lost_state: Callable[[Peer], None]

    def __init__(self, settings: Settings, role: str, stop: Callable[[int], None]) -> None:
        self.bus = bus = Bus(settings.cluster)
        self.heard: dict[str, Heard] = {}
        self.own = Beat(role, 0, terms_of(settings), run=secrets.token_hex(4))
        self.own.host, self.own.pid = socket.gethostname(), os.getpid()
        self.on_beat: list[Callable[[], None]] = []
        self.on_meeting: list[Callable[[Peer], None]] = []  # for the first time in its life
        self.on_tick: list[Callable[[], None]] = []
        self.replaces_another = False  # which had this number, and whose state is lost
        self._stop = stop
        self._away_ticks = settings.cluster.away_after_s / TICK_S
        self._began_s = time.monotonic()
        self._known: dict[str, str] = {}
        self._cycle: Cycle | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._probes: dict[str, asyncio.Task[None]] = {}
        bus.describe, bus.on_beat, bus.on_frame = self.describe, self._take_beat, self._take_frame

    async def meet_anyone(self) -> Beat | None:
        other = read_beat(await self.bus.call(ANYONE))
        self._known = {**other.knows, other.name: other.life} if other else {}
        return other

    def is_reserved(self, number: int) -> bool:
        """For a process with a data folder, which may be back."""
        return self._known.get(f"{self.own.role}-{number}", "").startswith(STORED)

    async def join(self, numbers: Iterable[int], other: Beat | None) -> None:
        """Takes the first of these numbers that is free."""
        if other is not None and (refusal := disagreement(self.own.terms, other)):
            raise UserError(refusal)
        rival = None
        for number in numbers:
            name = f"{self.own.role}-{number}"
            while (rival := read_beat(await self.bus.claim(name))) and rival.number != number:
                await asyncio.sleep(random.uniform(0, TICK_S))  # it too is only trying the name
            if rival is None:
                self.own.number = number
                return
        raise UserError(f"cannot join: there is already a {rival or 'full set of gateways'}")

    def attach(self, cycle: Cycle, journal: Journal | None) -> Peers:
        """Before the journal's other records are taken."""
        self._cycle = cycle
        saved = journal.restored if journal else {}
        was = saved.get("link self", {})
        if was.get("wire", wire_digest()) != wire_digest() and any(" frame " in k for k in saved):
            raise UserError(
                "the data folder holds requests or reports that another version of fixvenue had "
                "yet to deliver: start that version, and stop its gateways before its units"
            )
        self.own.life = was.get("life") or STORED * bool(journal) + secrets.token_hex(4)
        self.replaces_another = not was and self.own.name in self._known
        if journal is not None:
            journal.put("link self", _dumps({"life": self.own.life, "wire": wire_digest()}))
        codec = wire_codec(_dumps, msgspec.json.Decoder().decode)
        self.peers = Peers(cycle.scheduler, codec, self._transmit, journal)
        self.peers.restore(saved)
        return self.peers

    async def start(self) -> None:
        """Once the cycle runs."""
        self.peers.scheduler.flush()  # nobody may hear of a life that is not stored
        await self.bus.open()
        self._tick()

    def become_ready(self) -> None:
        self.own.ready = True
        self.bus.beat()
        for heard in self.heard.values():
            self._review(heard)

    async def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        for probe in self._probes.values():
            probe.cancel()
        self.own.leaving = True
        self.bus.beat()
        await self.bus.close()

    def acknowledge(self) -> None:
        if [peer for peer in self.peers.by_name.values() if peer.stream.nudge() and peer.present]:
            self.peers.scheduler.flush()

    def describe(self) -> bytes:
        own = self.own
        own.connection, own.cpu_s = self.bus.connection, time.process_time()
        own.uptime_s = time.monotonic() - self._began_s
        own.hears = {name: h.beat.connection for name, h in self.heard.items() if not h.gone}
        own.knows = self._known | {name: heard.beat.life for name, heard in self.heard.items()}
        if self._cycle is not None:
            peers = self.peers.by_name.values()
            own.knows |= {peer.name: peer.life for peer in peers if peer.life}
            own.unacknowledged = sum(peer.stream.unacknowledged for peer in peers)
        return msgspec.json.encode(own)

    def _transmit(self, to: str, frame: str) -> None:
        envelope = f"{self.own.name} {self.own.life} {self.peers.by_name[to].life}"
        self.bus.send(to, envelope.encode(), frame.encode())

    def _take_frame(self, envelope: bytes, frame: bytes) -> None:
        sender, its_life, our_life = envelope.decode().split(" ")
        peer = self.peers.by_name.get(sender)
        if peer is None or (peer.life, self.own.life) != (its_life, our_life) or not self._working:
            return
        try:
            self.peers.receive(peer, frame.decode())
        except OutOfStep:
            self._quit(
                f"{sender} has heard more from {self.own.name} than its data folder holds, as "
                "after a power cut or a restore from a copy: start it with an empty data folder"
            )

    @property
    def _working(self) -> bool:
        return self.own.ready and self._cycle is not None and self._cycle.running

    def _take_beat(self, data: bytes) -> None:
        beat = read_beat(data)
        if beat is None or beat.run == self.own.run or self.own.leaving:
            return
        twin = f"cannot join: there is already a {beat}" if beat.name == self.own.name else ""
        if refusal := disagreement(self.own.terms, beat) or twin:
            if not beat.leaving and beat.uptime_s > time.monotonic() - self._began_s:
                self._quit(refusal)
            return
        heard = self.heard.setdefault(beat.name, Heard(beat, gone=True))
        is_news = heard.gone or heard.beat.connection != beat.connection
        heard.beat, heard.silent_ticks, heard.gone = beat, 0, beat.leaving
        self._review(heard)
        if is_news and not beat.leaving:
            self.bus.beat()
        for callback in self.on_beat:
            callback()

    def _review(self, heard: Heard) -> None:
        """A process is present while it and this one hear each other."""
        beat, last = heard.beat, heard.welcomed
        if beat.role == self.own.role == UNIT or not self._working:
            return
        peer = self.peers.get(beat.role, beat.number)
        hears_us = beat.hears.get(self.own.name) == self.bus.connection
        present = beat.ready and hears_us and not heard.gone
        if peer.present and not (present and last and last.connection == beat.connection):
            if beat.leaving:
                log.info("%s has stopped", last)
            else:
                log.warning("%s is away", last)
            self.on_away(peer)
        for_good = beat.role == GATEWAY and beat.leaving and not beat.life.startswith(STORED)
        life = "" if for_good else beat.life
        if peer.life != life:
            if peer.life:
                if life:
                    log.warning("%s has started afresh, so its open orders are cancelled", beat)
                self.on_lost_state(peer)
            self.peers.meet(peer, life)
            for introduce in self.on_meeting if life else ():
                introduce(peer)
        if present and not peer.present:
            log.log(logging.INFO if last else logging.DEBUG, "%s is back", beat)
            heard.welcomed = beat
            peer.stream.resend()
            self.on_back(peer, last is None or last.run != beat.run)

    def _tick(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(TICK_S, self._tick)
        self.bus.beat()
        for name, heard in self.heard.items():
            heard.silent_ticks += 1
            if heard.silent_ticks > self._away_ticks or not self.bus.connection:
                heard.gone = True
            elif heard.silent_ticks > _LATE_TICKS and not heard.gone and name not in self._probes:
                self._probes[name] = asyncio.create_task(self._probe(heard))
            self._review(heard)
            if (peer := self.peers.by_name.get(name)) and peer.present:
                self._resend_if_stuck(peer, heard)
        self.acknowledge()
        for callback in self.on_tick:
            callback()

    def _resend_if_stuck(self, peer: Peer, heard: Heard) -> None:
        oldest = peer.stream.oldest_kept
        heard.stuck_ticks = heard.stuck_ticks + 1 if oldest and oldest == heard.oldest_kept else 0
        heard.oldest_kept = oldest
        if heard.stuck_ticks >= _RESEND_TICKS and heard.silent_ticks <= _LATE_TICKS:
            heard.stuck_ticks = 0
            peer.stream.resend()
            self.peers.scheduler.request_flush()

    async def _probe(self, heard: Heard) -> None:
        """NATS knows at once of a process that has died, though not of one that is cut off."""
        name = heard.beat.name
        if await self.bus.call(name) is None and heard.silent_ticks > _LATE_TICKS:
            heard.gone = True
            self._review(heard)
        del self._probes[name]

    def _quit(self, why: str) -> None:
        if not self.own.leaving:
            log.error("%s", why)
            self.own.leaving, self.own.ready = True, False
            self._stop(2)


def unused_ids() -> int:
    """How far into its range a process starts counting, if another has used the range's start."""
    return (int(time.time()) % 70_000 + 1) * 1_000_000


def _dumps(value: object) -> str:
    return msgspec.json.encode(value).decode()
