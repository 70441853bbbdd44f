"""Random trading on the real engine: the live feed, a spin and the engine show the same book."""

import random

import pytest

from fixvenue.pitch.book import Books
from fixvenue_exchange import commands
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import CENT, DOLLAR
from fixvenue_exchange.profiles import BZX
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.terms import Display, Handling, OrderType, Peg, Routing, Side, Terms
from fixvenue_exchange.timetable import Timetable
from fixvenue_marketdata.clock import Clock
from tests.support.feed import TEN_AM, Rig, login, spin_request

SYMBOL = "ZVZZT"
DISPLAYS = [Display.SLIDE, Display.SLIDE_MULTIPLE, Display.ADJUST_MULTIPLE, Display.HIDDEN]
ROUTINGS = [Routing.BOOK_ONLY, Routing.BOOK_ONLY, Routing.POST_ONLY, Routing.ROUTABLE]


def random_command(chance, exchange):
    price = 10 * DOLLAR + chance.randint(-4, 4) * CENT
    size = chance.choice([30, 100, 250, 1000])
    open_ids = list(exchange.activate(SYMBOL).book_state.orders) or [0]
    roll = chance.random()
    if roll < 0.15:
        return commands.AwayQuote("ARCA", price - 2 * CENT, 100, price + 2 * CENT, 100)
    if roll < 0.17:
        return commands.SetRestriction(chance.random() < 0.5)
    if roll < 0.19:
        return commands.SetBands(price - 3 * CENT, price + 3 * CENT)
    if roll < 0.25:
        return commands.Cancel(chance.choice(open_ids), "c", Reason.ENTERED)
    if roll < 0.4:
        change = chance.choice([{"quantity": size}, {"limit": price}, {"max_floor": 200}])
        return commands.Replace(chance.choice(open_ids), "r", **change)
    side = chance.choice([Side.BUY, Side.BUY, Side.SELL, Side.SHORT])
    if roll < 0.5:
        handling = Handling(peg=Peg.PRIMARY, display=Display.DISPLAYED_PEG)
        terms = Terms(side, OrderType.PEGGED, size, 0, 0, 0, handling)
    else:
        handling = Handling(display=chance.choice(DISPLAYS), routing=chance.choice(ROUTINGS))
        terms = Terms(side, OrderType.LIMIT, size, price, 0, chance.choice([0, 0, 100]), handling)
    return commands.Enter(exchange.ids.next_order(), terms)


def queues(books):
    book = books.book(SYMBOL)
    levels = [[(x.price, list(x.orders.items())) for x in side] for side in book[:2]]
    return levels, book.status, book.short_sale_restriction


@pytest.mark.parametrize("seed", range(6))
async def test_the_feed_a_spin_and_the_engine_agree(seed):
    chance, rig, live = random.Random(seed), Rig(), Books()
    scheduler = Scheduler(rig.release)
    exchange = Exchange(BZX, Timetable(BZX.hours), Clock(scheduler, TEN_AM), scheduler, seed)
    exchange.add_listing(Listing(SYMBOL))
    exchange.observers.append(rig.publisher.encoder.observe)
    exchange.on_failure.append(lambda _, error: pytest.fail(repr(error)))
    engine = exchange.activate(SYMBOL)
    kinds = set()
    for _ in range(250):
        exchange.submit(SYMBOL, random_command(chance, exchange))
        scheduler.flush()
        for message in rig.take():
            kinds.add(message.kind)
            live.apply(message)
        for buy, side in zip((True, False), live.book(SYMBOL)[:2], strict=True):
            assert [(x.price * DOLLAR, x.size) for x in side] == engine.displayed_levels(buy)
        rig.displayed[SYMBOL] = engine.displayed_orders()
        peer, spun = rig.spin_client(), Books()
        for message in peer.ask(login() + spin_request(0)):
            spun.apply(message)
        peer.hang_up()
        assert queues(spun) == queues(live)
    assert kinds >= {"add", "executed", "modify", "delete", "trade"}
    exchange.reset()
