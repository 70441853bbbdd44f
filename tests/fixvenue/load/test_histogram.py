"""Our histogram against HdrHistogram's own library."""

import random

import pytest

from fixvenue.load.histogram import LONGEST_US, Times
from fixvenue.load.result import PERCENTILES

library = pytest.importorskip("hdrh.histogram", reason="it has no wheel for Linux on ARM")


@pytest.mark.parametrize("digits", [2, 3])
@pytest.mark.parametrize("count", [1, 7, 20_000])
def test_the_library_has_the_same_percentiles_and_reads_our_encoding(digits, count):
    chance = random.Random(count)
    times_us = [int(2 ** chance.uniform(-1, 31)) for _ in range(count)]
    ours, theirs = Times(digits), library.HdrHistogram(1, LONGEST_US, digits)
    ours.add(times_us)
    for time_us in times_us:
        theirs.record_value(time_us)
    wanted = [theirs.get_value_at_percentile(each) for each in PERCENTILES.values()]
    found = ours.percentiles_us([*PERCENTILES.values()])
    assert found == [min(each, max(times_us)) for each in wanted]
    assert library.HdrHistogram.decode(ours.encoded()).encode() == theirs.encode()


def test_an_empty_one():
    assert Times().percentiles_us([50]) == [None]
    assert library.HdrHistogram.decode(Times().encoded()).get_total_count() == 0
