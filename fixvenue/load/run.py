"""Starts the sending processes together and gathers what they see.

Even a single sender is a process of its own, so that drawing the display never makes it late.
"""

import gc
import multiprocessing
import queue
import secrets
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from multiprocessing.process import BaseProcess
from typing import Final

from fixvenue.errors import UserError
from fixvenue.load.plan import Plan
from fixvenue.load.sample import Ending, Sample
from fixvenue.load.tally import Tally
from fixvenue.load.worker import Worker

NEWS_LIMIT: Final = 10_000  # samples on their way from the senders
_START_NOTICE_NS: Final = 100_000_000
_POLL_S: Final = 0.02
_CONTEXT: Final = multiprocessing.get_context("spawn")

News = Sample | Ending | UserError | None  # None says that a process has logged on


class _Shared:
    def __init__(self) -> None:
        self.news: multiprocessing.Queue[News] = _CONTEXT.Queue(NEWS_LIMIT)
        self.origin_ns = _CONTEXT.RawValue("q", 0)
        self.stop = _CONTEXT.RawValue("b", 0)


def run(plan: Plan, on_progress: Callable[[Tally], None]) -> Tally:
    """Raises UserError if a session cannot log on. The first Ctrl-C ends the run in good order."""
    shared, tally = _Shared(), Tally(plan)
    run_id = secrets.token_hex(3).upper()  # so that no ClOrdID repeats an earlier run's
    senders = [
        _CONTEXT.Process(target=_send, args=(plan, number, run_id, shared), daemon=True)
        for number in range(plan.processes)
    ]

    def interrupt(*_: object) -> None:
        if tally.interrupted or not shared.origin_ns.value:
            raise KeyboardInterrupt
        tally.interrupted = shared.stop.value = True

    try:
        with _on_signals(signal.SIG_IGN, signal.SIGINT):  # which the senders inherit
            for sender in senders:
                sender.start()
        with _on_signals(interrupt, signal.SIGINT, signal.SIGTERM):
            for _ in senders:
                _next_news(shared, senders)
            shared.origin_ns.value = time.perf_counter_ns() + _START_NOTICE_NS
            while len(tally.endings) < len(senders):
                news = _next_news(shared, senders)
                if isinstance(news, Sample):
                    tally.add(news)
                    on_progress(tally)
                elif isinstance(news, Ending):
                    tally.endings.append(news)
                    shared.stop.value |= bool(news.problems)
    finally:
        for sender in senders:
            if sender.pid is not None:
                sender.kill()
                sender.join()
    return tally


@contextmanager
def _on_signals(handler: Callable[..., None] | int, *numbers: int) -> Iterator[None]:
    earlier = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, each in earlier.items():
            signal.signal(number, each)


def _next_news(shared: _Shared, senders: Sequence[BaseProcess]) -> News:
    while True:
        try:
            news = shared.news.get(timeout=1)
        except queue.Empty:
            news = _failure(senders)
            if news is None:
                continue
        if isinstance(news, UserError):
            raise news
        return news


def _failure(senders: Sequence[BaseProcess]) -> UserError | None:
    codes = [sender.exitcode for sender in senders if sender.exitcode]
    return UserError(f"a sending process died with exit code {codes[0]}") if codes else None


def _send(plan: Plan, number: int, run_id: str, shared: _Shared) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    gc.disable()  # nothing here makes a cycle, and a collection would count as latency

    def told_to_stop() -> bool:
        return bool(shared.stop.value) or not parent.is_alive()

    try:
        with closing(Worker(plan, number, run_id, shared.news.put, told_to_stop)) as worker:
            worker.log_on()
            shared.news.put(None)
            while not (shared.origin_ns.value or told_to_stop()):
                time.sleep(_POLL_S)
            shared.news.put(worker.run(shared.origin_ns.value or time.perf_counter_ns()))
    except UserError as error:
        shared.news.put(error)
    parent.join()  # it ends this process once it has read everything, unless it has itself ended
    shared.news.cancel_join_thread()
