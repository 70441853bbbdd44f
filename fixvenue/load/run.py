"""Starts the sending processes together, wherever they are, and gathers what they see."""

import secrets
import signal
from collections.abc import Callable
from contextlib import closing
from typing import Final

from fixvenue.load.plan import Plan
from fixvenue.load.sample import Ending, Sample
from fixvenue.load.senders import LocalSenders, LoggedOn, Senders, on_signals
from fixvenue.load.tally import Tally

_LOOK_S: Final = 0.1


def run(plan: Plan, on_progress: Callable[[Tally], None], senders: Senders | None = None) -> Tally:
    """Raises UserError if a session cannot log on. The first Ctrl-C ends the run in good order."""
    tally, logged_on = Tally(plan), 0
    run_id = secrets.token_hex(3).upper()  # so that no ClOrdID repeats an earlier run's

    def interrupt(*_: object) -> None:
        if tally.interrupted or logged_on < plan.processes:
            raise KeyboardInterrupt
        tally.interrupted = True

    with closing(senders or LocalSenders()) as senders:
        senders.start(plan, run_id, range(plan.processes))
        with on_signals(interrupt, signal.SIGINT, signal.SIGTERM):
            while len(tally.endings) < plan.processes:
                news = senders.next_news(_LOOK_S)
                if isinstance(news, LoggedOn):
                    logged_on += 1
                    if logged_on == plan.processes:
                        senders.begin()
                elif isinstance(news, Sample):
                    tally.add(news)
                    on_progress(tally)
                elif isinstance(news, Ending):
                    tally.endings.append(news)
                if tally.interrupted or any(ending.problems for ending in tally.endings):
                    senders.stop()
    return tally
