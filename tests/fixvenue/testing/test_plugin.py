import pytest

from fixvenue import decode_pitch
from tests.support.checkout import ROOT

USERS_TESTS = """
import gateway, pytest

@pytest.mark.parametrize("run", range(4))
def test_each_test_has_an_empty_book(venue, run):
    assert gateway.OWNER == "the user"
    assert (venue.comp_id, venue.info().dialect, venue.info().rules) == ("BYXX", "bats", 2026)
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    assert [level.size for level in venue.symbol("ZVZZT").book.bids] == [100]

def test_that_fails(venue):
    venue.connect().order("buy", 700, "ZVZZT", "10.00")
    venue.wait_for_order()
    venue.connect(target="ELSEWHERE")
"""


def test_under_xdist_in_a_project_with_its_own_gateway(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("FIXVENUE_FIX_COMP_ID", "FROM_THE_SHELL")
    (pytester.mkpydir("gateway") / "__init__.py").write_text('OWNER = "the user"')
    pytester.makeini(
        "[pytest]\nfixvenue_profile = byx\nfixvenue_rules = 2026\nfixvenue_flags = --dialect bats"
    )
    pytester.makepyfile(USERS_TESTS)
    result = pytester.runpytest_subprocess("-p", "fixvenue.testing.plugin", "-n", "2")
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.fnmatch_lines(["*- fixvenue log -*", "*ELSEWHERE*"])
    result.stdout.fnmatch_lines(
        ["*- fixvenue FIX messages -*", "BROKER1 -> *|35=D|*|38=700|*", "BROKER1 <- *|35=8|*"]
    )


@pytest.mark.fixvenue(settings='[fix]\ncomp_id = "MARKED"')
@pytest.mark.parametrize("run", range(2))
def test_a_venue_that_died_is_replaced_for_the_next_test(venue, run):
    assert venue.connect().target == "MARKED"
    venue.kill()


def test_the_feed_is_held_from_the_reset(venue):
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT", "10.00")
    broker.settle()
    kinds = [message.kind for data in venue.datagrams() for message in decode_pitch(data)]
    assert [kind for kind in kinds if kind in ("unit_clear", "add")] == ["unit_clear", "add"]


def test_a_venue_stops_when_its_launcher_is_gone(start_venue):
    venue = start_venue()
    venue.process.stdin.close()
    assert venue.process.wait(10) == 0
    venue.close()
    assert "is ready" in venue.log()
