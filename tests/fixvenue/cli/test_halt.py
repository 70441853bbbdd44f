import pytest

from tests.support.commands import fixvenue


def test_halt_and_resume(venue):
    assert fixvenue("halt", "zvzzt", "--url", venue.url) == (0, "ZVZZT is halted\n", "")
    assert venue.symbol("ZVZZT").halted
    assert fixvenue("resume", "ZVZZT", "--url", venue.url) == (0, "ZVZZT is not halted\n", "")
    assert not venue.symbol("ZVZZT").halted


def test_resume_says_what_it_cannot_lift(venue):
    venue.circuit_breaker(1)
    code, out, _ = fixvenue("resume", "ZVZZT", "--url", venue.url)
    assert (code, out) == (1, "ZVZZT is still halted: circuit breaker\n")


def test_an_unknown_symbol_is_named(venue):
    code, _, err = fixvenue("halt", "NOPE", "--url", venue.url)
    assert code == 2 and "NOPE" in err


@pytest.mark.parametrize(
    "command", [["halt"], ["event", "locked"], ["crowd", "start", "--symbols"]]
)
def test_a_preferred_may_be_named_in_the_cqs_spelling(venue, command):
    venue.list_symbol("BAC-B", prev_close="25.00")
    code, _, err = fixvenue(*command, "BACpB", "--url", venue.url)
    assert (code, err) == (0, "")
