from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue.load.schedule import Schedule


def due_ms(schedule):
    return [round(schedule.due_ns(number) / 1e6) for number in range(schedule.total)]


def test_steady():
    assert due_ms(Schedule(4, 1, start_rate=4)) == [0, 250, 500, 750]


def test_bursts_keep_the_mean_rate():
    assert due_ms(Schedule(7, 1, start_rate=7, burst=3)) == [0, 0, 0, 429, 429, 429, 857]


def test_a_ramp_sends_a_quarter_in_its_first_half_and_a_falling_one_three():
    rising, falling = Schedule(2000, 10, start_rate=0), Schedule(0.01, 10, start_rate=2000)
    assert (rising.total, rising.due_before(5 * 10**9)) == (10_000, 2500)
    assert (falling.total, falling.due_before(5 * 10**9)) == (10_000, 7501)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(0.01, 300), st.floats(0.01, 5), st.floats(0, 300), st.integers(1, 50))
def test_every_request_is_due_in_order_and_within_the_duration(rate, duration_s, start, burst):
    schedule = Schedule(rate, duration_s, start, burst)
    times_ns = [schedule.due_ns(number) for number in range(schedule.total)]
    assert times_ns == sorted(times_ns)
    assert schedule.due_before(round(duration_s * 1e9)) == len(times_ns)
