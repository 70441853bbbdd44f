"""The manual's pages, taken apart: code blocks, commands, links and anchors."""

import re
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.support.checkout import ROOT

PAGES = ["README.md", "CONTRIBUTING.md", "benchmarks/README.md"]
PAGES += sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))


class Block(NamedTuple):
    language: str
    text: str


class Command(NamedTuple):
    line: str
    shown_output: str = ""


def blocks(page, *languages):
    fences = [Block(part.info, part.content) for part in _parse(page) if part.type == "fence"]
    return [block for block in fences if not languages or block.language in languages]


def commands(block):
    """A `console` block shows each command's output. In `sh`, a job takes in what follows it."""
    text = block.text.replace("\\\n", "")
    if block.language == "console":
        parts = re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]
        return [Command(*part.split("\n", 1)) for part in parts]
    lines = re.findall(r"^[^\n]* &\n.*|^[^#\n][^\n]*", text, re.MULTILINE | re.DOTALL)
    return [Command(re.sub(r" +# .*", "", line).strip()) for line in lines]


def code_spans(page):
    return [part.content for part in _inline(page) if part.type == "code_inline"]


def links(page):
    found = (part.attrs.get("href") or part.attrs.get("src") for part in _inline(page))
    return [link for link in found if link]


def column(page, title):
    """The cells under that title, in all of a page's tables."""
    cells, at = [], None
    for line in (ROOT / page).read_text().splitlines():
        row = [cell.strip() for cell in line.split("|")[1:-1]] if line.startswith("|") else []
        if not row:
            at = None
        elif title in row:
            at = row.index(title)
        elif at is not None and row[at] != "---":
            cells.append(row[at])
    return cells


def anchors(page):
    """The names that GitHub gives to the headings."""
    parts = _parse(page)
    titles = [parts[at + 1].content for at, part in enumerate(parts) if part.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def _parse(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text())


def _inline(page):
    return [child for part in _parse(page) for child in part.children or ()]
