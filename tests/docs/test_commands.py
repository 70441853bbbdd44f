"""Each page's commands and Python programs, run in order as a reader would, on the default ports.

The tables are all that differs from the pages. Their keys are patterns for the start of a line.
"""

import re
import shlex

import pytest

from tests.support.containers import own_network
from tests.support.manual import PAGES, Command, blocks, commands
from tests.support.terminal import Terminal

NOT_RUN = {
    "make |source ": "they set up and run these very tests",
    "docker ": "`make test-container` builds and runs the image",
    "nats-server |fixvenue .*--nats ": "they are for several machines; see `make test-cluster`",
    "git worktree ": "it needs the checkout and a network; `make test-release` installs a release",
    "sudo apt-get ": "it changes the machine",
    r"\S*python benchmarks/": "it takes minutes; tests/benchmarks/ runs a small one",
}

# A load lasts one second, and has no limit on latency that a busy machine could miss.
# A checklist is given a client. Only the README's is worked through to its last case.
A_CLIENT = "&\npython examples/certify_quickfix.py\nwait $!"
TWO_CASES = "--only logon --only limit-order"
REWRITTEN = {
    "fixvenue load .*--max-p99-ms.*": r"\g<0> --duration 1 --max-p99-ms 60000",
    "fixvenue load .*": r"\g<0> --duration 1",
    "fixvenue certify .*--report .*": rf"\g<0> {A_CLIENT}",
    "fixvenue certify [^&]*$": rf"\g<0> {TWO_CASES} {A_CLIENT}",
    "fixvenue certify [^&]*": rf"\g<0>{TWO_CASES} ",
}

# These run until they are interrupted, which is once they have printed this.
ENDLESS = {"curl -N ": "event: market", "tail -f ": "ExecutionReport"}


def _control(calls):
    program = f"from fixvenue import Control; venue = Control('http://127.0.0.1:8080'); {calls}"
    return f"python -c {shlex.quote(program)}"


# What the text around a command takes for granted.
BEFORE = {
    "fixvenue explain ORDER1": [
        "fixvenue serve --market manual",
        _control("venue.quote('ZVZZT', '10.00', '11.50')"),
        "fixvenue send buy 100 ZVZZT --limit 11 --sender BROKER1 --tag 11=ORDER1 --wait 0",
        _control("venue.set_clock('10:00:02'); venue.set_bands('ZVZZT', '9.50', '10.50')"),
    ],
    "fixvenue load localhost:5001 ": ["FIXVENUE_FIX_COMP_ID=OMS fixvenue serve --fix-port 5001"],
    "fixvenue send .* --call ": ["fixvenue serve --venue options"],
    "fixvenue send purge$": ["fixvenue serve"],
    "fixvenue serve .*quotes.csv.gz": [
        "awk -F, 'NR == 1 || !$8' config/tape.csv | gzip > quotes.csv.gz",
        "awk -F, 'NR == 1 || $8' config/tape.csv | gzip > trades.csv.gz",
    ],
    "tail -f logs/": [
        "FIXVENUE_FIX_LOG_DIR=logs fixvenue serve",
        "fixvenue send buy 100 ZVZZT --sender BROKER1",
    ],
}

SERVES = r"(\w+=\S+ )*fixvenue serve"
STARTS_ITS_OWN_VENUE = "fixvenue certify"
NEEDS_NO_VENUE = r"fixvenue (scenario|decode|dictionary) |awk "


def steps(page):
    found = []
    for block in blocks(page, "sh", "console", "python"):
        if block.language != "python":
            found += commands(block)
        elif "def test_" not in block.text:  # test_pages.py gives those to pytest
            found.append(Command(f"python -c {shlex.quote(block.text)}"))
    return found


def key_in(table, line):
    return next((pattern for pattern in table if re.match(pattern, line)), None)


def steps_to_run(page):
    return [step for step in steps(page) if not key_in(NOT_RUN, step.line)]


def enter(terminal, line):
    if re.match(SERVES, line):
        serves, _, follows = line.partition(" &\n")
        terminal.serve(serves)
        return follows and terminal.run(follows)
    if re.match(STARTS_ITS_OWN_VENUE, line):
        terminal.stop_venue()
    elif not terminal.is_serving and not re.match(NEEDS_NO_VENUE, line):
        terminal.serve("fixvenue serve")
    if key := key_in(ENDLESS, line):
        return terminal.follow(line, ENDLESS[key])
    if key := key_in(REWRITTEN, line):
        line = re.sub(key, REWRITTEN[key], line, count=1)
    return terminal.run(line)


@pytest.fixture
def terminal(tmp_path):
    with own_network():
        terminal = Terminal(tmp_path)
        yield terminal
        terminal.stop_venue()


@pytest.mark.netns
@pytest.mark.parametrize("page", [page for page in PAGES if steps_to_run(page)])
def test_a_pages_commands_succeed_and_print_what_it_shows(page, terminal):
    for block in blocks(page, "yaml")[:1]:
        (terminal.folder / "mine.yaml").write_text(block.text)
    for line, shown_output in steps_to_run(page):
        for earlier in BEFORE.get(key_in(BEFORE, line), ()):
            enter(terminal, earlier)
        printed = enter(terminal, line)
        if shown_output:
            assert printed == shown_output, line


@pytest.mark.parametrize("table", [NOT_RUN, REWRITTEN, ENDLESS, BEFORE])
def test_every_exception_is_still_needed(table):
    used = {key_in(table, step.line) for page in PAGES for step in steps(page)}
    assert set(table) - used == set()
