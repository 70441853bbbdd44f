"""Each fixture is a function that checks a script; see tests/support/script.py for the language."""

from functools import partial

import pytest

from fixvenue_exchange.profiles import BYX, BZX, OPTIONS
from tests.support.script import check


@pytest.fixture(params=[BZX, BYX], ids=lambda profile: profile.name)
def profile(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["as_written", "mirrored"])
def mirror(request):
    return request.param


@pytest.fixture
def play(profile, mirror):
    """On both equity venues, and again with buying and selling exchanged."""
    return partial(check, profile=profile, mirror=mirror)


@pytest.fixture
def play_as_written(profile):
    """For short sales, and prices that have no reflection about $10."""
    return partial(check, profile=profile)


@pytest.fixture
def play_bzx(mirror):
    return partial(check, profile=BZX, mirror=mirror)


@pytest.fixture
def play_byx(mirror):
    return partial(check, profile=BYX, mirror=mirror)


@pytest.fixture
def play_options(mirror):
    return partial(check, profile=OPTIONS, mirror=mirror)
