"""Random script lines, drawn from so few prices and names that every rule runs into every other."""

from random import Random

from fixvenue_exchange.prices import format_price, parse_price
from fixvenue_exchange.terms import Display, Peg, Prevention, Routing
from fixvenue_exchange.timetable import to_datetime
from tests.support.script import at

GRIDS = {
    "ten": "9.97 9.98 9.99 10.00 10.01 10.02 10.03",
    "wide": "9.30 9.50 9.90 9.99 10.00 10.01 10.10 10.50 10.70",
    "dollar": "0.9997 0.9998 0.9999 1.00 1.01 1.02",
    "dimes": "9.70 9.80 9.90 10.00 10.10 10.20 10.30",
    "three": "2.97 2.98 2.99 3.00 3.05 3.10",
}
VENUES = ("AMEX", "ARCA")
FEATURES = "time_in_force display routing peg stop reserve minimum prevention short market iso"


class Generator:
    """Each run stresses its own random choice of features, so rare combinations are not rare."""

    def __init__(self, player, grid, seed, symmetric=False):
        self.player = player
        self.rng = rng = Random(seed)
        self.prices = GRIDS[grid].split()
        self.equities = player.profile.hidden_orders
        self.lot = 100 if self.equities else 2
        self.odds = {feature: rng.choice((0, 0.15, 0.3, 0.6)) for feature in FEATURES.split()}
        if symmetric or not self.equities:
            self.odds["short"] = 0
        self.weights = {"order": 12, "cancel": 1, "replace": 3, "quote": 5, "wait": 1, "halt": 0.1}
        self.weights |= {"sale": 4 * self.odds["stop"], "restriction": 2 * self.odds["short"]}
        self.weights |= {"venue": rng.choice((0, 1)), "time": 0.2}
        self.weights["bands"] = rng.choice((0, 1, 3)) if self.equities else 0
        self.listed, self.modern = player.listing.listed, player.profile.year == 2026
        if self.listed or self.modern:
            self.odds["auction"] = rng.choice((0.2, 0.5)) * self.listed
            self.odds["survival"] = rng.choice((0, 0.8, 1, 1))
            self.weights |= {"halt": rng.choice((0, 0.3, 1)), "time": 1.2 if self.listed else 0.5}

    def line(self):
        state = self.player.engine.state
        if state.halted and self.rng.random() < (0.15 if self.listed or self.modern else 0.5):
            return self.rng.choice(("halt off", "wait 300000")) if state.quoting else "halt off"
        (kind,) = self.rng.choices(list(self.weights), list(self.weights.values()))
        return getattr(self, kind)()

    def order(self):
        rng, uses = self.rng, self._uses
        side = rng.choice(("buy", "sell"))
        if side == "sell" and rng.random() < 1.5 * self.odds["short"]:
            side = rng.choice(("short", "short", "short", "exempt"))
        words = [side, f"o{len(self.player.names)}", str(self._size())]
        survives = ["survives"] * ("survival" in self.odds and uses("survival"))
        if self.listed and uses("auction"):
            return " ".join(words + self._for_auction() + survives)
        pegged = self.equities and uses("peg")
        if not (rng.random() < 0.6 if pegged else uses("market")):
            words.append(self._price())
        if pegged:
            words += self._peg(side)
        elif uses("stop"):
            words.append(f"stop={self._price()}")
        if uses("display") and "displayed_peg" not in words:
            words.append(rng.choice([*Display][:8] + [Display.HIDDEN] * 2 * self.equities))
        if uses("routing"):
            words += self._routing()
        if uses("reserve") and not any(word.startswith("hidden") for word in words):
            words += self._reserve(pegged and "displayed_peg" not in words)
        if uses("minimum"):
            words.append(f"min={self._size()}")
        if uses("time_in_force"):
            words.append(self._time_in_force())
        if uses("prevention"):
            words.append(f"prevent={rng.choice(self._offered(Prevention)[1:])}")
            words += rng.choice(([], [], [], ["firm=B"], ["group=1"], ["group=2"], ["level=M"]))
        if uses("iso") and rng.random() < 0.5:
            words.append("iso")
        if self.modern and uses("routing") and rng.random() < 0.3:
            directed = ["iso", f"to={rng.choice(VENUES)}"]
            words = [*words[:3], self._price(), "ioc", *rng.choice((directed, ["no_rescrape"]))]
        return " ".join(words + survives)

    def cancel(self):
        return f"cancel {self._name()}"

    def replace(self):
        rng = self.rng
        changes = [f"size={self._size()}"] * 3 + [f"limit={self._price()}"] * 3
        changes += [f"floor={rng.randint(0, 3) * self.lot}", "type=market", "or_cancel"]
        changes += [f"stop={self._price()}"] * bool(self.odds["stop"])
        changes += [f"type=limit limit={self._price()}"] if self.modern else []
        swaps = ("type=stop", f"type=stop_limit limit={self._price()}") if self.modern else ()
        changes += swaps * bool(self.odds["stop"])
        changes += ["side=short", "side=sell"] * bool(self.odds["short"])
        return " ".join(["replace", self._name(), *rng.sample(changes, rng.choice((1, 1, 2)))])

    def quote(self):
        rng = self.rng
        prices = rng.choices(self.prices, k=2)
        if rng.random() < 0.9:
            prices.sort(key=parse_price)
        sides = ["-" if rng.random() < 0.12 else f"{each}x{self._size()}" for each in prices]
        return f"quote {rng.choice(VENUES)} {sides[0]} {sides[1]}"

    def sale(self):
        return f"sale {self._price()}x{self._size()} {self.rng.choice(['', '', 'F', 'Z'])}".strip()

    def venue(self):
        traits = ("latency=100", "latency=250", "fill=50", "fill=0", "unreachable", "self_help")
        chosen = self.rng.sample(traits, self.rng.choice((0, 1, 1, 2)))
        return " ".join(["venue", self.rng.choice(VENUES), *chosen])

    def bands(self):
        if self.rng.random() < 0.15:
            return "bands - -"
        return "bands " + " ".join(sorted(self.rng.sample(self.prices, 2), key=parse_price))

    def restriction(self):
        return f"restriction {self.rng.choice(('on', 'on', 'on', 'off'))}"

    def halt(self):
        return "pause" if self.listed and self.rng.random() < 0.4 else "halt on"

    def wait(self):
        return f"wait {self.rng.choice((100, 150, 1000))}"

    def time(self):
        """On to the next change of phase, or to just short of it."""
        moments = ("09:29:59.9", "09:30:00", "15:59:59.9", "16:00:00", "16:59:59.9", "17:00:00")
        if self.listed:
            moments = ("09:28:00", "09:30:00", "15:55:00", "16:00:00", "17:00:00")
        elif self.modern:
            moments = ("04:00:00", "07:00:00", "08:00:00", *moments[:4], "19:59:59.9", "20:00:00")
        ahead = [moment for moment in moments if at(moment) > self.player.now_ns]
        return f"time {self.rng.choice(ahead[:2])}" if ahead else self.wait()

    def _uses(self, feature):
        return self.rng.random() < self.odds[feature]

    def _offered(self, kind):
        return [each for each in kind if each not in self.player.profile.lacks]

    def _price(self):
        return self.rng.choice(self.prices)

    def _size(self):
        return self.rng.choice((1, 2, 2, 2, 3, 4, 4, 6, 10)) * self.lot // 2

    def _name(self):
        player = self.player
        live = [player.names[order_id] for order_id in player.engine.book_state.orders]
        return self.rng.choice(
            live if live and self.rng.random() < 0.9 else [*player.order_ids, "z"]
        )

    def _for_auction(self):
        """Mostly for the next auction, and late if only that is in time."""
        rng, now_ns = self.rng, self.player.now_ns
        opens = (now_ns < at("09:30:00")) == (rng.random() < 0.9)
        late = (now_ns >= at("09:28:00" if opens else "15:55:00")) == (rng.random() < 0.9)
        limit = [self._price()] * (late or rng.random() < 0.75)
        return [*limit, "on_open" if opens else "on_close", *["late"] * late]

    def _peg(self, side):
        rng = self.rng
        peg = rng.choice([Peg.PRIMARY, *self._offered(Peg)[1:]])
        if peg not in (Peg.PRIMARY, Peg.MARKET):
            on_byx = self.modern and self.player.profile.name == "byx"
            return [f"peg={peg}", *["via=RMPT"] * (on_byx and rng.random() < 0.2)]
        offset = rng.choice((0, 0, 1, 100, 150, 200))
        displayed = peg is Peg.PRIMARY and rng.random() < 0.6
        sign = ("-" if side == "buy" else "+") if displayed else rng.choice("+-")
        return [f"peg={peg}", f"offset={sign}{format_price(offset)}"] + [
            "displayed_peg"
        ] * displayed

    def _routing(self):
        rng = self.rng
        common = [Routing.BOOK_ONLY, Routing.BOOK_ONLY, Routing.POST_ONLY]
        routing = rng.choice([*self._offered(Routing), *common])
        if routing is Routing.PARTIAL_POST_ONLY:
            return [routing, f"pct={rng.choice((0, 50, 100))}"]
        if routing is Routing.NON_DISPLAYED_SWAP:
            return [routing, "hidden"]
        if self.modern and "only" not in routing and rng.random() < 0.2:
            on_bzx = ("TRIM", "ROOC") * (self.player.profile.name == "bzx")
            return [routing, f"via={rng.choice(('SLIM', 'ROUZ', *on_bzx))}"]
        if "only" not in routing and rng.random() < 0.3:
            return [routing, f"to={rng.choice(VENUES)}"]
        return [routing]

    def _reserve(self, hidden):
        lots = self.rng.choice((1, 1, 2))
        spread = [f"range={self.lot}"] * (lots > 1 and self.rng.random() < 0.5)
        return [] if hidden else [f"floor={lots * self.lot}", *spread]

    def _time_in_force(self):
        soon = to_datetime(self.player.now_ns + self.rng.choice((1, 2, 20)) * 10**8).time()
        until = f"until={soon}"
        usual = ("ioc", "ioc", "fok", "gtc", "gtx", "gtx", "regular_hours", until)
        return self.rng.choice(usual + ("pre", "ptx", f"{until} ptd") * self.modern)
