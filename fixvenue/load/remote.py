"""Sending processes on other machines, through NATS: the end that leads, and a worker's.

The leader hands each idle worker a share of the plan, and then repeats its latest order to all of
them. `begin` starts each one's schedule as it arrives, so no two clocks need agree. Either end
gives up on one that falls silent.
"""

import asyncio
import logging
import socket
import time
from collections.abc import Awaitable
from contextlib import closing, suppress
from typing import Any, Final, TypeVar

import msgspec
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.errors import NoRespondersError

import fixvenue
from fixvenue.cluster.connecting import Unreachable, address_of, connect
from fixvenue.errors import UserError
from fixvenue.load.plan import Plan
from fixvenue.load.sample import Ending, Sample
from fixvenue.load.senders import LocalSenders, LoggedOn, News
from fixvenue.settings.cluster import ClusterSettings

_BEAT_S: Final = 0.5
_RETRY_S: Final = 0.2
_RELAY_S: Final = 0.002  # how long an order may wait at a worker, and so how closely they begin
_WAIT, _BEGIN, _STOP, _END = b"wait", b"begin", b"stop", b"end"
_KINDS: Final[dict[str, Any]] = {kind.__name__: kind for kind in (LoggedOn, Sample, Ending)}

Result = TypeVar("Result")

log = logging.getLogger(__name__)


class _Job(msgspec.Struct):
    version: str
    plan: msgspec.Raw  # read only once the versions are known to agree
    run_id: str
    numbers: list[int]
    inbox: str  # of the leader. Its orders are on this subject with ".orders" added


class _Letter(msgspec.Struct):
    """From a worker. With no `kind` and no `error`, it only says that the worker is there."""

    worker: int
    host: str
    number: int
    kind: str = ""
    fields: dict[str, Any] = {}
    error: str = ""


class RemoteSenders:
    def __init__(self, settings: ClusterSettings, workers: int) -> None:
        self._settings = settings
        self._workers = workers
        self._loop = asyncio.new_event_loop()
        self._client = self._loop.run_until_complete(connect(settings, "load"))
        self._inbox = self._client.new_inbox()
        self._letters: asyncio.Queue[Msg] = asyncio.Queue()
        self._order, self._ordered_s = _WAIT, 0.0
        self._last: dict[int, tuple[_Letter, float]] = {}  # by worker, and when it came

    def start(self, plan: Plan, run_id: str, numbers: range) -> None:
        self._run(self._recruit(plan, run_id, numbers))

    def next_news(self, timeout_s: float) -> News | None:
        return self._run(self._next_news(timeout_s))

    def begin(self) -> None:
        self._run(self._give(_BEGIN))

    def stop(self) -> None:
        if self._order != _STOP:
            self._run(self._give(_STOP))

    def close(self) -> None:
        for task in asyncio.all_tasks(self._loop):  # one that Ctrl-C left
            if task.get_name() == __name__:
                task.cancel()
        with closing(self._loop), suppress(UserError):
            self._run(self._give(_END))
            self._run(self._client.close())

    def _run(self, work: Awaitable[Result]) -> Result:
        task = asyncio.ensure_future(work, loop=self._loop)
        task.set_name(__name__)
        try:
            return self._loop.run_until_complete(task)
        except (NatsError, OSError):
            raise UserError(f"lost NATS at {address_of(self._settings)}") from None

    async def _give(self, order: bytes) -> None:
        self._order, self._ordered_s = order, time.monotonic()
        await self._client.publish(f"{self._inbox}.orders", order)
        await self._client.flush()

    async def _recruit(self, plan: Plan, run_id: str, numbers: range) -> None:
        await self._client.subscribe(self._inbox, cb=self._letters.put)
        deadline_s, text = time.monotonic() + plan.timeout_s, msgspec.json.encode(plan)
        while (worker := len(self._last)) < self._workers:
            share = list(numbers[worker :: self._workers])
            job = _Job(fixvenue.__version__, msgspec.Raw(text), run_id, share, self._inbox)
            await self._give(_WAIT)
            try:
                answer = await self._client.request(
                    _subject(self._settings), msgspec.json.encode(job), self._settings.away_after_s
                )
            except NoRespondersError:
                answer = None
            except TimeoutError:
                raise UserError("a load worker did not answer") from None
            if answer is not None:
                self._note(answer)
            elif time.monotonic() < deadline_s:
                await asyncio.sleep(_RETRY_S)
            else:
                raise UserError(
                    f"found {worker} of {self._workers} idle workers in {plan.timeout_s:g} s: "
                    "on each machine, run `fixvenue load-worker --nats URL`"
                )

    async def _next_news(self, timeout_s: float) -> News | None:
        if time.monotonic() > self._ordered_s + _BEAT_S:
            await self._give(self._order)
        with suppress(TimeoutError):
            letter = self._note(await asyncio.wait_for(self._letters.get(), timeout_s))
            if letter.kind:
                return _news_in(letter)
        for letter, heard_s in self._last.values() if self._letters.empty() else ():
            if time.monotonic() > heard_s + self._settings.away_after_s:
                raise UserError(f"the worker on {letter.host} has gone silent")
        return None

    def _note(self, message: Msg) -> _Letter:
        letter = msgspec.json.decode(message.data, type=_Letter)
        if letter.error:
            raise UserError(f"the worker on {letter.host}: {letter.error}")
        if letter.worker in self._last and letter.number != self._last[letter.worker][0].number + 1:
            raise UserError(f"NATS lost some of what the worker on {letter.host} measured")
        self._last[letter.worker] = (letter, time.monotonic())
        return letter


