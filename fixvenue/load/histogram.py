"""Times in HdrHistogram's buckets and wire format.

Its Python library has no wheel for Linux on ARM, so depending on it would call for a C compiler.
"""

import base64
import struct
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Final

LONGEST_US: Final = 3600 * 1_000_000

_ENCODING_COOKIE: Final = 0x1C849313  # version 2
_COMPRESSION_COOKIE: Final = 0x1C849314


class Times:
    """A histogram of microseconds, to so many significant digits."""

    def __init__(self, digits: int = 3) -> None:
        self.count = 0
        self.longest_us = 0
        self._digits = digits
        self._kept_bits = int(2 * 10**digits).bit_length()
        self._counts: Counter[int] = Counter()  # by bucket

    def add(self, times_us: Sequence[int]) -> None:
        self.count += len(times_us)
        self.longest_us = max(self.longest_us, max(times_us, default=0))
        for time_us, count in Counter(times_us).items():
            self._counts[self._bucket(min(max(time_us, 0), LONGEST_US))] += count

    def percentiles_us(self, percentiles: Sequence[float]) -> list[int | None]:
        if not self.count:
            return [None] * len(percentiles)
        buckets = sorted(self._counts)
        totals = [*accumulate(self._counts[bucket] for bucket in buckets)]
        ranks = (int(percentile * self.count / 100 + 0.5) for percentile in percentiles)
        return [
            min(self._top_us(buckets[bisect_left(totals, rank)]), self.longest_us) for rank in ranks
        ]

    def encoded(self) -> str:
        """HdrHistogram's own compressed form, which its libraries in any language can merge."""
        counts = b"".join(map(_zigzag, self._counts_and_gaps()))
        header = (_ENCODING_COOKIE, len(counts), 0, self._digits, 1, LONGEST_US, 1.0)
        packed = zlib.compress(struct.pack(">IIIIQQd", *header) + counts)
        framed = struct.pack(">II", _COMPRESSION_COOKIE, len(packed)) + packed
        return base64.b64encode(framed).decode()

    def _bucket(self, time_us: int) -> int:
        dropped_bits = max(time_us.bit_length() - self._kept_bits, 0)
        return (dropped_bits << (self._kept_bits - 1)) + (time_us >> dropped_bits)

    def _top_us(self, bucket: int) -> int:
        dropped_bits = max((bucket >> (self._kept_bits - 1)) - 1, 0)
        kept = bucket - (dropped_bits << (self._kept_bits - 1))
        return ((kept + 1) << dropped_bits) - 1

    def _counts_and_gaps(self) -> Iterator[int]:
        """A negative number stands for so many empty buckets."""
        due = 0
        for bucket in sorted(self._counts):
            if bucket > due:
                yield due - bucket
            yield self._counts[bucket]
            due = bucket + 1


def _zigzag(number: int) -> bytes:
    """The sign in the lowest bit, then seven bits to a byte (LEB128)."""
    rest, encoded = 2 * number if number >= 0 else -2 * number - 1, bytearray()
    while rest > 0x7F:
        encoded.append(rest & 0x7F | 0x80)
        rest >>= 7
    return bytes([*encoded, rest])
