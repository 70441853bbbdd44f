"""Each end crashes at random, and every item still arrives once and in order."""

import json
import random
from collections import deque
from types import SimpleNamespace

import pytest

from fixvenue_exchange.link.stream import Stream

CODEC = SimpleNamespace(encode=json.dumps, decode=json.loads)


class End:
    def __init__(self):
        self.wire, self.disk = deque(), {"said": 0, "heard": []}
        self.restart()

    def restart(self):
        self.said, self.heard = self.disk["said"], list(self.disk["heard"])
        self.stream = Stream(CODEC, self.wire.append)
        if "link" in self.disk:
            frames = {int(k.split()[-1]): v for k, v in self.disk.items() if "frame" in k}
            self.stream.restore(json.loads(self.disk["link"]), frames)

    def say(self):
        self.said += 1
        self.stream.items.append(self.said)

    def commit(self):
        self.stream.save(SimpleNamespace(put=self.disk.__setitem__, drop=self.disk.__delitem__))
        self.disk |= {"said": self.said, "heard": list(self.heard)}

    def flush(self):
        self.commit()
        self.stream.release()

    def hear(self, other):
        if other.wire:
            self.heard += self.stream.receive(other.wire.popleft())


@pytest.mark.parametrize("seed", range(20))
def test_exactly_once(seed):
    chance, ends = random.Random(seed), [End(), End()]
    for _ in range(300):
        end, other = chance.sample(ends, 2)
        chance.choice([end.say, end.flush, lambda: end.hear(other)])()  # noqa: B023
        if chance.random() < 0.05:
            if chance.random() < 0.5:
                end.commit()
            end.restart()
            for each in ends:  # frames on their way may be lost, or may yet arrive
                if chance.random() < 0.5:
                    each.wire.clear()
                each.stream.resend()
    for _ in range(300):
        for end, other in (ends, ends[::-1]):
            end.hear(other)
            end.stream.nudge()
            end.flush()
    for end, other in (ends, ends[::-1]):
        assert end.heard == list(range(1, other.said + 1))
        assert not any("frame" in key for key in end.disk)
