"""The HTML report: one file, with no script."""

from itertools import groupby, zip_longest
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element

import fixvenue
from fixvenue.certification.instructions import type_name
from fixvenue.certification.progress import (
    ROUTINE_TAGS,
    Case,
    Choice,
    Entry,
    Finding,
    Progress,
    Transcripts,
)
from fixvenue.fix_text import split_fields
from fixvenue.markup import Content, element, to_html

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_SOURCES: Final = {"client": "Client", "venue": "Venue", "lost": "Venue (lost)", "step": "Step"}


def render_page(progress: Progress, transcripts: Transcripts) -> str:
    verdict = "Passed" if progress.state == "passed" else "Not passed"
    client = progress.client or "No client"
    head = element(
        "head",
        Element("meta", charset="utf-8"),
        Element("meta", {"http-equiv": "Content-Security-Policy", "content": _POLICY}),
        Element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", f"{verdict}: {client} on {progress.profile}"),
        element("style", Path(__file__).with_name("page.css").read_text("utf-8")),
    )
    header = element(
        "header",
        element("p", "FIX certification", kind="eyebrow"),
        element("h1", f"{client} on {progress.profile.upper()} ", _badge(progress.state, verdict)),
        element("p", f"{progress.summary()}."),
        element(
            "div", *(element("i", kind=c.state, title=c.name) for c in progress.cases), kind="bar"
        ),
        _facts(progress),
    )
    sections = [_problems(progress)]
    for group, members in groupby(enumerate(progress.cases), lambda pair: pair[1].group):
        cases = [_case(place, case, transcripts[case.name]) for place, case in members]
        sections.append(
            element("section", element("h2", group.replace("-", " ").capitalize()), *cases)
        )
    footer = element(
        "footer", "Tested against fixvenue, a simulator. It is not an approval by any exchange."
    )
    page = element(
        "html", head, element("body", header, element("main", *sections), footer), lang="en"
    )
    return f"<!doctype html>\n{to_html(page)}\n"


def _badge(state: str, words: str = "") -> Element:
    return element("span", words or state.replace("-", " "), kind=f"badge {state}")


def _facts(progress: Progress) -> Element:
    facts = {
        "Plan": progress.plan,
        "Rules": str(progress.rules),
        "Protocol": f"{progress.fix_version or 'FIX'}, {progress.dialect} dialect",
        "Venue": f"{progress.comp_id}, fixvenue {fixvenue.__version__}",
        "Started": f"{progress.started:%Y-%m-%d %H:%M:%S} UTC",
        "Took": f"{sum(each.seconds for case in progress.cases for each in case.attempts):.1f} s",
    }
    choice = progress.choice or Choice()
    own = {"Symbol": choice.symbol, "Price": choice.price, "Lot": choice.lot}
    facts |= {name: str(value) for name, value in own.items() if value}
    return element(
        "dl", *(element("div", element("dt", k), element("dd", v)) for k, v in facts.items())
    )


def _problems(progress: Progress) -> Element | None:
    items = [
        element(
            "li",
            element("a", case.name, href=f"#case-{place}"),
            f"{'' if case.required else ' (optional)'}: {case.finding.reason}",
        )
        for place, case in enumerate(progress.cases)
        if case.finding
    ]
    if unreached := progress.count("not-reached"):
        items.append(element("li", f"Cases not reached before the run ended: {unreached}"))
    if not items:
        return None
    return element(
        "section", element("h2", "What went wrong"), element("ul", *items), kind="problems"
    )


def _case(place: int, case: Case, transcripts: list[list[Entry]]) -> Element:
    aside = f"needs {', '.join(case.needs)}" if case.state == "unsupported" else ""
    aside = aside or ("" if case.required else "optional")
    count = len(case.attempts)
    aside = ", ".join(filter(None, [aside, f"{count} attempts" * (count > 1)]))
    heading = (
        _badge(case.state),
        element("b", case.name),
        element("span", case.about, kind="about"),
        element("small", aside),
    )
    if not transcripts:
        return element("div", element("div", *heading, kind="row"), kind="case", id=f"case-{place}")
    parts: list[Content] = [element("summary", *heading, kind="row")]
    for index, attempt in reversed(list(enumerate(case.attempts))):
        if count > 1 or attempt.state != case.state:
            when = f"{attempt.started:%Y-%m-%d %H:%M:%S} UTC"
            parts.append(element("h3", f"Attempt {index + 1}, {when}: {attempt.state}"))
        parts.append(_finding(attempt.finding) if attempt.finding else None)
        parts += [element("h3", "Transcript"), _messages(transcripts[index])]
    details = element("details", *parts, kind="case", id=f"case-{place}")
    if case.state == "failed":
        details.set("open", "")
    return details


def _finding(finding: Finding) -> Element:
    parts: list[Content] = [element("p", finding.reason, kind="reason")]
    if finding.expected or finding.actual:
        rows = zip_longest(finding.expected or ["nothing"], finding.actual or ["nothing"])
        heads = element("tr", element("th", "Expected"), element("th", "Actual"))
        cells = (element("tr", element("td", one), element("td", other)) for one, other in rows)
        parts.append(element("table", heads, *cells, kind="beside"))
    if finding.messages:
        parts.append(_messages(finding.messages))
    for order, history in finding.histories.items():
        parts += [element("h3", f"History of {order}"), element("pre", "\n".join(history))]
    return element("div", *parts, element("small", finding.place), kind="finding")


def _messages(entries: list[Entry]) -> Element:
    return element("table", *map(_message, entries), kind="messages")


def _message(entry: Entry) -> Element:
    lead = (
        element("td", f"{entry.time:%H:%M:%S.%f}"[:-3]),
        element("td", _SOURCES.get(entry.source)),
    )
    if entry.source in ("step", "event"):
        return element("tr", *lead, element("td", entry.text, colspan="2"), kind=entry.source)
    fields = split_fields(entry.text, "|")
    msg_type = next((value for tag, value in fields if tag == "35"), "")
    wire = (
        element("span", f"{tag}={value}|", kind="envelope" * (tag in ROUTINE_TAGS))
        for tag, value in fields
    )
    cells = (*lead, element("td", type_name(msg_type)), element("td", element("code", *wire)))
    return element("tr", *cells, kind=entry.source if entry.is_news else "routine")
