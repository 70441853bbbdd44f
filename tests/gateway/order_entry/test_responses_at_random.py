"""Random rules, requests, busts and crashes. The client's own sums must agree with every report."""

import random
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

import pytest

from fixvenue import ControlError
from tests.support.reports import reconnect

MOVES, CRASH_EVERY = 300, 100
MOST_STEPS, LONGEST_WAIT_MS = 5, 20


@dataclass
class Account:
    """One order, from its reports alone."""

    cl_ord_id: str = ""
    fills: dict = field(default_factory=dict)  # those that stand, by ExecID
    traded: int = 0  # busted shares too, which do not go back to work
    leaves: int = 0
    done: bool = False

    @property
    def filled(self):
        return sum(size for size, _ in self.fills.values())

    def check(self, report):
        if report[20] == "1":
            assert self.fills.pop(report[19])[0] == int(report[32])
        else:
            assert not self.done
            if report[150] in ("1", "2"):
                assert 0 < int(report[32]) <= self.leaves
                self.fills[report[17]] = int(report[32]), Decimal(report[31])
                self.traded += int(report[32])
            ended = report[150] in ("4", "8")
            self.leaves = 0 if ended else max(int(report[38]) - self.traded, 0)
            self.done, self.cl_ord_id = not self.leaves, report[11]
        assert (int(report[14]), int(report[151])) == (self.filled, self.leaves)
        notional = sum(size * price for size, price in self.fills.values())
        assert abs(Decimal(report[6]) * self.filled - notional) <= Decimal("0.00005") * self.filled


def random_rule(draw):
    def step():
        return draw.choice(
            [{"fill": draw.choice([1, 100, 250, "10%", "33.33%", "rest"])}] * 3
            + [{"fill": 50, "price": draw.choice(["9.95", "10.0125"])}]
            + [{"wait_ms": draw.randint(0, LONGEST_WAIT_MS)}] * 4
            + [{"bust": True}] * 2
            + [{"cancel": "no"}, {"reject": "no"}, {"ignore": True}]
        )

    when = {"request": draw.choice(["order", "order", "cancel", "replace"])}
    return when, [step() for _ in range(draw.randint(0, MOST_STEPS))]


def make_a_move(draw, venue, client, accounts, sent):
    live = [(order_id, each) for order_id, each in accounts.items() if not each.done]
    order_id, account = draw.choice(live[-4:]) if live else ("NONE", Account())
    cl_ord_id = account.cl_ord_id if live and draw.random() < 0.7 else sent[-1]
    quantity, chance = draw.choice([50, 101, 300, 900]), draw.random()
    if chance < 0.3:
        venue.add_response(*random_rule(draw), count=1)
    elif chance < 0.55:
        side, tif = draw.choice(["buy", "buy", "sell"]), draw.choice([None] * 9 + ["ioc"])
        sent.append(client.order(side, quantity, "ZVZZT", "10.00", tif=tif))
    elif chance < 0.67:
        client.cancel(cl_ord_id)
    elif chance < 0.85:
        tags = {11: f"R{client.next_out}", 55: "ZVZZT"}
        client.send("G", tags | {41: cl_ord_id, 38: quantity, 60: "20300115-15:00:00"})
    elif chance < 0.93:
        venue.fill_order(order_id, draw.choice([None, 10, 200]))
    elif chance < 0.98 and account.fills:
        venue.bust_trade(draw.choice(sorted(account.fills)))
    else:
        venue.cancel_order(order_id)


def let_every_wait_end(venue, client):
    """Waits end in the order in which they are due, and this script's are the most and longest."""
    venue.clear_responses()
    venue.add_response({}, [{"wait_ms": LONGEST_WAIT_MS}] * (MOST_STEPS + 1) + [{"reject": True}])
    last, reports = client.order("buy", 1, "ZVZZT", "1.00"), []
    while not reports or reports[-1].get(11) != last:
        reports.append(client.receive())
    return reports


@pytest.mark.parametrize("seed", range(3))
def test_quantities_always_add_up(start_venue, tmp_path, seed):
    draw, venue = random.Random(seed), start_venue("--data-dir", tmp_path)
    client, accounts, sent, seen = venue.connect(), defaultdict(Account), ["NONE"], []

    def read(messages):
        seen.extend(messages)
        for report in (message for message in messages if message.type == "8"):
            accounts[report[37]].check(report)

    for move in range(1, MOVES):
        with suppress(ControlError):  # a rule that cannot work, or an order that has just ended
            make_a_move(draw, venue, client, accounts, sent)
        if move % CRASH_EVERY == 0 or draw.random() < 0.6:
            read(client.settle())
        if move % CRASH_EVERY == 0:
            venue.kill()
            venue.start()
            client = reconnect(venue, client)
    read(let_every_wait_end(venue, client))

    reports = [message for message in seen if message.type == "8"]
    assert len({report[17] for report in reports}) == len(reports)
    answers = Counter(m[11] for m in seen if 41 in m and m[11].startswith("R"))
    assert set(answers.values()) == {1}
    assert {(report[20], report[150]) for report in reports} >= {("1", "1"), ("0", "5"), ("0", "4")}
    orders = [order for order in venue.orders(limit=1000) if order.status != "unacknowledged"]
    assert {order.order_id: (order.filled, order.leaves) for order in orders} == {
        order_id: (account.filled, account.leaves) for order_id, account in accounts.items()
    }
    book = venue.symbol("ZVZZT").book
    resting = sum(order.leaves for order in orders if order.where == "resting")
    assert sum(level.size for level in book.bids + book.asks) == resting
