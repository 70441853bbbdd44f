"""The venue's log. One event is one line, whatever a client put in the text that it quotes."""

import logging
import sys


def printable(text: str) -> str:
    """Spells out line breaks, terminal escapes and all else that would not print as itself."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


class OneLineFormatter(logging.Formatter):
    """Only a traceback takes more lines, indented so that none can pass for an event."""

    def format(self, record: logging.LogRecord) -> str:
        lines = [f"{self.formatTime(record)} {record.levelname} {record.getMessage()}"]
        if record.exc_info:
            lines += [f"  | {line}" for line in self.formatException(record.exc_info).split("\n")]
        return "\n".join(printable(line) for line in lines)


def log_to_stderr(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(OneLineFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for library in ("asyncio", "uvicorn"):
        logging.getLogger(library).setLevel(max(logging.WARNING, logging.root.level))
