import logging

from fixvenue.logs import OneLineFormatter

FORGED = "x\n2026-01-01 10:00:00,000 INFO BROKER2 logged on\r\x1b[2K\u2028\u202e"


def lines_logged(text, error=None):
    failure = error and (type(error), error, None)
    record = logging.LogRecord("fix", logging.WARNING, "", 0, "refused %s", (text,), failure)
    return OneLineFormatter().format(record).splitlines()


def test_a_clients_text_stays_on_its_line():
    (line,) = lines_logged(FORGED)
    assert line.endswith(r"INFO BROKER2 logged on\r\x1b[2K\u2028\u202e")


def test_a_clients_text_in_a_traceback_cannot_start_a_line():
    _, *traceback = lines_logged("x", ValueError(FORGED))
    assert len(traceback) == 2
    assert all(line.startswith("  | ") and line.isprintable() for line in traceback)