async def work(settings: ClusterSettings) -> None:
    """Takes one run after another, until it is cancelled."""
    told = ""
    while True:
        try:
            client = await connect(settings, "load worker")
        except Unreachable as error:
            if told != (told := str(error)):
                log.warning("%s. Trying again", error)
            await asyncio.sleep(_RETRY_S)
            continue
        try:
            with suppress(NatsError, OSError):
                while True:
                    await _serve(client, settings, await _next_job(client, settings))
        finally:
            with suppress(NatsError, OSError):
                await client.close()


async def _next_job(client: Client, settings: ClusterSettings) -> Msg:
    """Only an idle worker is subscribed, so NATS gives each job to one that is."""
    jobs = await client.subscribe(_subject(settings), queue="idle")
    await jobs.unsubscribe(limit=1)
    await client.flush()
    log.info("waiting for a run, through NATS at %s", address_of(settings))
    while True:
        with suppress(TimeoutError):
            return await jobs.next_msg(_BEAT_S)


async def _serve(client: Client, settings: ClusterSettings, request: Msg) -> None:
    try:
        job = msgspec.json.decode(request.data, type=_Job)
        worker = job.numbers[0]
    except (msgspec.DecodeError, IndexError):
        log.warning("passed over a message that is not a run")
        return
    blank = _Letter(worker, socket.gethostname(), 0)
    sent, sent_s, heard_s, order = 0, 0.0, time.monotonic(), _WAIT

    async def tell(subject: str = job.inbox, **contents: Any) -> None:
        nonlocal sent, sent_s
        sent, sent_s = sent + 1, time.monotonic()
        letter = msgspec.structs.replace(blank, number=sent, **contents)
        await client.publish(subject, msgspec.json.encode(letter, enc_hook=list))

    async def obey(message: Msg) -> None:
        nonlocal order, heard_s
        if order == _WAIT and message.data == _BEGIN:
            senders.begin()
        elif message.data == _STOP:
            senders.stop()
        order, heard_s = message.data, time.monotonic()

    if job.version != fixvenue.__version__:
        await tell(request.reply, error=f"it runs {fixvenue.__version__}, not {job.version}")
        return
    plan = msgspec.json.decode(job.plan, type=Plan)
    with closing(LocalSenders()) as senders:
        orders = await client.subscribe(f"{job.inbox}.orders", cb=obey)
        await tell(request.reply)
        log.info("sending a share of %s", plan.describe())
        senders.start(plan, job.run_id, job.numbers)
        try:
            while order != _END and time.monotonic() < heard_s + settings.away_after_s:
                if (news := senders.next_news(0)) is not None:
                    await tell(kind=type(news).__name__, fields=vars(news))
                elif time.monotonic() > sent_s + _BEAT_S:
                    await tell()
                await asyncio.sleep(0 if news else _RELAY_S)
        except UserError as error:
            await tell(error=str(error))
        await orders.unsubscribe()


def _subject(settings: ClusterSettings) -> str:
    return f"fixvenue.{settings.name}.load"


def _news_in(letter: _Letter) -> News:
    news: News = _KINDS[letter.kind]()
    for name, value in letter.fields.items():
        empty = getattr(news, name)
        if hasattr(empty, "update"):
            empty.update(value)
        elif hasattr(empty, "extend"):
            empty.extend(value)
        else:
            setattr(news, name, value)
    return news
