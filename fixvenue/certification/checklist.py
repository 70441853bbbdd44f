"""What the person at the terminal sees: a live checklist, or plain lines when output is a log."""

import asyncio
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from decimal import Decimal, InvalidOperation
from textwrap import indent
from typing import Final

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from fixvenue.certification.board import Board
from fixvenue.certification.instructions import label
from fixvenue.certification.progress import Case, Progress, Prompt
from fixvenue.logs import printable

UPCOMING_LIMIT: Final = 4  # cases shown below the current step
TYPED_LIMIT: Final = 20

_STYLES: Final = {"passed": "green", "failed": "bold red", "skipped": "yellow"}
_HEADINGS: Final = {"wait": "Watching", "answer": "Question"}


@contextmanager
def show_checklist(board: Board) -> Iterator[None]:
    """Finished cases scroll by above the current step, so the terminal keeps the whole record."""
    console = Console(highlight=False, markup=False, emoji=False)
    checklist = Checklist(board, console)
    first = board.progress
    due = len(first.cases) - first.count("unsupported")
    console.print(
        f"\nCertifying on {first.profile}: plan {first.plan}, {due} case{'s' * (due > 1)}\n",
        style="bold",
    )
    with ExitStack() as stack:
        board.watchers.append(checklist.print_finished)
        if console.is_interactive:
            live = stack.enter_context(Live(console=console, auto_refresh=False, transient=True))
            checklist.redraw = lambda: live.update(checklist.render(), refresh=True)
            checklist.has_keys = stack.enter_context(_keys(checklist.press))
            board.watchers.append(lambda _: checklist.redraw())
        else:
            board.watchers.append(checklist.print_step)
        try:
            yield
        finally:
            board.watchers.clear()
    checklist.print_verdict()


