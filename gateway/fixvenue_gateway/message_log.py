"""Writes two files for each session: its messages, and its events.

A line is a UTC timestamp, ` : `, and the message as it was on the wire, which is the form that FIX
log viewers read.
"""

import asyncio
import hashlib
import logging
import re
from pathlib import Path
from typing import Final

from fixvenue_gateway.codec import Stamper
from fixvenue_gateway.notices import Notice, NoticeKind

_UNSAFE_IN_NAMES: Final = re.compile(r"[^A-Za-z0-9_-]")
_UNSAFE_IN_LINES: Final = re.compile(r"[\x00\x02-\x1f\x7f-\x9f]")

log: Final = logging.getLogger(__name__)


def file_stem(venue_comp_id: str, comp_id: str) -> str:
    """Safe as part of a file name, and different for different CompIDs."""
    name = f"{venue_comp_id}-{comp_id}"
    safe = _UNSAFE_IN_NAMES.sub("_", name)
    return name if safe == name else f"{safe}.{hashlib.sha256(name.encode()).hexdigest()[:12]}"


class MessageLog:
    """An observer of the gateway. Lines wait only until the event loop's next turn."""

    def __init__(self, folder: Path, venue_comp_id: str) -> None:
        self._folder = folder
        self._venue_comp_id = venue_comp_id
        self._stamper = Stamper(6)
        self._lines: dict[tuple[str, str], list[str]] = {}
        self._failing = False

    def __call__(self, notice: Notice) -> None:
        if notice.kind is NoticeKind.UNSENT:
            return
        text = _UNSAFE_IN_LINES.sub(lambda found: f"\\x{ord(found[0]):02x}", notice.text)
        if notice.kind is NoticeKind.REFUSED:
            # A stranger's choice of CompID must not make files.
            key, text = ("", "refused"), f"{notice.comp_id or '-'} {text}"
        else:
            is_message = notice.kind in (NoticeKind.IN, NoticeKind.OUT)
            key = (notice.comp_id, "messages" if is_message else "event")
        if not self._lines:
            asyncio.get_running_loop().call_soon(self.write)
        self._lines.setdefault(key, []).append(f"{self._stamper.format(notice.time_ns)} : {text}\n")

    def write(self) -> None:
        """Opens each file afresh, so that logs can be rotated and no descriptors pile up."""
        waiting, self._lines = self._lines, {}
        for (comp_id, what), lines in waiting.items():
            stem = f"{file_stem(self._venue_comp_id, comp_id)}." if comp_id else ""
            path = self._folder / f"{stem}{what}.log"
            try:
                with path.open("ab") as file:
                    file.write("".join(lines).encode("latin-1", "replace"))
            except OSError as error:
                if not self._failing:
                    log.error("Cannot write %s: %s. Lines are being lost.", path, error.strerror)
                self._failing = True
            else:
                self._failing = False
