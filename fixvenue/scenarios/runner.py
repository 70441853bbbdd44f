"""Plays one scenario on a venue. Who sends the client's messages is left to `Clients`."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Final, Protocol
from urllib.parse import quote

from fixvenue.client import Control, ControlError, FixError, Message
from fixvenue.client.fix import instrument_tags
from fixvenue.logs import printable
from fixvenue.scenarios import checks, outcomes
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.language import Step
from fixvenue.scenarios.loading import Scenario
from fixvenue.scenarios.market_steps import MarketSteps
from fixvenue.scenarios.outcomes import Outcome, Report
from fixvenue.scenarios.terms import HOUSE, Fields, Order, Purge

TEST_SYMBOL: Final = "ZVZZT"
HISTORY_LIMIT: Final = 6  # orders whose history is shown with a failure

_HOME_VENUES: Final = {"bzx": "BATS", "byx": "BYXX", "options": "BATS"}
_PLAIN_ANSWERS: Final = {"D": "accepted", "F": "cancelled", "G": "replaced", "H": "status"}
_CANCEL_TAGS: Final[tuple[int, ...]] = (55, 167, 200, 205, 201, 202, 54, 38)


@dataclass
class NamedOrder:
    """What is known of one of the scenario's orders."""

    name: str
    by: str
    fields: Fields
    first_cl_ord_id: str = ""
    cl_ord_id: str = ""  # the latest that the venue accepted
    order_id: str = ""
    exec_ids: list[str] = field(default_factory=list)  # of its fills that stand


@dataclass(frozen=True)
class Request:
    msg_type: str
    order: NamedOrder
    fields: Fields  # all but ClOrdID, OrigClOrdID and TransactTime
    words: str
    note: str | None

    @property
    def is_purge(self) -> bool:
        """It is an OrderCancelRequest that names no order; `order` stands for the purge itself."""
        return self.msg_type == "F" and 7700 in self.fields

    @property
    def plain_answer(self) -> str | None:
        if self.is_purge:
            return "purged" if self.fields[7700][1] in "SB" else None
        return _PLAIN_ANSWERS[self.msg_type]


class Clients(Protocol):
    def comp_id_of(self, who: str) -> str: ...

    def send(self, request: Request) -> str:
        """Has the request sent, and gives its ClOrdID."""

    def attend(self, step: Step, orders: dict[str, NamedOrder]) -> None:
        """Does a step that only a client under certification can do."""

    def reports(self) -> list[Message]:
        """All that the venue has said about orders since the last call."""


def series_on(underlying: str, today: date) -> str:
    """The 10 call of next year's December."""
    first_possible = date(today.year + 1, 12, 15)
    third_friday = first_possible + timedelta((4 - first_possible.weekday()) % 7)
    return f"{underlying}{third_friday:%y%m%d}C00010000"


