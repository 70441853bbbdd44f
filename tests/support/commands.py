"""Runs the command line in this process."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from fixvenue.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def fixvenue(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["fixvenue", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as end:
            return Outcome(end.code, out.getvalue(), err.getvalue())
    raise AssertionError("the command line always exits")
