"""This machine's sending processes.

Even a single sender is a process of its own, so that drawing the display never makes it late.
"""

import gc
import multiprocessing
import queue
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Final, Protocol

from fixvenue.errors import UserError
from fixvenue.load.plan import Plan
from fixvenue.load.sample import Ending, Sample
from fixvenue.load.worker import Worker

NEWS_LIMIT: Final = 10_000  # samples on their way from the senders
_START_NOTICE_NS: Final = 100_000_000
_POLL_S: Final = 0.02
_CONTEXT: Final = multiprocessing.get_context("spawn")


class LoggedOn:
    """A process's first news."""


News = LoggedOn | Sample | Ending


class Senders(Protocol):
    def start(self, plan: Plan, run_id: str, numbers: range) -> None:
        """Each process logs on, and then waits."""

    def next_news(self, timeout_s: float) -> News | None:
        """Raises UserError."""

    def begin(self) -> None: ...

    def stop(self) -> None:
        """In good order, so that each still sends its Ending."""

    def close(self) -> None: ...


class _Shared:
    def __init__(self) -> None:
        self.news: multiprocessing.Queue[News | UserError] = _CONTEXT.Queue(NEWS_LIMIT)
        self.origin_ns = _CONTEXT.RawValue("q", 0)
        self.stop = _CONTEXT.RawValue("b", 0)


class LocalSenders:
    def __init__(self) -> None:
        self._shared = _Shared()
        self._processes: list[multiprocessing.process.BaseProcess] = []

    def start(self, plan: Plan, run_id: str, numbers: Iterable[int]) -> None:
        with on_signals(signal.SIG_IGN, signal.SIGINT):  # which the senders inherit
            for number in numbers:
                arguments = (plan, number, run_id, self._shared)
                process = _CONTEXT.Process(target=_send, args=arguments, daemon=True)
                process.start()
                self._processes.append(process)

    def next_news(self, timeout_s: float) -> News | None:
        try:
            news = self._shared.news.get(timeout=timeout_s)
        except queue.Empty:
            if codes := [each.exitcode for each in self._processes if each.exitcode]:
                raise UserError(f"a sending process died with exit code {codes[0]}") from None
            return None
        if isinstance(news, UserError):
            raise news
        return news

    def begin(self) -> None:
        self._shared.origin_ns.value = time.perf_counter_ns() + _START_NOTICE_NS

    def stop(self) -> None:
        self._shared.stop.value = True

    def close(self) -> None:
        for process in self._processes:
            process.kill()
            process.join()


@contextmanager
def on_signals(handler: Callable[..., None] | int, *numbers: int) -> Iterator[None]:
    earlier = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, each in earlier.items():
            signal.signal(number, each)


def _send(plan: Plan, number: int, run_id: str, shared: _Shared) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    gc.disable()  # nothing here makes a cycle, and a collection would count as latency

    def told_to_stop() -> bool:
        return bool(shared.stop.value) or not parent.is_alive()

    try:
        with closing(Worker(plan, number, run_id, shared.news.put, told_to_stop)) as worker:
            worker.log_on()
            shared.news.put(LoggedOn())
            while not (shared.origin_ns.value or told_to_stop()):
                time.sleep(_POLL_S)
            shared.news.put(worker.run(shared.origin_ns.value or time.perf_counter_ns()))
    except UserError as error:
        shared.news.put(error)
    parent.join()  # it ends this process once it has read everything, unless it has itself ended
    shared.news.cancel_join_thread()