class ScenarioRunner:
    def __init__(
        self,
        control: Control,
        clients: Clients,
        profile: str,
        scenario: Scenario,
        symbol: str | None,
    ) -> None:
        self._control = control
        self._clients = clients
        self._profile = profile
        self._scenario = scenario
        self._day = control.clock().date()
        self._symbol = scenario.script.symbol or symbol or self._list_test_symbol()
        self._market_steps = MarketSteps(control, self._symbol, clients.comp_id_of)
        self._orders: dict[str, NamedOrder] = {}
        self._requests: dict[str, Request] = {}  # by ClOrdID
        self._latest: Request | None = None  # of this step
        self._involved: list[str] = []  # the orders of this step

    def play(self) -> None:
        """Raises Failure at the first step that goes wrong."""
        for index, step in enumerate(self._scenario.script.steps):
            try:
                self._play_step(step)
            except Failure as failure:
                failure.place = self._scenario.place_of(index)
                failure.histories = self._histories()
                raise

    def tidy(self, session: str | None = None) -> None:
        """Readies the venue for another scenario. With `session`, all its open orders go too."""
        self._market_steps.clear_faults()
        with suppress(FixError):
            self._read_reports()
        ours = {order.order_id for order in self._orders.values() if order.order_id}
        strays = self._control.orders(session=session, open=True) if session else []
        for order_id in sorted(ours.union(order.order_id for order in strays)):
            with suppress(ControlError):  # it is done already
                self._cancel_unasked(order_id)
        self._market_steps.restore()

    def _list_test_symbol(self) -> str:
        if self._profile != "options":
            return TEST_SYMBOL
        series = series_on(TEST_SYMBOL, self._day)
        self._control.list_symbol(series, all_pennies=False)  # whatever the last scenario set
        return series

    def _play_step(self, step: Step) -> None:
        self._latest = None
        self._involved = [outcome.order for outcome in step.expect]
        try:
            self._act(step)
            reports = self._read_reports()
        except (ControlError, FixError) as error:
            raise Failure(f"{step.action}: {error}") from None
        self._compare(step, reports)

    def _act(self, step: Step) -> None:
        control, argument = self._control, step.argument
        if isinstance(argument, Order):
            self._enter(step, argument)
        elif step.replace:
            order = self._order(step.replace.id)
            terms = {tag: value for tag, value in order.fields.items() if tag != 7692}
            words = f"replace order {order.first_cl_ord_id} with {step.replace.in_words()}"
            self._send(Request("G", order, terms | step.replace.changes(), words, step.note))
        elif step.cancel or step.status:
            order = self._order(str(argument))
            fields = {tag: order.fields[tag] for tag in _CANCEL_TAGS if tag in order.fields}
            msg_type, verb = ("F", "cancel") if step.cancel else ("H", "ask for the status of")
            if step.status:
                del fields[38]
            words = f"{verb} order {order.first_cl_ord_id}"
            self._send(Request(msg_type, order, fields, words, step.note))
        elif step.purge:
            self._purge(step, step.purge)
        elif step.cancel_unasked:
            self._cancel_unasked(self._accepted(step.cancel_unasked).order_id)
        elif step.bust:
            control.request("POST", f"{self._latest_trade(step.bust)}/bust", {})
            self._orders[step.bust].exec_ids.pop()
        elif step.correct:
            path = f"{self._latest_trade(step.correct.id)}/correct"
            control.request("POST", path, {"price": step.correct.price})
        elif step.book:
            self._involved += self._orders
            checks.check_book(step.book, control.symbol(self._symbol).book)
        elif step.check:
            checks.check_order(step.check, control.order(self._accepted(step.check.id).order_id))
        elif step.market:
            checks.check_market(step.market, control.symbol(self._symbol))
        elif step.client or step.ask:
            self._involved += [step.ask.id] if step.ask else []
            self._clients.attend(step, self._orders)
        else:
            self._market_steps.change(step)

    def _enter(self, step: Step, order: Order) -> None:
        terms = order.fields(step.action, self._day)
        instrument = {tag: str(value) for tag, value in instrument_tags(self._symbol).items()}
        name = order.id or f"#{len(self._orders) + 1}"
        named = self._orders[name] = NamedOrder(name, order.by, instrument | terms)
        self._involved.append(name)
        if order.by != HOUSE:
            words = order.in_words(step.action, self._symbol)
            self._send(Request("D", named, named.fields, words, step.note))
            return
        body = {"symbol": self._symbol, "side": step.action, "price": order.price}
        tags = {tag: value for tag, value in terms.items() if tag not in (38, 44, 54)}
        entered = self._control.request(
            "POST", "/api/orders", {**body, "quantity": order.quantity, "tags": tags}
        )
        named.order_id = entered["order_id"]

    def _purge(self, step: Step, purge: Purge) -> None:
        name, comp_id = purge.id or f"#{len(self._orders) + 1}", self._clients.comp_id_of(purge.by)
        firm = self._control.controls(comp_id)["firm"]
        fields = purge.fields(f"PURGE{len(self._orders) + 1}", firm, self._symbol)
        named = self._orders[name] = NamedOrder(name, purge.by, fields)
        if purge.lockout:
            self._market_steps.release_lockouts_later(comp_id)
        self._send(Request("F", named, fields, purge.in_words(self._symbol), step.note))

    def _send(self, request: Request) -> None:
        cl_ord_id = self._clients.send(request)
        self._latest = request
        if request.msg_type != "H":
            self._requests[cl_ord_id] = request
        if request.msg_type == "D":
            request.order.first_cl_ord_id = request.order.cl_ord_id = cl_ord_id

    def _order(self, name: str) -> NamedOrder:
        self._involved.append(name)
        return self._orders[name]

    def _accepted(self, name: str) -> NamedOrder:
        order = self._order(name)
        if not order.order_id:
            raise Failure(f"the venue has not reported that it accepted {name}")
        return order

    def _cancel_unasked(self, order_id: str) -> None:
        self._control.request("DELETE", f"/api/orders/{order_id}")

    def _latest_trade(self, name: str) -> str:
        if not (exec_ids := self._order(name).exec_ids):
            raise Failure(f"{name} has no fill to bust or correct")
        return f"/api/trades/{quote(exec_ids[-1], safe='')}"

    def _read_reports(self) -> list[Report]:
        reports = []
        for message in self._clients.reports():
            if (order := self._subject_of(message)) is None:
                continue
            report = outcomes.read_report(order.name, message, _HOME_VENUES[self._profile])
            if report.outcome.verb == "accepted":
                order.order_id = message[37]
            elif report.outcome.verb == "fills":
                order.exec_ids.append(message[17])
            elif report.outcome.verb == "replaced" and message[11] in self._requests:
                order.cl_ord_id, order.fields = message[11], self._requests[message[11]].fields
            reports.append(report)
        return reports

    def _subject_of(self, message: Message) -> NamedOrder | None:
        """None for an order that is not this scenario's."""
        if message.type in ("3", "j"):
            return self._latest.order if self._latest else None
        if self._latest and self._latest.is_purge and message.get(37) == "NONE":
            return self._latest.order
        if message.get(150) != "8":  # a rejected duplicate may name the order that it copies
            for order in self._orders.values():
                if order.order_id == message.get(37):
                    return order
        request = self._requests.get(message.get(11, ""))
        return request.order if request else None

    def _compare(self, step: Step, reports: list[Report]) -> None:
        expected: list[Outcome] = step.expect
        if (request := self._latest) is not None and (plain := request.plain_answer):
            expected = outcomes.with_plain_answer(expected, request.order.name, plain)
        sessions = {name: order.by for name, order in self._orders.items()}
        if reason := outcomes.difference(expected, reports, sessions):
            self._involved += [report.outcome.order for report in reports]
            raise Failure(reason, expected, [outcomes.describe(report) for report in reports])

    def _histories(self) -> dict[str, list[str]]:
        histories = {}
        for name in list(dict.fromkeys(self._involved))[:HISTORY_LIMIT]:
            if (order := self._orders.get(name)) and order.order_id:
                with suppress(ControlError):  # the failure may be that the venue is gone
                    histories[name] = [
                        printable(f"{entry.time:%H:%M:%S}  {entry.text}")
                        + (f" ({entry.rule})" if entry.rule else "")
                        for entry in self._control.order(order.order_id).history
                    ]
        return histories
