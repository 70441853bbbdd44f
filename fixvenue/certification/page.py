"""The HTML report: one file, with no script. It is built as a tree, so all text stays text."""

from itertools import groupby, zip_longest
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element, tostring

import fixvenue
from fixvenue.certification.instructions import type_name
from fixvenue.certification.progress import ROUTINE_TAGS, Case, Entry, Finding, Progress

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_SOURCES: Final = {"client": "Client", "venue": "Venue", "lost": "Venue (lost)", "step": "Step"}

Content = Element | str | None


def render_page(progress: Progress, transcripts: dict[str, list[Entry]]) -> str:
    verdict = "Passed" if progress.state == "passed" else "Not passed"
    client = progress.client or "No client"
    head = _tag(
        "head",
        Element("meta", charset="utf-8"),
        Element("meta", {"http-equiv": "Content-Security-Policy", "content": _POLICY}),
        Element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("title", f"{verdict}: {client} on {progress.profile}"),
        _tag("style", Path(__file__).with_name("page.css").read_text("utf-8")),
    )
    header = _tag(
        "header",
        _tag("p", "FIX certification", kind="eyebrow"),
        _tag("h1", f"{client} on {progress.profile.upper()} ", _badge(progress.state, verdict)),
        _tag("p", f"{progress.summary()}."),
        _tag("div", *(_tag("i", kind=c.state, title=c.name) for c in progress.cases), kind="bar"),
        _facts(progress),
    )
    sections = [_problems(progress)]
    for group, members in groupby(enumerate(progress.cases), lambda pair: pair[1].group):
        cases = [_case(place, case, transcripts.get(case.name, [])) for place, case in members]
        sections.append(_tag("section", _tag("h2", group.replace("-", " ").capitalize()), *cases))
    footer = _tag("footer", "Tested against fixvenue, a simulator. This is no exchange's approval.")
    page = _tag("html", head, _tag("body", header, _tag("main", *sections), footer), lang="en")
    return f"<!doctype html>\n{tostring(page, 'unicode', method='html')}\n"


def _tag(name: str, *contents: Content, kind: str = "", **attributes: str) -> Element:
    element = Element(name, attributes | ({"class": kind} if kind else {}))
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content and len(element):
            element[-1].tail = (element[-1].tail or "") + content
        elif content:
            element.text = (element.text or "") + content
    return element


def _badge(state: str, words: str = "") -> Element:
    return _tag("span", words or state.replace("-", " "), kind=f"badge {state}")


def _facts(progress: Progress) -> Element:
    facts = {
        "Plan": progress.plan,
        "Protocol": f"{progress.fix_version or 'FIX'}, {progress.dialect} dialect",
        "Venue": f"{progress.comp_id}, fixvenue {fixvenue.__version__}",
        "Started": f"{progress.started:%Y-%m-%d %H:%M:%S} UTC",
        "Took": f"{sum(case.seconds for case in progress.cases):.1f} s",
    }
    return _tag("dl", *(_tag("div", _tag("dt", k), _tag("dd", v)) for k, v in facts.items()))


def _problems(progress: Progress) -> Element | None:
    items = [
        _tag(
            "li",
            _tag("a", case.name, href=f"#case-{place}"),
            f"{'' if case.required else ' (optional)'}: {case.finding.reason}",
        )
        for place, case in enumerate(progress.cases)
        if case.finding
    ]
    if unreached := progress.count("not-reached"):
        items.append(_tag("li", f"Cases not reached before the run ended: {unreached}"))
    if not items:
        return None
    return _tag("section", _tag("h2", "What went wrong"), _tag("ul", *items), kind="problems")


def _case(place: int, case: Case, transcript: list[Entry]) -> Element:
    aside = f"needs {', '.join(case.needs)}" if case.state == "unsupported" else ""
    aside = aside or ("" if case.required else "optional")
    heading = (
        _badge(case.state),
        _tag("b", case.name),
        _tag("span", case.about, kind="about"),
        _tag("small", aside),
    )
    if not transcript:
        return _tag("div", _tag("div", *heading, kind="row"), kind="case", id=f"case-{place}")
    details = _tag(
        "details",
        _tag("summary", *heading, kind="row"),
        _finding(case.finding) if case.finding else None,
        _tag("h3", "Transcript"),
        _messages(transcript),
        kind="case",
        id=f"case-{place}",
    )
    if case.state == "failed":
        details.set("open", "")
    return details


def _finding(finding: Finding) -> Element:
    parts: list[Content] = [_tag("p", finding.reason, kind="reason")]
    if finding.expected or finding.actual:
        rows = zip_longest(finding.expected or ["nothing"], finding.actual or ["nothing"])
        heads = _tag("tr", _tag("th", "Expected"), _tag("th", "Actual"))
        cells = (_tag("tr", _tag("td", one), _tag("td", other)) for one, other in rows)
        parts.append(_tag("table", heads, *cells, kind="beside"))
    if finding.messages:
        parts.append(_messages(finding.messages))
    for order, history in finding.histories.items():
        parts += [_tag("h3", f"History of {order}"), _tag("pre", "\n".join(history))]
    return _tag("div", *parts, _tag("small", finding.place), kind="finding")


def _messages(entries: list[Entry]) -> Element:
    return _tag("table", *map(_message, entries), kind="messages")


def _message(entry: Entry) -> Element:
    lead = (_tag("td", f"{entry.time:%H:%M:%S.%f}"[:-3]), _tag("td", _SOURCES.get(entry.source)))
    if entry.source in ("step", "event"):
        return _tag("tr", *lead, _tag("td", entry.text, colspan="2"), kind=entry.source)
    fields = [field.partition("=") for field in entry.text.removesuffix("|").split("|")]
    msg_type = next((value for tag, _, value in fields if tag == "35"), "")
    wire = (
        _tag("span", f"{tag}{equals}{value}|", kind="envelope" * (tag in ROUTINE_TAGS))
        for tag, equals, value in fields
    )
    cells = (*lead, _tag("td", type_name(msg_type)), _tag("td", _tag("code", *wire)))
    return _tag("tr", *cells, kind=entry.source if entry.is_news else "routine")
