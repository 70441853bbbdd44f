"""Games under the referee, in which the market plays too: members, sweeps, events and tapes."""

from itertools import count
from random import Random

import pytest

from fixvenue_exchange import commands
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import CENT, DOLLAR, format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill
from fixvenue_exchange.tasks import Inbox
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.market_events import EventKind, MarketEvent
from tests.support.invariants import Foul, require
from tests.support.market import MarketRig, at
from tests.support.referee import Referee
from tests.support.script import terms

TERMS = [
    *[()] * 4,
    ("hidden",),
    ("floor=100",),
    ("post_only",),
    ("book_only", "slide_multiple"),
    ("aggressive",),
    ("super_aggressive",),
    ("peg=midpoint",),
    ("peg=primary", "displayed_peg"),
    ("ioc",),
]


class MarketGame:
    """Stands between one symbol's inbox and its engine, and shows the referee every command."""

    def __init__(self, rig, seed):
        self.rig, self.rng = rig, Random(seed)
        self.referee = Referee(rig.exchange.profile, Listing("ZVZZT"), at("00:00"))
        self.contras = set()
        self._requests = map(str, count())
        self._reports, self._events, self._swept = [], [], 0
        task = rig.exchange.task(rig.symbol)
        self._inbox, task.inbox = task.inbox, Inbox(rig.scheduler, "referee", self._run)
        rig.exchange.on_every_report.append(self._reports.extend)
        rig.exchange.observers.append(lambda _, __, events: self._events.extend(events))

    def play(self, seconds):
        rig, rng = self.rig, self.rng
        for _ in range(seconds):
            middle = rig.state.bid or rig.state.ask or 10 * DOLLAR
            limit = format_price(middle - middle % CENT + rng.randint(-2, 3) * CENT)
            size = rng.choice((30, 100, 100, 300, 4000))
            order = terms(rng.choice(("buy", "sell")), size, limit, *rng.choice(TERMS))
            rig.submit(commands.Enter(rig.exchange.ids.next_order(), order))
            yield
            self._check_quotes()

    def _run(self, batch):
        time_has_passed = self.referee.model.now_ns != self.rig.clock.now_ns()
        for command in [commands.Tick()] * time_has_passed + batch:
            if isinstance(command, commands.Cancel):  # the referee pairs answers by their request
                command = commands.Cancel(command.order_id, next(self._requests), Reason.USER)
            elif isinstance(command, commands.Replace):
                change = {"quantity": command.quantity, "limit": command.limit}
                command = commands.Replace(command.order_id, next(self._requests), **change)
            elif isinstance(command, commands.AwayTrade):
                self._check_sale(command)
            self._inbox.items.append(command)
            self._inbox.run()
            self.referee.watch(self.rig.clock.now_ns(), command, self._reports, self._events)
            fills = [report for report in self._reports if isinstance(report, Fill)]
            self.contras.update(fill.contra.partition(":")[0] for fill in fills)
            if isinstance(command, commands.Enter | commands.AwayTrade | commands.AwayQuote):
                self._swept = sum(fill.size for fill in fills if fill.contra.startswith("swept"))
            self._reports.clear()
            self._events.clear()

    def _displayed(self):
        return [order for order in self.referee.model.orders.values() if order.shown]

    def _check_sale(self, sale):
        if sale.size >= 100 and not sale.conditions:
            passed = any(one.sign * (one.display - sale.price) > 0 for one in self._displayed())
            require(not passed or self._swept >= sale.size, "a displayed order is traded through")

    def _check_quotes(self):
        for order in self._displayed():
            far = self.referee.model.away(-order.sign)
            if not order.how.simulated and far is not None:
                require(order.sign * (order.display - far) <= 0, "a displayed order stays crossed")


def random_tape(path, rng):
    rows, cents = ["time,symbol,venue,bid,bid_size,ask,ask_size,price,size"], 1000
    for step in range(400):
        cents += rng.choice((-1, 0, 0, 1))
        start = f"{at('10:00') + step * SECOND // 4},ZVZZT,{rng.choice(('NYSE', 'ARCA', 'BATS'))}"
        size = rng.choice((40, 100, 200, 500))
        if rng.random() < 0.6:
            bid, ask = (cents - rng.randint(1, 3)) / 100, (cents + rng.randint(1, 3)) / 100
            rows.append(f"{start},{bid},{max(size, 100)},{ask},300,,")
        else:
            rows.append(f"{start},,,,,{(2 * cents + rng.randint(-4, 4)) / 200},{size}")
    path.write_text("\n".join(rows))
    return path


async def play(mode, seed, folder, **market):
    if mode == "replay":
        market |= {"tapes": [random_tape(folder / f"{seed}.csv", Random(seed))], "paused": True}
    symbols = [{"symbol": "ZVZZT", "prev_close": 10, "volatility": 2}]
    market |= {"builtin_symbols": False, "timetable": True}
    rig = MarketRig(mode, ("bzx", "byx")[seed % 2], seed, symbols, **market)
    game = MarketGame(rig, seed)
    try:
        await rig.start()
        seconds = 16 if mode == "random" and market.get("members") else 50  # a deep book is slow
        for second, _ in enumerate(game.play(seconds)):
            if second == seconds - 2 and mode == "random":
                rig.order("buy", 700, "9.70")
                rig.order("sell", 700, "10.30")
                kind = game.rng.choice((EventKind.LIMIT_UP, EventKind.LIMIT_DOWN, EventKind.FALL))
                rig.market.events.start(MarketEvent(kind, "ZVZZT", 0))
            await rig.market.set_clock(rig.clock.now_ns() + SECOND)
            rig.scheduler.drain()
    finally:
        await rig.close()
    return game


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("members", [False, True])
@pytest.mark.parametrize("mode", ["random", "replay"])
async def test_no_rule_is_broken_and_no_displayed_order_stays_traded_through(
    mode, members, seed, tmp_path
):
    game = await play(mode, seed, tmp_path, members=members)
    assert "swept" in game.contras and ("a simulated member" in game.contras) is members


async def test_the_referee_sees_a_market_without_protection(tmp_path):
    with pytest.raises(Foul, match=r"traded through|stays crossed"):
        await play("replay", 0, tmp_path, order_protection=False)
