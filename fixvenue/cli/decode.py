"""`fixvenue decode`."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Final

import typer

from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.opening.text import MAX_TEXT_CHARACTERS, open_text
from fixvenue_gateway.transcript import Decoded, NamedField, decode_line, has_lost_delimiters

_ENVELOPE: Final = ("8", "9", "10", "35", "34", "49", "56", "52")
_LOST: Final = (
    "the delimiters are gone, so the fields cannot be told apart. SOH is often lost in "
    "copying: give the log file itself, or copy the output of `cat -v`"
)


def register(app: typer.Typer) -> None:
    app.command()(decode)


def decode(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE|MESSAGE]...",
            help="Logs, or messages delimited by SOH, | or ^A. Standard input by default.",
            show_default=False,
        ),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="One line for each message.")] = False,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="MSGTYPE", help="Show only this type. Repeatable."),
    ] = None,
) -> None:
    """Print FIX messages with the names of their fields and values.

    \b
    Example:
      fixvenue decode '35=D|11=A1|55=AAPL|54=1|38=100|40=2|44=190.10|9303=P'
      fixvenue decode --brief --type D --type 8 logs/BATS-BROKER1.messages.log
    """
    seen_types = set()
    for source in sources or ["-"]:
        found, unreadable = False, 0
        where = "standard input" if source == "-" else printable(source)
        for line in _lines(source):
            messages = list(decode_line(line))
            unreadable += not messages and has_lost_delimiters(line)
            for message in messages:
                found = True
                seen_types.add(message.type)
                if not types or message.type in types:
                    _show([_one_line(message)] if brief else _table(message))
        if unreadable and not found:
            raise UserError(f"in {where} {_LOST}")
        if unreadable:
            print(f"fixvenue: in {unreadable:,} of the lines of {where} {_LOST}", file=sys.stderr)
        if not found:
            raise UserError(
                f"no FIX message in {where}: looked for 8=FIX or 35=, with SOH, | or ^A"
            )
    if types and seen_types.isdisjoint(types):
        words = f"no message has MsgType {' or '.join(types)}; found {' '.join(sorted(seen_types))}"
        print(f"fixvenue: {printable(words)}", file=sys.stderr)


def _lines(source: str) -> Iterator[str]:
    # Not Path.exists, which fails on a message too long to be a file's name.
    if "=" in source and not os.path.exists(source):  # noqa: PTH110
        yield from _as_text(os.fsencode(source)).split("\n")
        return
    if source == "-":
        while data := sys.stdin.buffer.readline(MAX_TEXT_CHARACTERS):
            yield _as_text(data)
        return
    with open_text(Path(source)) as stream:
        while line := stream.readline(MAX_TEXT_CHARACTERS):
            yield line


def _as_text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _show(lines: list[str]) -> None:
    text = "\n".join(printable(line).rstrip() for line in lines)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _title(message: Decoded) -> str:
    first = {field.tag: field.value for field in reversed(message.fields)}
    route = f"{first['49']} -> {first['56']}" if "49" in first and "56" in first else ""
    number = f"#{first['34']}" if "34" in first else ""
    return " ".join(part for part in (message.prefix, route, number, message.name) if part)


def _table(message: Decoded) -> list[str]:
    names = ["  " * field.depth + field.name for field in message.fields]
    width = max(map(len, names))
    rows = [
        f"{field.tag:>6}  {name:<{width}}  {_value(field)}"
        for field, name in zip(message.fields, names, strict=True)
    ]
    return [_title(message), *rows, *(f"  ! {problem}" for problem in message.problems), ""]


def _one_line(message: Decoded) -> str:
    body = [field for field in message.fields if field.tag not in _ENVELOPE]
    fields = ", ".join(f"{field.name or field.tag}={_value(field)}" for field in body)
    return "  ".join([_title(message), fields, *(f"! {problem}" for problem in message.problems)])


def _value(field: NamedField) -> str:
    return f"{field.value} ({field.meaning})" if field.meaning else field.value
