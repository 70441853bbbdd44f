"""The tables of docs/messages.md. `python -m tests.support.messages_page` rewrites them.

Descriptions are written on the page. Names, what is required and where a field exists come from
the gateway's tables, and a field that must be listed gets a row for someone to describe.
"""

import re
import textwrap

from fixvenue_gateway.dictionary import FIX42, FIX44, load_dictionary
from fixvenue_gateway.order_entry.fields import FIELDS, Use, label, tags_for
from tests.support.checkout import ROOT

PAGE = ROOT / "docs" / "messages.md"
LAST_PART = "## Rejected fields\n"
DICTIONARIES = {
    (version, bats): load_dictionary(version, bats, inbound=True)
    for version in (FIX42, FIX44)
    for bats in (False, True)
}
_TABLE = re.compile(
    r"^### (?:\w+ \((?P<type>\w+)\)|(?P<part>\w+))\n(?s:.*?)\|---\|\n(?P<rows>(?:\|.*\n)+)", re.M
)


def described():
    """Each table's rows, as tags and a description, by MsgType or "Header" or "Instrument"."""
    return {_name(table): _rows(table) for table in _TABLE.finditer(PAGE.read_text())}


def listed(name):
    return {tag for tags, _ in described()[name] for tag in tags}


def current_page():
    page = _TABLE.sub(_rewrite, PAGE.read_text().partition(LAST_PART)[0])
    return page + LAST_PART + _unused_fields()


def _name(table):
    return table["type"] or table["part"]


def _rows(table):
    cells = [row[1:-1].split("|") for row in table["rows"].splitlines()]
    return [([*map(int, re.findall(r"\b\d+\b", tags))], text.strip()) for tags, _, text in cells]


def _rewrite(table):
    name, rows = _name(table), _rows(table)
    members = _members(name)
    missing = _must_list(name, members) - {tag for tags, _ in rows for tag in tags}
    rows += [([tag], "TODO") for tag in sorted(missing)]
    lines = [
        f"| {', '.join(map(_label, tags))} | {_required(tags, members)} | {text} |\n"
        for tags, text in rows
    ]
    return table[0].removesuffix(table["rows"]) + "".join(lines)


def _members(name):
    """For each dictionary that has the message: whether each of its fields is required."""
    if name == "Header":
        return {key: _flatten(each.header) for key, each in DICTIONARIES.items()}
    messages = {
        key: each.messages.get("D" if name == "Instrument" else name)
        for key, each in DICTIONARIES.items()
    }
    return {key: _flatten(each.members) for key, each in messages.items() if each and each.members}


def _flatten(members, in_force=True):
    flat = {}
    for tag, member in members.items():
        required = in_force and member.required
        flat |= {tag: required} | _flatten(member.group, required)
    return flat


def _must_list(name, members):
    if name == "Instrument":
        return set()
    tags = {tag for fields in members.values() for tag, required in fields.items() if required}
    if name == "D":
        used = set(FIELDS) - set(tags_for(Use.IGNORED, Use.REJECTED))
        tags |= used.intersection(set().union(*members.values())) - listed("Instrument")
    return tags


def _label(tag):
    names = (each.fields[tag].name for each in DICTIONARIES.values() if tag in each.fields)
    return label(tag) if tag in FIELDS else f"{next(names)}({tag})"


def _required(tags, members):
    answers = {tag: _answer(tag, members) for tag in tags}
    if len(set(answers.values())) == 1:
        return answers[tags[0]]
    return "; ".join(f"{tag}: {answer[0].lower()}{answer[1:]}" for tag, answer in answers.items())


def _answer(tag, members):
    having = {key for key, fields in members.items() if tag in fields}
    assert having, f"{_label(tag)} is listed under a message that does not have it"
    requiring = {key for key in having if members[key][tag]}
    if not requiring or requiring == having:
        where = "" if having == set(members) else f" ({_where(having)})"
        return ("Yes" if requiring else "No") + where
    return f"With {_where(requiring)}"


def _where(keys):
    versions = [version for version in (FIX42, FIX44) if {(version, False)} <= keys]
    words = [version.replace("FIX.", "FIX ") for version in versions]
    return " or ".join(words + ["`bats`"] * any(version not in versions for version, _ in keys))


def _unused_fields():
    rejected = sorted(tags_for(Use.REJECTED))
    always = [label(tag) for tag in rejected if not FIELDS[tag].harmless]
    rows = "".join(
        f"| {label(tag)} | {', '.join(f'`{value}`' for value in FIELDS[tag].harmless)} |\n"
        for tag in rejected
        if FIELDS[tag].harmless
    )
    ignored = ", ".join(map(label, sorted(tags_for(Use.IGNORED))))
    return (
        "\nThese ask for something that the venue does not model, so an order or replace that has"
        " one is rejected. MassCancelInst and MassCancelID belong only on a purge.\n\n"
        f"{textwrap.fill(', '.join(always), 120)}.\n\n"
        "These are rejected too, unless they have a value that changes nothing:\n\n"
        f"| Tag | Accepted values |\n|---|---|\n{rows}\n"
        "## Ignored fields\n\nThese change no trade. They are accepted and not echoed:\n\n"
        f"{textwrap.fill(ignored, 120)}.\n"
    )


if __name__ == "__main__":
    PAGE.write_text(current_page())
