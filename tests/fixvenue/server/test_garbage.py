import gc
import itertools
import weakref

from fixvenue.server.garbage import BUSY_ALLOWANCE_OBJECTS, RareCollector


class Cycle:
    def __init__(self):
        self.itself = self


async def test_cycles_are_collected_only_once_the_heap_has_grown_by_half():
    heap = 1000
    with RareCollector(lambda: heap, lambda: 0) as collector:
        cycle = weakref.ref(Cycle())
        heap = 1499
        collector.check()
        assert cycle() is not None
        heap = 1500
        collector.check()
        assert cycle() is None
    assert gc.isenabled()


async def test_a_busy_venue_puts_it_off_up_to_a_limit():
    heap, a_second_for_each_check = 1000, itertools.count().__next__
    with RareCollector(lambda: heap, a_second_for_each_check) as collector:
        cycle = weakref.ref(Cycle())
        heap = 1499 + BUSY_ALLOWANCE_OBJECTS
        collector.check()
        assert cycle() is not None
        heap += 1
        collector.check()
        assert cycle() is None
