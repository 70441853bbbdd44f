"""Shows how far reading or playing tapes has got: as a bar on a terminal, or else in the log."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Final

from fixvenue.opening.packing import Watcher
from fixvenue_exchange.timetable import to_datetime
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.replay import Replay

log = logging.getLogger(__name__)

_REFRESH_S: Final = 0.25
_NOTICEABLE_BYTES: Final = 2_000_000
_Show = Callable[[int, str], None]


def describe_skipped(skipped: Mapping[str, int]) -> str:
    causes = ", ".join(f"{count:,} {cause}" for cause, count in skipped.items())
    return f"{sum(skipped.values()):,} skipped ({causes})" if skipped else "none skipped"


@contextmanager
def show_reading(paths: Iterable[Path]) -> Iterator[Watcher | None]:
    """Gives a watcher for `read_tapes`, if the files are large enough to be waited for."""
    total = done = 0
    with suppress(OSError):  # reading the file will name the cause
        total = sum(path.stat().st_size for path in paths)
    if total < _NOTICEABLE_BYTES:
        yield None
        return
    log.info("reading the tapes; the venue opens when they have been checked and sorted")
    due_s = time.monotonic() + _REFRESH_S

    def watch(count: int) -> None:
        nonlocal done, due_s
        done = min(done + count, total)
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + _REFRESH_S
            show(done, "Reading the tapes")

    with _meter(total, f"{total / 1e6:,.0f} MB") as show:
        yield watch


async def show_progress(
    replay: Replay, total: int, clock: Clock, skipped: Callable[[], Mapping[str, int]]
) -> None:
    await asyncio.sleep(_REFRESH_S)  # the banner comes first
    with _meter(total, f"{total:,} rows") as show:
        while not replay.done:
            moment = f"{to_datetime(clock.now_ns()):%Y-%m-%d %H:%M:%S}{' paused' * replay.paused}"
            show(replay.played + replay.displaced, f"Replay at {moment}")
            await asyncio.sleep(_REFRESH_S)
    log.info("replay done: %s rows played, %s", f"{replay.played:,}", describe_skipped(skipped()))


def _meter(total: int, whole: str) -> AbstractContextManager[_Show]:
    return _bar(total) if sys.stderr.isatty() else _log_lines(total, whole)


@contextmanager
def _bar(total: int) -> Iterator[_Show]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), auto_refresh=False, transient=True) as bar:
        task = bar.add_task("", total=total)
        # The log's handler holds the real stream: lend it the bar's, which prints above the bar.
        handlers = [one for one in logging.root.handlers if type(one) is logging.StreamHandler]
        streams = [handler.setStream(sys.stderr) for handler in handlers]
        try:
            yield lambda done, what: bar.update(
                task, completed=done, description=what, refresh=True
            )
        finally:
            for handler, stream in zip(handlers, streams, strict=True):
                handler.setStream(stream or handler.stream)


@contextmanager
def _log_lines(total: int, whole: str) -> Iterator[_Show]:
    tenths_logged = 0

    def show(done: int, what: str) -> None:
        nonlocal tenths_logged
        if done and 10 * done // total > tenths_logged:  # a unit's share of a tape may be empty
            tenths_logged = 10 * done // total
            log.info("%s: %d%% of %s", what[0].lower() + what[1:], 100 * done // total, whole)

    yield show
