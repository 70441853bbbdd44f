"""The command line, in this process."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

import typer

from fixvenue.cli import build_app, main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def commands(command=None, words=()):
    """Every command and subcommand, after the words that call it."""
    command = command or typer.main.get_command(build_app())
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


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
