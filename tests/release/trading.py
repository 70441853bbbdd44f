"""Plays requests on a venue, and writes down all that it answers."""

import random
from dataclasses import astuple
from datetime import timedelta
from decimal import Decimal

from fixvenue import ControlError
from tests.release import corrections

SERIES = "ZVZZT401221C00010000"
SERIES_FIELDS = {167: "OPT", 200: "204012", 205: 21, 201: 1, 202: 10}
MEMBERS = ("A", "B")
SETTINGS = """
fix.restatements = true
sessions = [{comp_id = "A"}, {comp_id = "B"}, {comp_id = "RISK", drop_copy = ["A"]}]
"""

ORDERS = {
    "ioc": {59: "3"}, "fok": {59: "4"}, "day market": {}, "ioc market": {59: "3"}, "stop": {},
    "stop limit": {}, "reserve": {111: 100}, "hidden": {9479: "I"}, "post only": {9303: "P"},
    "partial post only": {9303: "Q", 9618: 50}, "minimum": {9303: "B", 9479: "I", 110: 100},
    "peg": {40: "P"}, "iso": {18: "f"}, "self-match": {}, "sliding": {}, "re-route": {},
}  # fmt: skip
MARKET = ("moving quotes", "bands", "restriction", "halts", "slow routes", "odd lots", "mistakes")
FEATURES = (*ORDERS, *MARKET)


class Recorder:
    """Two members and a drop copy, and a transcript with an entry for each step."""

    def __init__(self, venue, version):
        self.venue = venue
        self.clients = {name: venue.client(name, version) for name in (*MEMBERS, "RISK")}
        self.transcript = []
        self.open = {}  # the member and latest ClOrdID of each open order, by OrderID

    def note(self, step, first=MEMBERS[0]):
        """The member who has just sent goes first, so that the others miss nothing."""
        heard = {}
        for name in sorted(self.clients, key=lambda name: name != first):
            messages = self.clients[name].settle()
            heard[name] = [corrections.report(message) for message in messages]
            for message in messages if name in MEMBERS else ():
                if message.type == "8" and message[151] == "0":
                    self.open.pop(message[37], None)
                elif message.type == "8" and message[150] in ("0", "5"):
                    self.open[message[37]] = name, message[11]
        self.transcript.append((step, heard))

    def order(self, member, side, quantity, symbol, price=None, stop=None, tags=()):
        tags = {11: f"N{len(self.transcript)}", **dict(tags)}
        self.clients[member].order(side, quantity, symbol, price, stop=stop, tags=tags)
        self.note(f"{member} {side} {quantity} {symbol} {price} stop {stop} {tags}", member)
        return tags[11]

    def amend(self, member, verb, cl_ord_id, *terms, **more):
        tags = {} if verb == "status" else {11: f"N{len(self.transcript)}"}
        getattr(self.clients[member], verb)(cl_ord_id, *terms, tags=tags | more.pop("tags", {}))
        self.note(f"{member} {verb} {cl_ord_id} {terms}", member)

    def call(self, method, *arguments, **options):
        try:
            getattr(self.venue, method)(*arguments, **options)
            status = None
        except ControlError as error:
            status = error.status
        self.note(f"{method} {arguments} {options} refused: {status}")

    def wait(self, seconds):
        self.call("set_clock", (self.venue.clock() + timedelta(seconds=seconds)).isoformat())


def assert_same(old, new, context=""):
    """Shows the first step that differs, after those that led to it."""
    old, new = corrections.Ids().rename(old), corrections.Ids().rename(new)
    for place, (was, now) in enumerate(zip(old, new, strict=False)):
        story = "\n".join([context, *(step for step, _ in old[: place + 1])])
        assert now == was, f"{story}\nthe release:      {was[1]}\nthe working tree: {now[1]}"
    assert len(new) == len(old)


def choose_features(chance):
    barred = [each for entry in corrections.NOT_TOGETHER.values() for each in entry]
    features = set()
    for feature in chance.sample(FEATURES, 12):
        if not any(each <= {*features, feature} for each in barred):
            features.add(feature)
    return features


