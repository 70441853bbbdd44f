"""The displayed book as a reader of the public events would build it."""

from fixvenue_exchange.events import (
    Added,
    AuctionSummary,
    AuctionUpdate,
    Deleted,
    MarketState,
    Modified,
    Reduced,
    Trade,
)
from tests.support.invariants import require


class FeedModel:
    def __init__(self):
        self.entries = {}  # feed id to [buy, price, size], in queue order
        self.state = None
        self.may_show = {}  # feed id to the most that its order has displayed during this step

    def read(self, event):
        if isinstance(event, MarketState):
            self.state = event
        elif isinstance(event, AuctionUpdate | AuctionSummary):
            pass  # the auction referee's to judge
        elif isinstance(event, Added):
            require(event.feed_id not in self.entries, "the feed adds an order twice")
            self._show(event, event.buy)
        elif not isinstance(event, Trade) or event.feed_id:
            require(event.feed_id in self.entries, "the feed names an order that it never added")
            self._change(event, self.entries[event.feed_id])

    def _change(self, event, entry):
        if isinstance(event, Modified):
            del self.entries[event.feed_id]
            self._show(event, entry[0])
            return
        entry[2] -= entry[2] if isinstance(event, Deleted) else event.size
        require(entry[2] > 0 if isinstance(event, Reduced) else entry[2] >= 0, "the feed's sizes")
        if isinstance(event, Trade):
            require([event.display_price, event.remaining] == entry[1:], "the feed's executions")
        if not entry[2]:
            del self.entries[event.feed_id]

    def _show(self, event, buy):
        require(0 < event.size <= self.may_show.get(event.feed_id, 0), "the feed leaks hidden size")
        self.entries[event.feed_id] = [buy, event.price, event.size]

    def check_against(self, model):
        displayed = [order for order in model.resting(1) + model.resting(-1) if order.shown]
        displayed.sort(key=lambda order: order.stamp)
        expected = [(o.sign > 0, o.display, o.shown, o.feed_id) for o in displayed]
        rebuilt = [(*entry, feed_id) for feed_id, entry in self.entries.items()]
        require(_in_queues(rebuilt) == _in_queues(expected), "the feed rebuilds the book in order")
        self.may_show = {order.feed_id: order.shown for order in displayed}

        state = self.state
        pegs = not model.halted  # which leaves them where they were
        quoted = (model.best(1, pegs), model.best(-1, pegs))
        require((state.bid or None, state.ask or None) == quoted, "the published NBBO")
        require(
            (state.lower or None, state.upper or None, state.restricted, state.halted, state.phase)
            == (model.bands[-1], model.bands[1], model.restricted, model.halted, model.phase()),
            "the published market state",
        )
        require(state.quoting == model.quoting, "the published market state")


def _in_queues(entries):
    return sorted(entries, key=lambda entry: entry[:2])
