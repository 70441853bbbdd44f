"""A run as one HTML file."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from string import Template
from xml.etree.ElementTree import Element

from fixvenue.load.plots import Axis, Points, linear_axis, logarithmic_axis, plot
from fixvenue.load.result import PERCENTILES, Result, duration
from fixvenue.load.text import time_rows
from fixvenue.markup import element, to_html


def page(result: Result) -> str:
    figures = {
        "Offered a second": f"{result.offered_per_s:,.0f}",
        "Achieved a second": f"{result.achieved_per_s:,.0f}",
        "Median latency": duration(result.latency_us["p50"]),
        "p99 latency": duration(result.latency_us["p99"]),
        "Unanswered": f"{result.unanswered:,}",
    }
    verdicts = [("note", note) for note in result.notes]
    verdicts += [("pass" if check.passed else "fail", check.text) for check in result.checks]
    times = [[name, *map(duration, row.values())] for name, row in time_rows(result).items()]
    outcomes = {
        "Sent": result.sent,
        "Answered": result.answered,
        "Rejected": result.rejected,
        "Too late to cancel or replace": result.too_late,
        "Execution reports": result.reports,
        "Fills": result.fills,
    }
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.substitute(
        outcome="passed" if result.passed else "failed",
        title=escape(result.title),
        version=escape(result.version),
        figures=to_html(
            *(element("div", element("dt", k), element("dd", v)) for k, v in figures.items())
        ),
        verdicts=to_html(
            *(element("li", element("b", k, kind=k), element("span", v)) for k, v in verdicts)
        ),
        times=to_html(_table(["", *PERCENTILES], times)),
        plots=to_html(*_plots(result)),
        counts=to_html(
            _counts("Requests", outcomes), _counts("Sent, by kind", result.sent_by_kind)
        ),
        rejections=to_html(_counts("Rejected, by reason", result.rejected_by_reason)),
    )


def _plots(result: Result) -> list[Element]:
    def over_time(**figures: str) -> dict[str, Points]:
        return {
            name: [(moment.time_s, getattr(moment, figure)) for moment in result.timeline]
            for figure, name in figures.items()
        }

    end_s = max((moment.time_s for moment in result.timeline), default=0)
    seconds = linear_axis(end_s, lambda value: f"{value:g} s")
    rates = over_time(answered_per_s="Answered", offered_per_s="Offered", sent_per_s="Sent")
    latencies = over_time(
        p50_us="p50", p99_us="p99", max_us="Longest", max_lateness_us="Own lateness, longest"
    )
    tails: dict[str, Points] = {
        name: [*enumerate(row.values())] for name, row in time_rows(result).items()
    }
    per_second = linear_axis(max(_heights(rates), default=0), lambda value: f"{value:,.10g}")
    by_percentile = Axis(dict(enumerate(PERCENTILES)))
    return [
        plot("Requests a second", seconds, per_second, rates),
        plot("Latency over the run", seconds, _time_axis(latencies), latencies),
        plot("Latency by percentile", by_percentile, _time_axis(tails), tails),
    ]


def _heights(lines: dict[str, Points]) -> list[float]:
    return [height for points in lines.values() for _, height in points if height is not None]


def _time_axis(lines: dict[str, Points]) -> Axis:
    return logarithmic_axis(_heights(lines), duration)


def _counts(heading: str, counts: dict[str, int]) -> Element | None:
    rows = [[name, f"{count:,}"] for name, count in counts.items()]
    return _table([heading, "Count"], rows) if rows else None


def _table(headings: list[str], rows: Iterable[list[str]]) -> Element:
    head = element("tr", *(element("th", heading) for heading in headings))
    body = (element("tr", *(element("td", cell) for cell in row)) for row in rows)
    return element("table", element("thead", head), element("tbody", *body))
