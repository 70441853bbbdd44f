"""What the manual says, held against the product. test_commands.py runs its commands."""

import json
import os
import re
import shlex
import shutil

import pytest
import typer

import fixvenue as package
from fixvenue.cli import build_app
from fixvenue.settings.loading import load_settings
from tests.support.checkout import ROOT
from tests.support.commands import commands, fixvenue
from tests.support.manual import PAGES, anchors, blocks, code_spans, column, links

CLI = typer.main.get_command(build_app())


def pages_with(language, text=""):
    return [page for page in PAGES if any(text in block.text for block in blocks(page, language))]


def flags_of(command):
    return {"--help"}.union(*(option.opts + option.secondary_opts for option in command.params))


@pytest.mark.parametrize("page", PAGES)
def test_links_and_anchors_resolve(page):
    broken = []
    for link in links(page):
        if not re.match("https?:", link):
            name, _, anchor = link.partition("#")
            target = (ROOT / page).parent / name if name else ROOT / page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(link)
    assert broken == []


def test_the_index_lists_every_page():
    listed = {os.path.normpath(f"docs/{link}") for link in links("docs/README.md")}
    assert set(PAGES) - listed == {"README.md", "docs/README.md"}


@pytest.mark.parametrize(
    ("term", "page"),
    [
        ("iceberg", "docs/order-types.md"),
        ("self-trade", "docs/order-types.md"),
        ("LULD", "docs/market.md"),
        ("Rule 201", "docs/market.md"),
        ("market-wide circuit breaker", "docs/market.md"),
    ],
)
def test_a_search_finds_the_page_in_the_index_and_by_itself(term, page):
    index = (ROOT / "docs/README.md").read_text().splitlines()
    assert any(term in row and f"({page.removeprefix('docs/')})" in row for row in index)
    assert term in (ROOT / page).read_text()


def test_every_source_is_a_listed_document():
    documents = {name for cell in column("docs/sources.md", "Name") for name in cell.split(", ")}
    cited = {name for page in PAGES for cell in column(page, "Source") for name in cell.split(", ")}
    assert "SR-BYX-2014-010" in cited
    assert cited - documents == {"Assumed"}


def test_the_quickfix_settings_are_those_of_the_tested_example():
    (shown,) = blocks("docs/connect.md", "ini")
    example = (ROOT / "examples/quickfix.cfg").read_text()
    assert shown.text == re.sub("(?m)^#.*\n", "", example)


def test_no_block_is_in_a_language_that_escapes_the_tests():
    run_or_loaded = {"sh", "console", "python", "ini", "toml", "yaml", "json", "csv"}
    languages = {block.language for page in PAGES for block in blocks(page)}
    assert languages - run_or_loaded == {""}  # diagrams and FIX messages


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_in_the_text_exist(page):
    any_flag = set().union(*(flags_of(command) for _, command in commands(CLI)))
    for span in code_spans(page):
        if re.match("--[a-z]", span) and not span.startswith("--volume"):  # Docker's
            assert {word for word in span.split() if word[:2] == "--"} <= any_flag, span
        elif re.match("fixvenue [a-z]", span):
            command, words = CLI, shlex.split(span)[1:]
            while words and hasattr(command, "commands"):
                command = command.commands[words.pop(0)]
            assert {word for word in words if word[:2] == "--"} <= flags_of(command), span


def test_routes_in_the_text_exist(venue):
    routes = [
        f"{method.upper()} " + re.sub("{.*?}", "[^/]+", path)
        for path, methods in venue.request("GET", "/openapi.json")["paths"].items()
        for method in methods
    ]
    spans = {span.partition("?")[0] for page in PAGES for span in code_spans(page)}
    named = {span for span in spans if re.match("(GET|PUT|POST|DELETE) /api/", span)}
    assert len(named) > 20
    assert {span for span in named if not re.fullmatch("|".join(routes), span)} == set()


def test_the_public_surface_names_every_command_and_python_name():
    assert {*CLI.commands, *package.__all__} - set(code_spans("docs/public-surface.md")) == set()


@pytest.mark.parametrize("page", pages_with("toml"))
def test_settings_load(page, tmp_path):
    shutil.copytree(ROOT / "config", tmp_path, dirs_exist_ok=True)
    for block in blocks(page, "toml"):
        (tmp_path / "shown.toml").write_text(block.text)
        assert load_settings(tmp_path / "shown.toml") != load_settings()


@pytest.mark.parametrize("page", pages_with("python", "def test_"))
def test_tests_pass(page, pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for block in blocks(page, "ini"):
        pytester.makeini(block.text)
    source = "\n".join(block.text for block in blocks(page, "python"))
    pytester.makepyfile(source)
    outcome = pytester.runpytest_subprocess("-p", "fixvenue.testing.plugin")
    outcome.assert_outcomes(passed=source.count("def test_"))


def test_the_plan_takes_in_the_case(tmp_path):
    # The only other YAML is the scenario that test_commands.py runs.
    assert pages_with("yaml") == ["docs/certification.md", "docs/scenarios.md"]
    plan, case = blocks("docs/certification.md", "yaml")
    (tmp_path / "plan.yaml").write_text(plan.text)
    (tmp_path / "our-cases").mkdir()
    (tmp_path / "our-cases" / "case.yaml").write_text(case.text)
    code, out, err = fixvenue("certify", "--list", "--plan", tmp_path / "plan.yaml")
    assert (code, err) == (0, "")
    assert "lost-fill" in out


@pytest.mark.parametrize("page", pages_with("json"))
def test_json_parses(page):
    assert all(json.loads(block.text) for block in blocks(page, "json"))


@pytest.mark.parametrize("page", pages_with("csv"))
def test_a_tape_is_read_whole(page, start_venue, tmp_path):
    for block in blocks(page, "csv"):
        (tmp_path / "tape.csv").write_text(block.text)
        venue = start_venue("--tape", str(tmp_path / "tape.csv"), market="replay")
        assert venue.replay().total_rows == len(block.text.splitlines()) - 1
