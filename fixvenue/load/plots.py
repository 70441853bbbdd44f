"""Line plots as inline SVG, so that the page needs no script and no network."""

import math
from collections.abc import Callable, Sequence
from typing import Final
from xml.etree.ElementTree import Element

from fixvenue.markup import element

Points = Sequence[tuple[float, float | None]]  # None leaves a gap in the line

_WIDTH: Final = 900
_HEIGHT: Final = 280
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, _WIDTH - 30, 12, _HEIGHT - 28


class Axis:
    def __init__(self, marks: dict[float, str], logarithmic: bool = False) -> None:
        self.marks = marks
        self._scale: Callable[[float], float] = math.log10 if logarithmic else float
        self._lowest = min(marks)
        self._start, self._end = self._scale(min(marks)), self._scale(max(marks))

    def place(self, value: float, first: int, last: int) -> float:
        share = (self._scale(max(value, self._lowest)) - self._start) / (self._end - self._start)
        return round(first + share * (last - first), 1)


def linear_axis(highest: float, label: Callable[[float], str]) -> Axis:
    highest = highest or 1
    power = 10.0 ** math.floor(math.log10(highest / 6))
    step = next(power * size for size in (1, 2, 5, 10) if power * size * 6 >= highest)
    return Axis({n * step: label(n * step) for n in range(math.ceil(highest / step) + 1)})


def logarithmic_axis(values: Sequence[float], label: Callable[[float], str]) -> Axis:
    lowest = math.floor(math.log10(max(min(values, default=1), 1)))
    highest = max(math.ceil(math.log10(max([*values, 1]))), lowest + 1)
    return Axis({10**n: label(10**n) for n in range(lowest, highest + 1)}, logarithmic=True)


def plot(title: str, across: Axis, up: Axis, lines: dict[str, Points]) -> Element:
    svg = element("svg", viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", **{"aria-label": title})
    for value, label in up.marks.items():
        y = up.place(value, _BOTTOM, _TOP)
        svg.append(element("path", kind="grid", d=f"M{_LEFT} {y}H{_RIGHT}"))
        svg.append(_label(label, _LEFT - 8, y + 4, "end"))
    for value, label in across.marks.items():
        svg.append(_label(label, across.place(value, _LEFT, _RIGHT), _HEIGHT - 8, "middle"))
    for number, points in reversed([*enumerate(lines.values())]):
        svg.append(element("path", kind=f"line series{number}", d=_path(points, across, up)))
    legend = (element("span", name, kind=f"key series{n}") for n, name in enumerate(lines))
    return element("figure", element("figcaption", element("h2", title), *legend), svg)


def _label(text: str, x: float, y: float, anchor: str) -> Element:
    return element("text", text, x=str(x), y=str(y), **{"text-anchor": anchor})


def _path(points: Points, across: Axis, up: Axis) -> str:
    steps, drawing = [], False
    for x, y in points:
        if y is not None:
            place = f"{across.place(x, _LEFT, _RIGHT)} {up.place(y, _BOTTOM, _TOP)}"
            steps.append(f"L{place}" if drawing else f"M{place}h0")  # h0 shows a lone point
        drawing = y is not None
    return "".join(steps)