class Checklist:
    def __init__(self, board: Board, console: Console) -> None:
        self.redraw: Callable[[], None] = lambda: None
        self.has_keys = False
        self._board = board
        self._console = console
        self._width = max(len(case.name) for case in board.progress.cases)
        self._printed: set[str] = set()
        self._hint: str | None = None
        self._step: Prompt | None = None  # kept on show while the venue acts, against flicker
        self._typed = ""

    def print_finished(self, progress: Progress) -> None:
        for case in progress.cases:
            if case.state in _STYLES and case.name not in self._printed:
                self._printed.add(case.name)
                live = self._console.is_interactive
                self._console.print(
                    self._line(case),
                    soft_wrap=not live,
                    no_wrap=live,
                    overflow="ellipsis" if live else None,
                )
                if case.finding:
                    self._console.print(indent(case.finding.as_text(), " " * 9), soft_wrap=True)

    def print_step(self, progress: Progress) -> None:
        if progress.hint not in (None, self._hint):
            print(f"         The venue {progress.hint}", flush=True)
        self._hint = progress.hint
        if progress.step not in (None, self._step) and (step := progress.step):
            self._step = step
            fields = "".join(f" {tag}={value}" for tag, value in step.fields.items())
            note = f" {printable(step.note)}" if step.note else ""
            print(f"{step.number:7}  {step.case}: {step.text}{fields}{note}", flush=True)

    def print_verdict(self) -> None:
        progress = self._board.progress
        verdict = Text(f"\n{progress.state.upper()}", f"bold {_STYLES[progress.state]}")
        lines = [Text.assemble(verdict, f"  {progress.summary()}")]
        for state in ("failed", "skipped"):
            if names := [case.name for case in progress.cases if case.state == state]:
                lines.append(Text(f"{state.capitalize()}: {', '.join(names)}"))
        if unreached := progress.count("not-reached"):
            lines.append(Text(f"Not reached: {unreached}"))
        for line in lines:
            self._console.print(line, soft_wrap=True)

    def render(self) -> RenderableType:
        progress = self._board.progress
        if progress.step not in (None, self._step):
            self._step, self._typed = progress.step, ""
        parts: list[RenderableType] = []
        current = next((case for case in progress.cases if case.state == "running"), None)
        if current and self._step and self._step.case == current.name:
            parts += [Text(), self._panel(progress, current, self._step)]
        waiting = [case for case in progress.cases if case.state == "waiting"]
        parts += [self._line(case) for case in waiting[:UPCOMING_LIMIT]]
        tally = [f"{progress.count(state)} {state}" for state in ("passed", "failed", "waiting")]
        keys = "   s skips this case, Ctrl-C ends the run" * self.has_keys
        return Group(*parts, Text(f"\n{', '.join(tally)}{keys}", "dim"))

    def press(self, key: str) -> None:
        step = self._board.progress.step
        if step is None:
            return
        with suppress(ValueError, InvalidOperation):  # pressed twice, or not yet a number
            if key == "s":
                self._board.skip(step.number)
            elif key in "\r\n":
                self._board.answer(step.number, Decimal(self._typed))
            elif key in "\b\x7f":
                self._typed = self._typed[:-1]
            elif key in "0123456789+-." and step.action == "answer":
                self._typed = (self._typed + key)[:TYPED_LIMIT]
        self.redraw()

    def _line(self, case: Case) -> Text:
        word = {"waiting": "", "failed": "FAILED"}.get(case.state, case.state)
        return Text.assemble(
            (f"{word:9}", _STYLES.get(case.state, "")),
            f"{case.name:{self._width}}  ",
            (f"{'' if case.required else '(optional) '}{case.about}", "dim"),
            style="dim" if case.state == "waiting" else "",
            no_wrap=True,
            overflow="ellipsis",
        )

    def _panel(self, progress: Progress, case: Case, step: Prompt) -> Panel:
        parts: list[RenderableType] = [Text(case.about, "dim"), Text(), Text(step.text, "bold")]
        if step.note:
            parts.append(Text(printable(step.note.strip())))
        if step.fields:
            fields = Table.grid(padding=(0, 2))
            for tag, value in step.fields.items():
                fields.add_row(Text(f"  {label(tag)}", "cyan"), Text(value))
            parts.append(fields)
        if step.action == "answer" and self.has_keys:
            parts.append(Text.assemble("Type it and press Enter: ", self._typed, (" ", "reverse")))
        elif step.action == "answer":
            parts.append(Text(f"Answer step {step.number} at POST /api/certification/answer."))
        if progress.hint:
            parts.append(Text(f"The venue {progress.hint}", "yellow"))
        optional = "" if case.required else " (optional)"
        title = Text(f"{_HEADINGS.get(step.action, 'Your turn')}: {case.name}{optional}", "bold")
        return Panel(Group(*parts), title=title, title_align="left", border_style="cyan")


@contextmanager
def _keys(press: Callable[[str], None]) -> Iterator[bool]:
    """Passes on each key as it is pressed. Gives False where there is no keyboard to read."""
    if sys.platform == "win32" or not _owns_the_keyboard():
        yield False
        return
    import termios
    import tty

    keyboard, loop = sys.stdin.fileno(), asyncio.get_running_loop()
    before = termios.tcgetattr(keyboard)

    def read() -> None:
        typed = os.read(keyboard, 64)
        if not typed:
            loop.remove_reader(keyboard)
        for key in typed.decode(errors="ignore"):
            press(key)

    tty.setcbreak(keyboard)
    loop.add_reader(keyboard, read)
    # The loop has made the terminal non-blocking, and a large write to it would fail.
    os.set_blocking(keyboard, True)
    try:
        yield True
    finally:
        loop.remove_reader(keyboard)
        termios.tcsetattr(keyboard, termios.TCSADRAIN, before)


def _owns_the_keyboard() -> bool:
    """A background job that touched the terminal would be stopped by it."""
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, AttributeError, ValueError):
        return False
