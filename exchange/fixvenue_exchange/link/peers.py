"""One process's streams to all the others, and what is the same at a gateway and at a unit.

An item is a tuple that begins with one of the tags below.

A reset must reach every process once, whoever began it and whoever is away. So resets are counted,
and each process says in every stream which *epoch* its next items belong to. One that hears of a
later epoch resets itself. Commands and reports of an earlier epoch are about orders that have gone.
"""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from fixvenue_exchange.link.link import Reply
from fixvenue_exchange.link.stream import Codec, Records, Stream
from fixvenue_exchange.link.values import Objection, Query, QueryRefused
from fixvenue_exchange.tasks import Scheduler

COMMAND: Final = 0  # symbol, command
REPORTS: Final = 1  # reports
QUERY: Final = 2  # number, query
NOTICE: Final = 3  # notice
CLOCK: Final = 4  # where it stands or None, its offset from the wall clock
HELLO: Final = 5  # asks a unit for its clock and listings
_ANSWER: Final = 6  # number, value
_REFUSAL: Final = 7  # number, objection, text
_EPOCH: Final = 8  # epoch

BACKLOG_LIMIT: Final = 200_000  # items kept for a gateway that is away

UNIT: Final = "unit"
GATEWAY: Final = "gateway"


class Peer:
    """Another process. Its `life` changes when it has lost its state, and so its stream.

    It is empty until the process is met, and once it has left with nothing stored.
    """

    def __init__(self, role: str, number: int, stream: Stream) -> None:
        self.role = role
        self.number = number
        self.name = f"{role}-{number}"
        self.stream = stream
        self.life = ""
        self.epoch = 0
        self.present = False
        self.replies: dict[int, Reply] = {}


class Peers:
    def __init__(
        self,
        scheduler: Scheduler,
        codec: Codec,
        transmit: Callable[[str, str], None],
        records: Records | None,
    ) -> None:
        """`transmit` is given a peer's name and a frame."""
        self.scheduler = scheduler
        self.by_name: dict[str, Peer] = {}
        self.epoch = 0
        self.on_item: list[Callable[[Peer, Any], None]] = []
        self.on_later_epoch: list[Callable[[int], None]] = []  # one must call `begin_epoch`
        self._codec = codec
        self._transmit = transmit
        self._records = records
        self._unsaved = True
        self._last_query = time.time_ns()  # so that no answer from before a restart is mistaken

    def get(self, role: str, number: int) -> Peer:
        name = f"{role}-{number}"
        peer = self.by_name.get(name)
        if peer is None:
            peer = self.by_name[name] = Peer(role, number, self._new_stream(name))
            self._unsaved = True
            self.put(peer, (_EPOCH, self.epoch))
        return peer

    def restore(self, saved: dict[str, Any]) -> None:
        """Before the first `get`."""
        if "link" not in saved:
            return
        self.epoch = saved["link"]["epoch"]
        for role, number, life, epoch in saved["link"]["peers"]:
            name = f"{role}-{number}"
            peer = self.by_name[name] = Peer(role, number, self._new_stream(name))
            peer.life, peer.epoch = life, epoch
            peer.stream.restore_from(saved)

    def meet(self, peer: Peer, life: str) -> None:
        """If it has had another life, what was meant for that one is dropped."""
        if peer.life:
            peer.stream.forget(self._records)
            peer.stream, peer.epoch = self._new_stream(peer.name), 0
            self.put(peer, (_EPOCH, self.epoch))
        peer.life, self._unsaved = life, True

    def begin_epoch(self, epoch: int) -> None:
        self.epoch, self._unsaved = epoch, True
        for peer in self.by_name.values():
            self.put(peer, (_EPOCH, epoch))

    def put(self, peer: Peer, item: Any) -> None:
        peer.stream.items.append(item)
        self.scheduler.request_flush()

    def ask(self, peer: Peer, query: Query[Any]) -> Reply:
        self._last_query += 1
        reply = peer.replies[self._last_query] = Reply()
        self.put(peer, (QUERY, self._last_query, query))
        return reply

    def answer(self, peer: Peer, number: int, reply: Reply) -> None:
        if reply.refusal is None:
            self.put(peer, (_ANSWER, number, reply.value))
        else:
            self.put(peer, (_REFUSAL, number, reply.refusal.objection, reply.refusal.text))

    def give_up_on(self, peer: Peer, objection: Objection, text: str) -> None:
        replies, peer.replies = peer.replies, {}
        for reply in replies.values():
            reply.resolve(None, QueryRefused(objection, text))

    def receive(self, peer: Peer, frame: str) -> None:
        self.scheduler.request_flush()
        for item in peer.stream.receive(frame):
            tag: int = item[0]
            if tag < _ANSWER:
                for take in self.on_item:
                    take(peer, item)
            elif tag == _EPOCH:
                peer.epoch, self._unsaved = item[1], True
                if peer.epoch > self.epoch:
                    for follow in self.on_later_epoch:
                        follow(peer.epoch)
            elif (reply := peer.replies.pop(item[1], None)) is not None:
                if tag == _ANSWER:
                    reply.resolve(item[2], None)
                else:
                    reply.resolve(None, QueryRefused(item[2], item[3]))

    def save(self) -> None:
        """Before the commit."""
        for peer in self.by_name.values():
            peer.stream.save(self._records)
        if self._unsaved and self._records is not None:
            peers = [[p.role, p.number, p.life, p.epoch] for p in self.by_name.values()]
            self._records.put("link", json.dumps({"epoch": self.epoch, "peers": peers}))
        self._unsaved = False

    def release(self) -> None:
        """After the commit."""
        for peer in self.by_name.values():
            if peer.present:
                peer.stream.release()

    def _new_stream(self, name: str) -> Stream:
        return Stream(self._codec, partial(self._transmit, name), f"link {name}")
