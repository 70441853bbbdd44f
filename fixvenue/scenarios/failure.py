"""Why a scenario failed, in a form that a terminal, a page and a JUnit file can all show."""

from collections.abc import Sequence
from itertools import zip_longest

from fixvenue.logs import printable


class Failure(Exception):
    def __init__(
        self, reason: str, expected: Sequence[object] = (), actual: Sequence[object] = ()
    ) -> None:
        super().__init__(reason)
        self.reason = printable(reason)
        self.expected = [printable(str(line)) for line in expected]
        self.actual = [printable(str(line)) for line in actual]
        self.place = ""  # the file and line of the step
        self.histories: dict[str, list[str]] = {}  # by the order's id in the scenario

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.reason}" if self.place else self.reason]
        lines += side_by_side(self.expected, self.actual)
        for order, history in self.histories.items():
            lines += ["", f"  History of {order}", *(f"    {entry}" for entry in history)]
        return "\n".join(lines)


def side_by_side(expected: Sequence[str], actual: Sequence[str]) -> list[str]:
    if not expected and not actual:
        return []
    left, right = ["Expected", *(expected or ["nothing"])], ["Actual", *(actual or ["nothing"])]
    width = max(map(len, left))
    rows = zip_longest(left, right, fillvalue="")
    return [f"  {one:{width}}  | {other}".rstrip() for one, other in rows]
