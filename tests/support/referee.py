"""An independent check of an engine, from nothing but its commands, reports and events.

The referee follows each report into its own model, asking first whether the rules allow it, and
after each command checks the book at rest and the feed. It raises `Foul`, naming the rule.
"""

from itertools import count

from fixvenue_exchange import commands
from fixvenue_exchange.events import Trade
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.reports import CancelRejected, Kind, Liquidity
from fixvenue_exchange.terms import TimeInForce
from tests.support import invariants
from tests.support.auction_referee import AuctionReferee
from tests.support.book_model import RESERVE, Model, Order, beyond, boldest, meekest, reaches
from tests.support.feed_model import FeedModel
from tests.support.invariants import Sweep, require

CROSSES = (Reason.OPENING_CROSS, Reason.MIDPOINT_CROSS)
AUCTIONS = (Reason.OPENING_AUCTION, Reason.CLOSING_AUCTION, Reason.HALT_AUCTION)
NO_LIQUIDITY = (Reason.NO_LIQUIDITY, Reason.NOT_FILLED_IN_FULL, Reason.MARKET_REMAINDER)


class Referee:
    def __init__(self, profile, listing, midnight_ns):
        self.model = Model(profile, midnight_ns)
        self.auctions = AuctionReferee(self.model, listing)
        self.feed = FeedModel()
        self._stamps = count(1)
        self._unanswered = {}  # request, or a new order's id, to the order's id
        self._children = {}  # order id to the children that are out
        self._tape = []  # the trades that this step's events must show
        self._sweep = None
        self._nbbos = []  # see Sweep
        self._moved = set()
        self._moved_bands = {}
        self._pushed = {}  # orders that a band has pushed back in this step, with their new stamps
        self._landed = []  # the current run of re-priced orders, each with its former priority

    def watch(self, now_ns, command, reports, events):
        model = self.model
        if not isinstance(command, commands.Tick):
            self.auctions.pass_time(now_ns)
        self._moved, self._pushed, self._tape = set(), {}, []
        bands = model.bands
        self._hear(command)
        self._moved_bands = {
            sign: band for sign, band in model.bands.items() if band != bands[sign]
        }
        stream = iter(reports)
        for report in stream:
            require(model.now_ns <= report.time_ns <= now_ns, "time runs forwards")
            self.auctions.pass_time(report.time_ns, inclusive=False)
            if not self._expires_first(report):
                self.auctions.pass_time(report.time_ns)
            if report.reason not in AUCTIONS:
                self.auctions.finish()
            if isinstance(report, CancelRejected):
                self._answer(report.request)
            elif report.kind is Kind.FILLED and report.liquidity is not Liquidity.ROUTED:
                self._match(report, next(stream))
            else:
                self._follow(report)
        self._end_sweep()
        self._landed, self._nbbos = [], []
        self.auctions.pass_time(now_ns)

        self.auctions.check_at_rest(events)
        invariants.check_at_rest(model)
        invariants.check_ahead_at_band(model, self._pushed, self._moved)
        for order_id in self._unanswered.values():
            require(self._children.get(order_id), "every request gets a final answer")
        for children in self._children.values():
            require(all(child.due_ns > now_ns for child in children), "a child is overdue")
        trades = [event for event in events if isinstance(event, Trade)]
        tape = [(each.price, each.size, each.last_sale) for each in trades]
        require(tape == self._tape, "the tape shows every trade, and which are last sales")
        for event in events:
            self.feed.read(event)
        self.feed.check_against(model)

    def _expires_first(self, report):
        """An order that ends as an auction begins misses it, but for a Day order at the close."""
        model, order = self.model, self.model.orders.get(report.order_id)
        if order is None:
            return False
        return report.time_ns == (model.expiry_ns(order) if model.halted else order.how.expire_ns)

    def _hear(self, command):
        model = self.model
        match command:
            case commands.Enter():
                self._unanswered[command.order_id] = command.order_id
            case commands.Cancel() | commands.Replace():
                self._unanswered[command.request] = command.order_id
            case commands.AwayQuote():
                model.quotes[command.venue, 1] = [command.bid, command.bid_size]
                model.quotes[command.venue, -1] = [command.ask, command.ask_size]
            case commands.AwayTrade():
                self._sale(command.price, command.size, command.conditions)
            case commands.AwayVenue():
                model.venues[command.name] = command
            case commands.SetBands():
                model.bands = {1: command.upper or None, -1: command.lower or None}
            case commands.SetRestriction():
                model.restricted = command.active
            case commands.SetHalt():
                self.auctions.halt(command)

    def _answer(self, request):
        require(self._unanswered.pop(request, None) is not None, "a request is answered twice")

    def _sale(self, price, size, conditions=""):
        model = self.model
        eligible = not set(conditions) & set("CGHIMNPQRTUVWZ478" + "B" * ("@" not in conditions))
        last_sale = eligible and size >= model.lot and model.phase() == "regular"
        self._tape.append((price, size, last_sale))
        model.last_sale = price if last_sale else model.last_sale
        for order in model.orders.values():
            if last_sale and order.status == "stopped" and not model.halted:
                order.status = "due" if reaches(order.sign, price, order.terms.stop) else "stopped"

    def _follow(self, report):
        model, kind = self.model, report.kind
        if report.reason is Reason.SELF_MATCH:
            self._nbbos.append(model.nbbo())
        else:
            self._end_sweep()
        if kind in (Kind.REPRICED, Kind.NOTED):
            model.pegged_to.append(model.nbbo())
        if kind is not Kind.REPRICED:
            self._landed = []
        if kind in (Kind.ACCEPTED, Kind.REJECTED):
            self._answer(report.order_id)
            if kind is Kind.REJECTED:
                return
            model.orders[report.order_id] = Order(report.order_id, report.terms, report.leaves)
        order = model.orders.get(report.order_id)
        require(order is not None, "a report for an order that is done")
        if kind in (Kind.CANCELLED, Kind.REPLACED) and report.request:
            self._answer(report.request)
            if order.for_auction:
                self.auctions.check_change(order)
        if kind not in (Kind.PENDING_CANCEL, Kind.PENDING_REPLACE):
            getattr(self, f"_{kind}")(order, report)
        if report.reason is not Reason.SELF_MATCH:
            self._nbbos = []
        self._reconcile(order, report)

    def _reconcile(self, order, report):
        totals = (order.leaves, order.filled, order.notional)
        require((report.leaves, report.filled, report.notional) == totals, "shares are conserved")
        if order.leaves:
            quantity = order.leaves + order.filled + order.withheld
            require(quantity == report.terms.quantity, "shares are conserved")
        else:
            del self.model.orders[order.id]

    def _end_sweep(self):
        sweep, self._sweep = self._sweep, None
        if sweep is not None:
            require(sweep.traded >= sweep.least, "a minimum or FOK trades in full")

    def _arrive(self, order, price=None):
        """An order is seen to act. The first time, a market order gets its collar."""
        require(not self.model.waits(order), "an order acts before its session, or in a halt")
        if order.status == "queued":
            self.auctions.leave_queue()
        if not order.at_market or order.collar is not None:
            return
        nbbos = [] if order.collared else [*self._nbbos, self.model.nbbo()]
        starts = [nbbo[-order.sign] or price for nbbo in nbbos] or [price]
        start = None if None in starts else boldest(order.sign, *starts)
        order.collared, order.collar_in_doubt = True, len(set(starts)) > 1
        if start is not None:
            order.collar = start + order.sign * max(5000, start // 20)

    def _match(self, removed, added):
        model, price, size = self.model, removed.price, removed.size
        taker, maker = model.orders.get(removed.order_id), model.orders.get(added.order_id)
        require(taker and maker and not taker.away, "a fill of an order that is done or away")
        in_auction = removed.reason in AUCTIONS
        roles = ("removed", "added")
        if in_auction or removed.reason is Reason.MIDPOINT_CROSS:
            roles = ("auction", "auction")
        require((removed.liquidity, added.liquidity) == roles, "one of each side")
        require(taker.sign == -maker.sign, "one of each side")
        require((added.price, added.size) == (price, size), "both sides get the same fill")
        require(not model.halted and model.phase() != "closed", "a trade while halted or closed")
        outside = any(beyond(sign, price, band) for sign, band in model.bands.items())
        require(in_auction or not outside, "the bands")
        for order in (taker, maker):
            require(model.now_ns < model.expiry_ns(order), "an expired order trades")
            require(order.status not in ("stopped", "due"), "a stop trades unelected")
            require(not beyond(order.sign, price, order.limit), "an order's limit")
            in_hours = in_auction or model.phase() == "regular"
            require(not order.at_market or in_hours, "a market order's hours")
        self._landed = []
        if in_auction:
            self._end_sweep()
            self.auctions.fill(taker, removed)
            self.auctions.fill(maker, added)
            taker.shown -= min(taker.shown, size)
        elif removed.reason in CROSSES:
            self._end_sweep()
            self.auctions.cross(taker, price)
            self.auctions.cross(maker, price)
        elif removed.reason is Reason.SWAPPED:
            self._arrive(maker)
            invariants.check_swap(model, taker, maker, price, size)
        else:
            self._remove(taker, maker, price, size)
        if maker.status == "resting" and maker.parts()[0][0] != RESERVE and not maker.hidden:
            maker.shown -= size
        for order, report in ((taker, removed), (maker, added)):
            self._credit(order, report)
            self._reconcile(order, report)
        self._sale(price, size)

    def _remove(self, taker, maker, price, size):
        model = self.model
        if self._sweep is None or self._sweep.taker is not taker:
            self._end_sweep()
            self._arrive(taker, price)
            least = taker.leaves if taker.how.time_in_force is TimeInForce.FOK else taker.minimum
            self._sweep = Sweep(taker, [*self._nbbos, model.nbbo()], least)
            self._sweep.unshown = set(self._moved) if taker.status == "resting" else set()
        self._nbbos = []
        invariants.check_remover(model, self._sweep, price)
        invariants.check_maker(model, self._sweep, maker, price, size)
        self._sweep.traded += size

    def _credit(self, order, report):
        require(0 < report.size <= order.leaves, "shares are conserved")
        order.leaves -= report.size
        order.filled += report.size
        order.notional += report.size * report.price
        order.shown = min(order.shown, order.leaves)

    def _accepted(self, order, report):
        model = self.model
        require(model.phase() != "closed", "accepted while closed")
        if model.halted:
            queues = model.year == 2026 or model.quoting or order.how.survives_halt
            require(queues and not order.immediate and not order.how.iso, "accepted while halted")
        if order.for_auction:
            self.auctions.check_entry(order)
        if model.year == 2026 and order.how.peg_offset and not order.hidden:
            day = order.how.time_in_force in ("day", "gtc") and model.phase() == "regular"
            require(day or order.how.time_in_force == "regular_hours", "an offset out of hours")
        order.came_in_halt = model.halted
        require(order.minimum in (0, order.how.min_quantity), "a minimum above the order's size")
        order.feed_id, order.stamp, order.ceiling = order.id, next(self._stamps), order.limit
        if report.reason is Reason.AT_LIMIT:
            self._post(order, order.limit, None if order.hidden else order.limit)

    def _posted(self, order, report):
        self._post(order, report.ranked or None, report.display or None)
        require(order.status == "suspended" or report.shown == order.shown, "the first display")

    def _post(self, order, ranked, display):
        model, sign = self.model, order.sign
        self._arrive(order)
        require(order.status in ("working", "queued") and not order.away, "an order posts twice")
        invariants.check_nothing_missed(model, order)
        if order.at_market:
            offer = model.best(-sign)
            order.follows_band |= offer is not None and beyond(sign, offer, model.bands[sign])
            order.follows_band &= model.bands[sign] is not None
            require(order.follows_band or model.restricts(order), "a market order posts")
            require(order.how.time_in_force is TimeInForce.DAY, "only a Day market order posts")
            order.ceiling = None
        require((ranked, display) == model.entry_prices(order), "the price at which an order posts")
        if order.how.routing in invariants.POST_ONLY and ranked:
            require(not reaches(sign, ranked, model.best_displayed(-sign)), "Post Only locks")
        if not order.follows_market:
            adjusted = order.adjusts and not model.restricts(order) and ranked != order.ceiling
            far = model.away(-sign)
            held_by_quote = adjusted and ranked == model.behind(sign, far) != model.bands[sign]
            order.ceiling = far if held_by_quote else ranked
        order.ranked, order.display, order.stamp = ranked, display, next(self._stamps)
        order.status = "resting" if ranked else "suspended"
        order.swept = model.away(-sign) if order.how.iso else None
        self._show(order, order.first_display())

    def _show(self, order, size):
        order.shown = size
        self.feed.may_show[order.feed_id] = max(size, self.feed.may_show.get(order.feed_id, 0))

    def _repriced(self, order, report):
        model, sign = self.model, order.sign
        if order.how.late:
            price = meekest(sign, order.limit, model.best(sign))
            rises = order.late_price == order.limit or beyond(sign, price, order.late_price)
            require(report.ranked == price and rises, "a late order's price")
            order.late_price = price
            return
        require(order.status in ("resting", "suspended"), "only a resting order is re-priced")
        ranked, display = report.ranked or None, report.display or None
        if display is not None and display != order.display:
            require(not reaches(sign, display, model.away(-sign)), "a new display locks away")
            if order.display and beyond(sign, order.display, display):
                forced = order.pegged or model.restricts(order) or ranked == model.bands[sign]
                forced |= model.must_give_way(order)
                require(forced or beyond(sign, order.display, model.bands[sign]), "a display backs")
        gave_way = order.leaves < model.lot and bool(order.display) and model.trades_through(order)
        fell_back = display is not None and ranked == display == order.display
        keeps_stamp = fell_back and report.reason is not Reason.PEGGED
        keeps_stamp &= ranked != self._moved_bands.get(sign)
        was = (
            order.priority(order.parts()[0][0])
            if order.ranked and order.shown + order.hidden
            else None
        )
        pushed = ranked and order.ranked and beyond(sign, order.ranked, ranked)
        if order.status == "suspended":
            self._show(order, order.first_display())
        slides_anew = display and order.display and beyond(sign, order.display, display)
        order.ranked, order.display = ranked, display
        order.status = "resting" if ranked else "suspended"
        if not keeps_stamp:
            order.stamp = next(self._stamps)
            if was and ranked and order not in self._moved:
                self._check_landing(order, was, report.market, gave_way)
        if pushed and ranked == self._moved_bands.get(sign) and order not in self._moved:
            self._pushed[order] = order.stamp
        self._moved.add(order)
        if not order.follows_market:
            if order.hidden or report.reason is Reason.ABOVE_BID:
                order.ceiling = ranked
            far = model.away(-sign) if slides_anew else None
            order.ceiling = meekest(sign, order.ceiling, model.bands[sign], far)

    def _check_landing(self, order, was, market, gave_way):
        """A move that changes the NBBO is a new change, and orders that answer it land later.

        Those are pegs, and crossed odd lots once the last round lot among them has left.
        """
        answers = order.pegged or gave_way
        place = (order.sign, order.ranked, order.parts()[0][0], answers)
        place += (market.bid, market.ask) if answers else ()
        for other_place, other_was in self._landed:
            require(other_place != place or other_was < was, "re-priced orders keep their order")
        self._landed.append((place, was))

    def _refilled(self, order, report):
        lot, floor, spread = self.model.lot, order.terms.max_floor, order.how.display_range
        require(order.status == "resting" and order.shown < lot, "a refill that is not due")
        far = self.model.away(-order.sign)
        require(not reaches(order.sign, order.display, far), "a refill locks an away quote")
        sizes = [order.first_display()]
        if spread and order.leaves >= floor - spread:
            sizes = range(floor - spread, min(floor + spread, order.leaves) + 1)
            sizes = [size for size in sizes if not size % lot] or [order.first_display()]
        require(report.shown in sizes, "the size of a refill")
        require(report.feed_id != order.feed_id, "the feed cannot tell a refill from a new order")
        order.feed_id, order.stamp = report.feed_id, next(self._stamps)
        self._show(order, report.shown)

    def _noted(self, order, report):
        match report.reason:
            case Reason.AWAITING_STOP:
                order.status = "stopped"
            case Reason.AWAITING_OPEN | Reason.AWAITING_AUCTION | Reason.AWAITING_RESUMPTION:
                require(self.model.waits(order), "an order queues for nothing")
                order.status, order.shown = "queued", 0
                order.late_price = order.limit if order.how.late else None
            case Reason.BEHIND_REPRICED:
                require(order.ranked == self.model.bands[order.sign], "it is at the band")
                order.stamp = next(self._stamps)
            case Reason.AT_UPPER_BAND | Reason.AT_LOWER_BAND if not order.follows_market:
                order.ceiling = self.model.bands[order.sign]
            case Reason.RELEASED:
                require(order.at_market, "only a market order is released")
                order.status, order.shown = "working", 0
            case Reason.REROUTED:
                require(invariants.reroute_is_due(self.model, order), "a Re-Route that is not due")
                order.status, order.shown = "working", 0

    def _elected(self, order, report):
        require(order.status == "due", "only a later last sale at its stop elects a stop")
        invariants.check_pegs(self.model)
        order.status = "working"

    def _routed(self, order, report):
        model, child = self.model, report.child
        self._arrive(order)
        children = self._children.setdefault(order.id, [])
        if not children:
            require(not invariants.sure_liquidity(model, order), "an order trades here first")
        names = [name for name in model.destinations(order) if model.venue(name).accessible]
        require(child.venue in names[:1], "children go to the best venues, in name order")
        venue, quote = model.venue(child.venue), model.quotes[child.venue, -order.sign]
        size = min(order.leaves - order.away, quote[1])
        due_ns = model.now_ns + venue.latency_ms * 10**6
        expected = (quote[0], size, size * venue.fill_ppm // 10**6, due_ns)
        require((child.price, child.size, child.filled, child.due_ns) == expected, "a child")
        quote[1] -= size
        no_rescrape = order.how.display == "no_rescrape" and child.price == order.limit
        comes_again = not order.directed_iso and not no_rescrape
        if comes_again and size == order.leaves and not child.filled and not venue.latency_ms:
            while quote[1] >= max(size, model.lot):  # identical empty children are reported once
                quote[1] -= size
        order.status, order.shown, order.away = "working", 0, order.away + size
        children.append(child)

    def _filled(self, order, report):
        child = self._child(order, report.venue)
        require((report.price, report.size) == (child.price, child.filled), "a routed fill")
        self._credit(order, report)
        self._sale(report.price, report.size)
        if child.filled == child.size:
            self._returned(order, report, child)

    def _returned(self, order, report, child=None):
        child = child or self._child(order, report.child.venue)
        self._children[order.id].remove(child)
        order.away -= child.size

    def _child(self, order, venue):
        children = [child for child in self._children.get(order.id, ()) if child.venue == venue]
        require(children and children[0].due_ns == self.model.now_ns, "a child returns on time")
        return children[0]

    def _decremented(self, order, report):
        require(0 < report.leaves < order.leaves, "a decrement leaves something")
        order.withheld += (order.leaves - report.leaves) * (order.how.prevention != "decrement")
        order.terms, order.leaves = report.terms, report.leaves
        order.shown = min(order.shown, order.leaves)

    def _replaced(self, order, report):
        old, new = order.terms, report.terms
        require(not order.away and not order.immediate, "a replace of an order that is out or IOC")
        order.terms, order.leaves = new, max(new.quantity - order.filled - order.withheld, 0)
        order.shown = min(order.shown, order.leaves)
        gains_reserve = new.max_floor and not old.max_floor
        require(new.max_floor or not old.max_floor, "a MaxFloor of 0 is ignored")
        if old.limit != new.limit and not order.at_market:
            order.collar, order.collared, order.follows_band = None, False, False
        if new.quantity > old.quantity or new.limit != old.limit or gains_reserve:
            order.stamp, order.shown = next(self._stamps), 0
            order.ceiling = order.limit
            if order.status in ("resting", "suspended"):
                order.status = "working"

    def _cancelled(self, order, report):
        model, letter = self.model, EXPLANATIONS[report.reason].letter
        require(not order.away, "a cancel waits for routed shares")
        if report.reason is Reason.NO_RESCRAPE:
            require(order.how.display == "no_rescrape", "it did not ask for no rescrape")
        elif letter == "X":
            require(model.now_ns >= model.expiry_ns(order), "an early expiry")
        require(letter != "H" or not order.how.survives_halt, "an order survives a halt if it may")
        require(letter != "V" or order.how.prevention != "none", "a self-match with no modifier")
        require(letter not in "Ww" or order.how.routing in invariants.POST_ONLY, "not Post Only")
        if report.reason in NO_LIQUIDITY:
            require(order.immediate or order.at_market, "a limit order's remainder posts")
            in_hours = model.phase() == "regular" or not order.at_market
            has_been_sent = order.directed_iso and order.id in self._children
            if in_hours and not model.halted and not has_been_sent:
                self._arrive(order)
                invariants.check_nothing_missed(model, order)
        elif letter == "R":
            names = model.destinations(order)
            require(names and not any(model.venue(name).accessible for name in names), "reachable")
        elif letter in "uSL" and order.status == "working" and not order.at_market:
            require(letter == model.entry_prices(order), "the reason for a cancel back")
        order.leaves = 0
