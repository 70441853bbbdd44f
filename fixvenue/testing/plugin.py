"""The pytest plugin. Every pytest run loads it, so it imports nothing until a venue is wanted."""

import shlex
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Final

import pytest

if TYPE_CHECKING:
    from fixvenue.testing.launcher import LocalVenue

KEPT_LIMIT: Final = 4  # venues with different settings that a worker keeps between tests
SHOWN_LOG_LIMIT: Final = 20_000  # characters of a venue's log beside a failure
SHOWN_MESSAGE_LIMIT: Final = 200  # and lines of its FIX messages

_USED: Final = pytest.StashKey[list["LocalVenue"]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("fixvenue_profile", "the `venue` fixture's exchange: bzx, byx or options")
    parser.addini("fixvenue_rules", "its rulebook's year: 2014 or 2026")
    parser.addini("fixvenue_market", "its market: manual, random or replay", default="manual")
    parser.addini("fixvenue_flags", "more flags for `fixvenue serve`")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "fixvenue(*flags, profile, rules, market, settings, token, env): how to start `venue`",
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and report.when != "teardown":
        for used in item.stash.get(_USED, []):
            report.sections.append(("fixvenue log", used.log()[-SHOWN_LOG_LIMIT:]))
            report.sections.append(("fixvenue FIX messages", _messages_of(used)))
    return report


def _messages_of(used: "LocalVenue") -> str:
    from fixvenue.client.http import ControlError
    from fixvenue.client.waiting import transcript

    if not used.running:
        return "(the venue has stopped)"
    try:
        return transcript(used, SHOWN_MESSAGE_LIMIT)
    except ControlError as error:
        return f"({error})"


@pytest.fixture(scope="session")
def _kept_venues() -> Iterator[dict[str, "LocalVenue"]]:
    """By their settings, oldest first. Each xdist worker has its own."""
    kept: dict[str, LocalVenue] = {}
    yield kept
    for each in kept.values():
        each.close()


@pytest.fixture
def venue(request: pytest.FixtureRequest, _kept_venues: dict[str, "LocalVenue"]) -> "LocalVenue":
    """A running venue, just reset, with the control API as its methods."""
    from fixvenue.testing.launcher import LocalVenue

    flags, options = _requested(request)
    key = repr((flags, sorted(options.items())))
    chosen = _kept_venues.pop(key, None)
    if chosen is not None and not chosen.healthy():
        chosen.close()
        chosen = None
    _kept_venues[key] = chosen = chosen or LocalVenue(*flags, **options)
    if len(_kept_venues) > KEPT_LIMIT:
        _kept_venues.pop(next(iter(_kept_venues))).close()
    chosen.reset()
    chosen.record_messages()
    request.node.stash.setdefault(_USED, []).append(chosen)
    return chosen


@pytest.fixture
def start_venue(request: pytest.FixtureRequest) -> Iterator[Callable[..., "LocalVenue"]]:
    """Starts new venues, given LocalVenue's arguments, and closes them after the test."""
    from fixvenue.testing.launcher import LocalVenue

    with ExitStack() as started:

        def start(*flags: Any, **options: Any) -> LocalVenue:
            new = started.enter_context(LocalVenue(*flags, **options))
            request.node.stash.setdefault(_USED, []).append(new)
            new.record_messages()
            return new

        yield start


def _requested(request: pytest.FixtureRequest) -> tuple[list[Any], dict[str, Any]]:
    """The ini options, then each marker from the module's inwards."""
    ini = request.config.getini
    flags = shlex.split(ini("fixvenue_flags"))
    options = {"profile": ini("fixvenue_profile") or None, "market": ini("fixvenue_market") or None}
    options["rules"] = ini("fixvenue_rules") or None
    for marker in reversed(list(request.node.iter_markers("fixvenue"))):
        flags += marker.args
        options |= marker.kwargs
    return flags, options
