"""The flush that ends each cycle: one transaction, and only then the sockets."""

from collections.abc import Callable

from fixvenue.store.database import Database, Part
from fixvenue_exchange.tasks import Scheduler


class Cycle:
    def __init__(self, database: Database | None, give_up: Callable[[Exception], None]) -> None:
        self.scheduler = Scheduler(self._flush)
        self.running = False  # only then may anything be stored or sent
        self.before_commit: list[Callable[[], None]] = []
        self.parts: list[Part] = []
        self.after_commit: list[Callable[[], None]] = []
        self._database = database
        self._give_up = give_up

    def _flush(self) -> None:
        if not self.running:
            return
        for save in self.before_commit:
            save()
        if self._database is not None:
            try:
                self._database.commit(self.parts)
            except Exception as error:
                self._give_up(error)
                return
        for release in self.after_commit:
            release()
