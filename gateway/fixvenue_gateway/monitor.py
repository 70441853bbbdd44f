"""Counts messages and session events, logs the events, and tells observers of both."""

import logging
from collections import deque
from collections.abc import Callable
from typing import Final

from fixvenue_gateway.codec import COMP_ID_LIMIT, mask_passwords
from fixvenue_gateway.notices import Notice, NoticeKind
from fixvenue_gateway.quoting import quoted

REFUSAL_LIMIT: Final = 50  # the latest refused connections, kept to be shown

_WARNINGS: Final = frozenset(
    {NoticeKind.REFUSED, NoticeKind.GARBLED, NoticeKind.CLIENT_REJECT, NoticeKind.VIOLATION}
)

log: Final = logging.getLogger(__name__)


class Monitor:
    """Observers are called in the midst of the work, so they must only take note."""

    def __init__(self, wall_ns: Callable[[], int]) -> None:
        self.observers: list[Callable[[Notice], None]] = []
        self.refusals: deque[Notice] = deque(maxlen=REFUSAL_LIMIT)
        self.messages_in = 0
        self.messages_out = 0
        self.notice_counts: dict[NoticeKind, int] = {}
        self._wall_ns = wall_ns

    def show_in(self, comp_id: str, message: str) -> None:
        self._tell(Notice(NoticeKind.IN, comp_id, mask_passwords(message), self._wall_ns()))

    def count_out(self, comp_id: str, messages: list[bytes]) -> None:
        self.messages_out += len(messages)
        self.show(NoticeKind.OUT, comp_id, messages)

    def show(self, kind: NoticeKind, comp_id: str, messages: list[bytes]) -> None:
        if self.observers:
            now_ns = self._wall_ns()
            for message in messages:
                self._tell(Notice(kind, comp_id, message.decode("latin-1"), now_ns))

    def report(self, kind: NoticeKind, comp_id: str, text: str, quiet: bool = False) -> None:
        self.notice_counts[kind] = self.notice_counts.get(kind, 0) + 1
        if len(comp_id) > COMP_ID_LIMIT or not (comp_id.isascii() and comp_id.isprintable()):
            comp_id = quoted(comp_id)
        if not text.isprintable():
            text = ascii(text)[1:-1]
        level = logging.DEBUG if quiet else logging.WARNING if kind in _WARNINGS else logging.INFO
        log.log(level, "%s: %s", comp_id or "FIX", text)
        notice = Notice(kind, comp_id, text, self._wall_ns())
        if kind is NoticeKind.REFUSED:
            self.refusals.append(notice)
        self._tell(notice)

    def _tell(self, notice: Notice) -> None:
        for observer in tuple(self.observers):
            try:
                observer(notice)
            except Exception:
                log.exception("An observer of the FIX gateway failed")
