import gc
import weakref

from fixvenue.server.garbage import RareCollector


class Cycle:
    def __init__(self):
        self.itself = self


async def test_cycles_are_collected_only_once_the_heap_has_grown_by_half():
    heap = 1000
    with RareCollector(lambda: heap) as collector:
        cycle = weakref.ref(Cycle())
        heap = 1499
        collector.check()
        assert cycle() is not None
        heap = 1500
        collector.check()
        assert cycle() is None
    assert gc.isenabled()