class RandomScript:
    def __init__(self, venue, version, seed):
        self.chance = random.Random(seed)
        self.features = choose_features(self.chance)
        self.is_options = venue.info().profile == "options"
        self.symbol, self.centre = (SERIES, 200) if self.is_options else ("ZVZZT", 1000)
        venue.drop_clients()
        venue.reset()
        self.record = Recorder(venue, version)

    def play(self, steps):
        record, venue, feed = self.record, self.record.venue, []
        if self.is_options:
            venue.list_symbol(SERIES)
        for client in record.clients.values():
            client.logon()
        venue.feed_messages()
        self.subscribe(record.clients["B"])
        record.call("quote", self.symbol, self.price(-4, -2), self.price(2, 4), ask_size=300)
        if "slow routes" in self.features:
            record.call("set_away_venue", "ARCA", latency_ms=1500, fill_ratio=0.5)
        acts = [self.enter] * 6 + [self.amend] * 2 + [self.move_the_market] * 3
        for _ in range(steps):
            self.chance.choice(acts)()
            feed += venue.feed_messages()
        record.call("set_clock", "17:00:01")
        venue.healthy()  # the feed leaves before this answer
        feed += venue.feed_messages()
        timed = ("time", "time_reference", "symbol_mapping")  # repeated in real time
        record.transcript += [("feed", astuple(each)) for each in feed if each.kind not in timed]
        return record.transcript

    def subscribe(self, client):
        instrument = [(55, "ZVZZT"), *(SERIES_FIELDS.items() if self.is_options else ())]
        entries = [(267, 3), (269, 0), (269, 1), (269, 2), (146, 1), *instrument]
        for depth in (0, 1):
            client.send("V", [(262, f"DEPTH{depth}"), (263, 1), (264, depth), (265, 1), *entries])
        client.send("e", [(324, "STATUS"), *instrument, (263, 1)])
        self.record.note("subscribe", client.sender)

    def price(self, low=-5, high=5):
        return Decimal(self.centre + self.chance.randint(low, high)) / 100

    def quantity(self):
        odd = self.chance.choice((0, 0, 30, -50)) if "odd lots" in self.features else 0
        return 100 * self.chance.randint(2, 5) + odd

    def enter(self):
        choice = self.chance.choice
        kind = choice(["limit"] * 3 + sorted(self.features & {*ORDERS, "mistakes"}))
        side = choice(["buy", "sell"] if self.is_options else ["buy", "buy", "sell", "short"])
        tags = {9303: choice("RB"), **ORDERS.get(kind, {})}
        if kind == "peg":
            tags |= choice([{18: "R"}, {18: "R", 9479: "v"}, {18: "P", 211: "0.01"}, {18: "M"}])
        elif kind == "self-match":
            tags[7928] = choice("NOBSD") + "F"
        elif kind == "sliding":
            tags[9479] = choice("MLPmR")
        elif kind == "re-route":
            tags[9303] = choice("XS")
        elif kind == "reserve" and choice((True, False)):
            tags |= {38: 1000, 111: 200, 8020: 100}
        elif kind == "mistakes":
            tags |= choice([{55: "NOPE"}, {38: 10**6}, {44: "10.001"}, {54: None}, {11: "N3"}])
        price = None if kind.endswith(("market", "stop")) else self.price()
        stop = self.price() if kind.startswith("stop") else None
        self.record.order(choice(MEMBERS), side, self.quantity(), self.symbol, price, stop, tags)

    def amend(self):
        record, choice = self.record, self.chance.choice
        member, name = choice([*record.open.values(), ("A", "N2")][-6:])
        verb = choice(["cancel", "status", "replace", "replace"])
        terms = choice([(self.quantity(),), (None, self.price())]) if verb == "replace" else ()
        record.amend(member, verb, name, *terms)

    def move_the_market(self):
        record, symbol, choice = self.record, self.symbol, self.chance.choice
        what = choice(["trade", "wait", *sorted(self.features & {*MARKET})])
        if what == "wait" or what == "slow routes":
            record.wait(1)
        elif what == "moving quotes":
            bid = self.price(-5, 3)
            ask = bid + Decimal(choice((1, 2, 4))) / 100
            record.call("quote", symbol, bid, ask, bid_size=200, venue=choice(["ARCA", "AMEX"]))
        elif what == "bands":
            record.call("set_bands", symbol, self.price(-6, -1), self.price(1, 6))
        elif what == "restriction":
            record.call("restrict_short_sales", symbol, choice((True, True, False)))
        elif what == "halts":
            record.call("halt", symbol)
            self.enter()
            record.call("resume", symbol)
        else:
            record.call("trade", symbol, self.price())
