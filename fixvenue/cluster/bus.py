"""One process's connection to NATS: its JetStream inbox, the shared beats, and the roll call.

The bus may lose or repeat a frame, as when the server restarts. `link/stream.py` mends that.
"""

import asyncio
import logging
import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.errors import NoRespondersError
from nats.js import api
from nats.js.errors import NotFoundError, ServiceUnavailableError

from fixvenue.cluster.connecting import Unreachable, address_of, connect
from fixvenue.errors import UserError
from fixvenue.settings.cluster import ClusterSettings

INBOX_BYTES: Final = 32 << 20
INBOX_AGE_S: Final = 10
FIRST_CONTACT_S: Final = 10  # NATS may be starting at the same time
ANYONE: Final = "anyone"

_RETRY_S: Final = 0.2
_ROLL_CALL_S: Final = 2
_HEADER_BYTES: Final = 256

log = logging.getLogger(__name__)


class Bus:
    on_frame: Callable[[bytes, bytes], None]  # the sender's envelope, and the frame
    on_beat: Callable[[bytes], None]
    describe: Callable[[], bytes]  # this process's beat

    def __init__(self, settings: ClusterSettings) -> None:
        self.connection = ""  # differs each time that the inbox is opened; empty while it is not
        self._settings = settings
        self._prefix = f"fixvenue.{settings.name}"
        self._client = Client()
        self._name = ""
        self._outbox: deque[tuple[str, bytes]] = deque()
        self._wakeup = asyncio.Event()
        self._parts: dict[bytes, list[bytes]] = {}  # of a long frame, by envelope
        self._tasks: list[asyncio.Task[None]] = []

    async def connect(self) -> None:
        loop = asyncio.get_running_loop()
        deadline, told = loop.time() + FIRST_CONTACT_S, False
        while True:
            try:
                self._client = await connect(self._settings, self._name)
                return
            except Unreachable as error:
                if loop.time() > deadline:
                    raise
                if not told:
                    told = True
                    log.info("%s. Trying for %d s", error, FIRST_CONTACT_S)
            await asyncio.sleep(_RETRY_S)

    async def call(self, name: str) -> bytes | None:
        """That process's beat. None if nobody has the name; empty if it does not answer."""
        try:
            answer = await self._client.request(f"{self._prefix}.who.{name}", b"", _ROLL_CALL_S)
        except NoRespondersError:
            return None
        except (NatsError, OSError):
            return b""
        return answer.data

    async def claim(self, name: str) -> bytes | None:
        """Gives the beat of another that has the name. Of two that try at once, one sees that."""
        answering = await self._client.subscribe(f"{self._prefix}.who.{name}", cb=self._answer)
        await self._client.flush()
        if rival := await self.call(name):
            await answering.unsubscribe()
            return rival
        self._name = name
        return None

    async def open(self) -> None:
        """After `claim`. From now on it keeps itself connected."""
        try:
            await self._open_inbox()
        except (NatsError, OSError) as error:
            address = address_of(self._settings)
            if isinstance(error, ServiceUnavailableError | NoRespondersError):
                raise UserError(f"NATS at {address} has no JetStream: start it with -js") from None
            raise UserError(f"NATS at {address} would not make a stream: {error}") from None
        self._tasks = [asyncio.create_task(work()) for work in (self._write, self._stay_connected)]

    def send(self, to: str, envelope: bytes, frame: bytes) -> None:
        subject, room = f"{self._prefix}.to.{to}", self._client.max_payload - _HEADER_BYTES
        count = -(-len(frame) // room)
        for index in range(count):
            part = frame[index * room : (index + 1) * room]
            self._post(subject, b"%b|%d|%d|%b" % (envelope, index, count, part))

    def beat(self) -> None:
        self._post(f"{self._prefix}.beats", self.describe())

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        with suppress(NatsError, OSError):
            async with asyncio.timeout(1):
                if self._client.is_connected:
                    await self._write_waiting()
                    await self._client.flush()
                    if self.connection:
                        await self._client.jsm().delete_stream(self._stream_name)
                    await self._client.close()

    @property
    def _stream_name(self) -> str:
        return f"fixvenue_{self._settings.name}_{self._name}"

    async def _open_inbox(self) -> None:
        client, manager = self._client, self._client.jsm(timeout=_ROLL_CALL_S)
        with suppress(NotFoundError):  # with it go the consumers of earlier connections
            await manager.delete_stream(self._stream_name)
        await manager.add_stream(
            name=self._stream_name,
            subjects=[f"{self._prefix}.to.{self._name}"],
            storage=api.StorageType.MEMORY,  # each sender keeps a frame until it is acknowledged
            max_bytes=INBOX_BYTES,
            max_age=INBOX_AGE_S,
            no_ack=True,
        )
        inbox = client.new_inbox()
        await client.subscribe(inbox, cb=self._take_part)
        await manager.add_consumer(
            self._stream_name, deliver_subject=inbox, ack_policy=api.AckPolicy.NONE
        )
        await client.subscribe(f"{self._prefix}.beats", cb=self._take_beat)
        await client.subscribe(f"{self._prefix}.who.{ANYONE}", cb=self._answer)
        await client.flush()
        self.connection = secrets.token_hex(4)

    async def _stay_connected(self) -> None:
        while True:
            while self._client.is_connected:
                await asyncio.sleep(_RETRY_S)
            log.warning("lost NATS at %s; trying again", address_of(self._settings))
            self.connection, told = "", ""
            self._outbox.clear()
            while not self.connection:
                with suppress(NatsError, OSError):
                    await asyncio.wait_for(self._client.close(), 1)
                await asyncio.sleep(_RETRY_S)
                try:
                    self._client = await connect(self._settings, self._name)
                    if await self.claim(self._name):
                        raise UserError(f"another process is now {self._name}")
                    await self._open_inbox()
                except (UserError, NatsError, OSError) as error:
                    if str(error) != told and not isinstance(error, Unreachable):
                        log.warning("cannot join again yet: %s", told := str(error))
            log.info("NATS is back")
            self.beat()

    def _post(self, subject: str, data: bytes) -> None:
        if self.connection:
            self._outbox.append((subject, data))
            self._wakeup.set()

    async def _write(self) -> None:
        while True:
            await self._wakeup.wait()
            self._wakeup.clear()
            with suppress(NatsError, OSError):
                await self._write_waiting()

    async def _write_waiting(self) -> None:
        while self._outbox:
            await self._client.publish(*self._outbox.popleft())

    async def _answer(self, message: Msg) -> None:
        await message.respond(self.describe())

    async def _take_beat(self, message: Msg) -> None:
        try:
            self.on_beat(message.data)
        except Exception:
            log.exception("a beat from NATS could not be handled")

    async def _take_part(self, message: Msg) -> None:
        try:
            envelope, index, count, part = message.data.split(b"|", 3)
            if count == b"1":
                self.on_frame(envelope, part)
                return
            parts = [] if index == b"0" else self._parts.pop(envelope, [])
            if len(parts) == int(index):
                parts.append(part)
                self._parts[envelope] = parts
            if len(parts) == int(count):
                self.on_frame(envelope, b"".join(self._parts.pop(envelope)))
        except Exception:
            log.exception("a frame from NATS could not be handled")
