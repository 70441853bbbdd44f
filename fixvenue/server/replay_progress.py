"""Shows how far a replay has got: as a bar on a terminal, and otherwise in the log."""

import asyncio
import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Final

from exchange.timetable import to_datetime
from marketdata.clock import Clock
from marketdata.replay import Replay

log = logging.getLogger(__name__)

_REFRESH_S: Final = 0.25
_Show = Callable[[int, str], None]


def describe_skipped(skipped: Mapping[str, int]) -> str:
    causes = ", ".join(f"{count:,} {cause}" for cause, count in skipped.items())
    return f"{sum(skipped.values()):,} skipped ({causes})" if skipped else "none skipped"


async def show_progress(
    replay: Replay, total: int, clock: Clock, skipped: Callable[[], Mapping[str, int]]
) -> None:
    await asyncio.sleep(_REFRESH_S)  # the banner comes first
    with _bar(total) if sys.stderr.isatty() else _log_lines(total) as show:
        while not replay.done:
            moment = f"{to_datetime(clock.now_ns()):%Y-%m-%d %H:%M:%S}{' paused' * replay.paused}"
            show(replay.played + replay.displaced, moment)
            await asyncio.sleep(_REFRESH_S)
    log.info("replay done: %s rows played, %s", f"{replay.played:,}", describe_skipped(skipped()))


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
            yield lambda rows, moment: bar.update(
                task, completed=rows, description=f"Replay {moment}", refresh=True
            )
        finally:
            for handler, stream in zip(handlers, streams, strict=True):
                handler.setStream(stream or handler.stream)


@contextmanager
def _log_lines(total: int) -> Iterator[_Show]:
    tenths_logged = 0

    def show(rows: int, moment: str) -> None:
        nonlocal tenths_logged
        if 10 * rows // total > tenths_logged:
            tenths_logged = 10 * rows // total
            log.info("replay at %s: %d%% of %s rows", moment, 100 * rows // total, f"{total:,}")

    yield show
