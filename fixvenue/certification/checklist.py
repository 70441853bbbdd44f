"""What the person at the terminal sees: a live checklist, or plain lines when output is a log."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from textwrap import indent
from typing import Final

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from fixvenue.certification.board import Board
from fixvenue.certification.instructions import label
from fixvenue.certification.keyboard import keys
from fixvenue.certification.progress import Case, Progress, Prompt, read_figure, seconds_until
from fixvenue.logs import printable

UPCOMING_LIMIT: Final = 4  # cases shown below the current step
TYPED_LIMIT: Final = 80

_STYLES: Final = {"passed": "green", "failed": "bold red", "skipped": "yellow"}
_HEADINGS: Final = {"wait": "Watching", "answer": "Question", "decide": "Failed"}


@contextmanager
def show_checklist(board: Board) -> Iterator[None]:
    """Finished cases scroll by above the current step, so the terminal keeps the whole record."""
    console = Console(highlight=False, markup=False, emoji=False)
    checklist = Checklist(board, console)
    first = board.progress
    due, passed = first.count("waiting"), first.count("passed")
    cases = f"{due} case{'s' * (due != 1)}" + f" to go, {passed} passed earlier" * (passed > 0)
    console.print(f"\nCertifying on {first.venue}: plan {first.plan}, {cases}\n", style="bold")
    with ExitStack() as stack:
        board.watchers.append(checklist.print_finished)
        if console.is_interactive:
            live = stack.enter_context(Live(console=console, auto_refresh=False, transient=True))
            checklist.redraw = lambda: live.update(checklist.render(), refresh=True)
            checklist.has_keys = stack.enter_context(keys(checklist.press))
            board.watchers.append(lambda _: checklist.redraw())
            stack.callback(asyncio.create_task(_count_down(checklist)).cancel)
        else:
            board.watchers.append(checklist.print_step)
        try:
            yield
        finally:
            board.watchers.clear()
    checklist.print_verdict()


async def _count_down(checklist: "Checklist") -> None:
    while True:
        await asyncio.sleep(1)
        checklist.redraw()


class Checklist:
    def __init__(self, board: Board, console: Console) -> None:
        self.redraw: Callable[[], None] = lambda: None
        self.has_keys = False
        self._board = board
        self._console = console
        self._width = max(len(case.name) for case in board.progress.cases)
        self._printed = {case.name: len(case.attempts) for case in board.progress.cases}
        self._hint: str | None = None
        self._step: Prompt | None = None  # kept on show while the venue acts, against flicker
        self._typed = ""
        self._reply = ""  # to the last line that was typed

    def print_finished(self, progress: Progress) -> None:
        for case in progress.cases:
            if len(case.attempts) > self._printed[case.name]:
                self._printed[case.name] = len(case.attempts)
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
        if progress.attended and progress.state == "failed":
            lines.append(Text("To carry on from here, run the command again with --resume."))
        for line in lines:
            self._console.print(line, soft_wrap=True)

    def render(self) -> RenderableType:
        progress = self._board.progress
        if progress.step not in (None, self._step):
            if self._step and self._step.action == "answer":  # it was for that question
                self._typed = ""
            self._step, self._reply = progress.step, ""
        parts: list[RenderableType] = []
        if step := self._step:
            case = next(case for case in progress.cases if case.name == step.case)
            if progress.step or (case.state == "running" and step.action != "decide"):
                parts += [Text(), self._panel(progress, case, step)]
        waiting = [case for case in progress.cases if case.state == "waiting"]
        parts += [self._line(case) for case in waiting[:UPCOMING_LIMIT]]
        tally = [f"{progress.count(state)} {state}" for state in ("passed", "failed", "waiting")]
        if progress.deadline:
            tally.append(f"{_clock(seconds_until(progress.deadline))} left for the run")
        parts.append(Text(f"\n{', '.join(tally)}", "dim"))
        if self.has_keys:
            retry = "retry CASE to run a failed one again, " * progress.attended
            parts.append(Text(f"Type skip to give this case up, {retry}or press Ctrl-C", "dim"))
            parts.append(Text.assemble("> ", self._typed, (" ", "reverse")))
            parts.append(Text(printable(self._reply), "yellow"))
        return Group(*parts)

    def press(self, key: str) -> None:
        """Nothing happens until Enter, so no letter of an answer is taken for a command."""
        if key in "\r\n":
            line, self._typed = self._typed.strip(), ""
            try:
                self._reply = self._obey(line) if line else ""
            except ValueError as error:
                self._reply = str(error)
        elif key in "\b\x7f":
            self._typed = self._typed[:-1]
        elif key.isprintable():
            self._typed = (self._typed + key)[:TYPED_LIMIT]
        self.redraw()

    def _obey(self, line: str) -> str:
        board, step = self._board, self._board.progress.step
        word, _, name = line.partition(" ")
        if word.lower() in ("r", "retry"):
            name = name.strip() or (step.case if step and step.action == "decide" else "")
            if not name:
                return "Name the case, as in: retry limit-order"
            board.retry(name)
            return f"{name} is next."
        if step is None:
            return "The venue is acting: try again."
        going_on = ("n", "next") if step.action == "decide" else ()
        if line.lower() in ("s", "skip", *going_on):
            board.skip(step.number)
        elif step.action != "answer":
            return f"{line!r} is not a command, and this step asks no question."
        elif (figure := read_figure(line)) is None:
            return f"{line!r} is not a figure such as 300, -100 or 10.05."
        else:
            board.answer(step.number, figure)
        return ""

    def _line(self, case: Case) -> Text:
        word = {"waiting": "", "failed": "FAILED"}.get(case.state, case.state)
        return Text.assemble(
            (f"{word:9}", _STYLES.get(case.state, "")),
            f"{case.name:{self._width}}  ",
            f"(attempt {len(case.attempts)}) " * (len(case.attempts) > 1),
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
            parts.append(Text("Type it and press Enter."))
        elif step.action == "decide" and self.has_keys:
            parts.append(Text("Type retry or next, and press Enter."))
        elif step.action == "answer":
            parts.append(Text(f"Answer step {step.number} at POST /api/certification/answer."))
        if progress.hint:
            parts.append(Text(f"The venue {progress.hint}", "yellow"))
        optional = "" if case.required else " (optional)"
        title = Text(f"{_HEADINGS.get(step.action, 'Your turn')}: {case.name}{optional}", "bold")
        left = None if step.seconds_left is None else f"{_clock(step.seconds_left)} left"
        return Panel(
            Group(*parts),
            title=title,
            title_align="left",
            subtitle=left,
            subtitle_align="right",
            border_style="cyan",
        )


def _clock(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    return f"{hours}:{minutes:02}:{seconds % 60:02}" if hours else f"{minutes}:{seconds % 60:02}"
