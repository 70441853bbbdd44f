"""Numbers the feed's messages, and remembers the latest for gap requests.

A *position* counts messages from 1 and never wraps. A *sequence* is a position as the wire carries
it: after 2**32 - 1 comes 1, since 0 means unsequenced.
"""

from bisect import bisect_right
from typing import Final

from fixvenue_marketdata.feed.blocks import block, fill, messages_of

_CYCLE: Final = (1 << 32) - 1


def sequence_at(position: int) -> int:
    return (position - 1) % _CYCLE + 1


class Sequencer:
    def __init__(self, history_limit: int, unit: int = 1) -> None:
        self.unit = unit
        self.next_position = 1
        self._history_limit = history_limit
        # History is the datagrams as they were sent, so keeping it costs nothing for each message.
        self._datagrams: list[bytes] = []
        self._starts: list[int] = []

    def frame(self, messages: list[bytes]) -> list[bytes]:
        datagrams: list[bytes] = []
        for group in fill(messages):
            datagram = block(group, self.unit, sequence_at(self.next_position))
            datagrams.append(datagram)
            self._datagrams.append(datagram)
            self._starts.append(self.next_position)
            self.next_position += len(group)
        oldest = self.next_position - self._history_limit
        # Forgetting moves the whole list, so let a little too much gather first.
        if self._starts and oldest - self._starts[0] > self._history_limit // 8:
            stale = bisect_right(self._starts, oldest) - 1
            del self._starts[:stale]
            del self._datagrams[:stale]
        return datagrams

    def heartbeat(self) -> bytes:
        return block([], self.unit, sequence_at(self.next_position))

    def position_of(self, sequence: int) -> int:
        """The position nearest to now that has this sequence."""
        ahead = (sequence - self.next_position) % _CYCLE
        nearest = self.next_position + (ahead if ahead < _CYCLE // 2 else ahead - _CYCLE)
        return nearest if nearest > 0 and sequence else sequence

    def replay(self, sequence: int, count: int) -> list[bytes]:
        """Datagrams with exactly these messages, or none if any is out of reach."""
        first = self.position_of(sequence)
        oldest = max(self.next_position - self._history_limit, 1)
        if not oldest <= first < first + count <= self.next_position:
            return []
        index = bisect_right(self._starts, first) - 1
        messages = messages_of(self._datagrams[index])[first - self._starts[index] :]
        while len(messages) < count:
            index += 1
            messages += messages_of(self._datagrams[index])
        datagrams: list[bytes] = []
        for group in fill(messages[:count]):
            datagrams.append(block(group, self.unit, sequence_at(first)))
            first += len(group)
        return datagrams
