"""A frame's items as one flat list of numbers and strings, which JSON takes at C speed.

The commands and reports of the order path are written out by hand, field by field. Anything else
goes through `Others`, which is slow and general.
"""

from collections.abc import Callable
from typing import Any, Final, Protocol

from fixvenue_exchange.commands import Cancel, Enter, Replace
from fixvenue_exchange.events import NO_MARKET, MarketState
from fixvenue_exchange.link.peers import COMMAND, REPORTS
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Kind, Liquidity, OrderUpdate, Placed, Report
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_exchange.timetable import Phase

_OTHER: Final = 0
_ENTER: Final = 1
_CANCEL: Final = 2
_REPLACE: Final = 3
_REPORTS: Final = 4
_UPDATE: Final = 5
_FILL: Final = 6
_PLACED: Final = 7
_SAME: Final = 0  # as the last of its kind in this frame
_REMEMBERED: Final = 10_000  # handlings

# An enum's member goes as its value, and comes back through this.
_SIDES: Final = {each.value: each for each in Side}
_TYPES: Final = {each.value: each for each in OrderType}
_KINDS: Final = {each.value: each for each in Kind}
_REASONS: Final = {each.value: each for each in Reason}
_PHASES: Final = {each.value: each for each in Phase}
_LIQUIDITIES: Final = {each.value: each for each in Liquidity}


class Others(Protocol):
    def to_json(self, value: Any) -> Any: ...
    def from_json(self, value: Any) -> Any: ...


class Packer:
    def __init__(
        self, others: Others, dumps: Callable[[Any], str], loads: Callable[[str], Any]
    ) -> None:
        self._others = others
        self._dumps = dumps
        self._loads = loads
        self._texts: dict[int, tuple[Handling, str]] = {}  # by id, which holding it keeps unique
        self._handlings: dict[str, Handling] = {}
        # The frame in hand
        self._flat: list[Any] = []
        self._at = 0
        self._terms: Terms | None = None
        self._market: MarketState | None = None
        self._numbers: dict[int, int] = {}  # of the handlings that it has spelt out, by id
        self._numbered: list[Handling] = []

    def encode(self, items: list[Any]) -> str:
        flat = self._begin([])
        for item in items:
            tag: int = item[0]
            if tag == REPORTS:
                reports: list[Report] = item[1]
                flat += [_REPORTS, len(reports)]
                for report in reports:
                    self._put_report(report)
            elif tag != COMMAND or not self._put_command(item[1], item[2]):
                flat += [_OTHER, self._others.to_json(item)]
        return self._dumps(flat)

    def decode(self, text: str) -> list[Any]:
        flat = self._begin(self._loads(text))
        items: list[Any] = []
        while self._at < len(flat):
            at = self._at
            code: int = flat[at]
            self._at = at + 2
            if code == _REPORTS:
                count: int = flat[at + 1]
                items.append((REPORTS, [self._take_report() for _ in range(count)]))
            elif code == _OTHER:
                items.append(self._others.from_json(flat[at + 1]))
            else:
                items.append((COMMAND, flat[at + 1], self._take_command(code)))
        return items

    def _begin(self, flat: list[Any]) -> list[Any]:
        self._flat, self._at = flat, 0
        self._terms = self._market = None
        self._numbers, self._numbered = {}, []
        return flat

    def _put_command(self, symbol: str, command: object) -> bool:
        flat = self._flat
        if isinstance(command, Enter):
            flat += [_ENTER, symbol, command.order_id]
            self._put_terms(command.terms)
        elif isinstance(command, Cancel):
            flat += [_CANCEL, symbol, command.order_id, command.request, command.reason]
        elif isinstance(command, Replace):
            flat += [
                _REPLACE, symbol, command.order_id, command.request, command.side, command.type,
                command.quantity, command.limit, command.stop, command.max_floor,
                command.cancel_if_refused,
            ]  # fmt: skip
        else:
            return False
        return True

    def _take_command(self, code: int) -> object:
        flat, at = self._flat, self._at
        if code == _ENTER:
            self._at = at + 1
            return Enter(flat[at], self._take_terms())
        if code == _CANCEL:
            self._at = at + 3
            return Cancel(flat[at], flat[at + 1], _REASONS[flat[at + 2]])
        self._at = at + 9
        return Replace(
            flat[at], flat[at + 1], _SIDES.get(flat[at + 2]), _TYPES.get(flat[at + 3]),
            flat[at + 4], flat[at + 5], flat[at + 6], flat[at + 7], flat[at + 8],
        )  # fmt: skip

    def _put_report(self, report: Report) -> None:
        flat = self._flat
        if isinstance(report, Placed):
            self._put_update(_PLACED, report)
            flat += [
                report.ranked, report.display, report.shown, report.feed_id, report.was_ranked,
                report.was_display,
            ]  # fmt: skip
        elif isinstance(report, Fill):
            self._put_update(_FILL, report)
            flat += [
                report.venue, report.price, report.size, report.execution_id, report.liquidity,
                report.contra,
            ]  # fmt: skip
        elif isinstance(report, OrderUpdate) and type(report) is OrderUpdate:
            self._put_update(_UPDATE, report)
        else:
            flat += [_OTHER, self._others.to_json(report)]

    def _put_update(self, code: int, update: OrderUpdate) -> None:
        self._flat += [
            code, update.order_id, update.kind, update.reason, update.time_ns, update.leaves,
            update.filled, update.notional, update.request, update.ahead,
        ]  # fmt: skip
        self._put_market(update.market)
        self._put_terms(update.terms)

    def _take_report(self) -> Report:
        flat, at = self._flat, self._at
        code: int = flat[at]
        if code == _OTHER:
            self._at = at + 2
            other: Report = self._others.from_json(flat[at + 1])
            return other
        self._at = at + 10
        market = self._take_market()
        terms = self._take_terms()
        reason, own = _REASONS[flat[at + 3]], self._at
        update: OrderUpdate
        if code == _FILL:
            self._at = own + 6
            update = Fill(
                flat[at + 1], reason, flat[at + 4], market, terms, flat[at + 5], flat[at + 6],
                flat[at + 7], flat[own], flat[own + 1], flat[own + 2], flat[own + 3],
                _LIQUIDITIES[flat[own + 4]], flat[own + 5],
            )  # fmt: skip
        else:
            update = OrderUpdate(
                flat[at + 1], _KINDS[flat[at + 2]], reason, flat[at + 4], market, terms,
                flat[at + 5], flat[at + 6], flat[at + 7],
            )  # fmt: skip
        if code == _PLACED:
            self._at = own + 6
            placed = Placed(update, flat[own], flat[own + 1], flat[own + 2], flat[own + 3])
            placed.was_ranked, placed.was_display = flat[own + 4], flat[own + 5]
            update = placed
        update.request, update.ahead = flat[at + 8], flat[at + 9]
        return update

    def _put_market(self, market: MarketState) -> None:
        if market is self._market:
            self._flat.append(_SAME)
            return
        self._market = market
        self._flat += [
            market.phase, market.bid, market.ask, market.lower, market.upper, market.restricted,
            market.halted, market.quoting,
        ]  # fmt: skip

    def _take_market(self) -> MarketState:
        flat, at = self._flat, self._at
        first = flat[at]
        if not isinstance(first, str):
            self._at = at + 1
            return self._market or NO_MARKET
        self._at = at + 8
        market = self._market = MarketState(
            flat[at + 1], flat[at + 2], flat[at + 3], flat[at + 4], flat[at + 5], flat[at + 6],
            _PHASES[first], flat[at + 7],
        )  # fmt: skip
        return market

    def _put_terms(self, terms: Terms) -> None:
        if terms is self._terms:
            self._flat.append(_SAME)
            return
        self._terms = terms
        self._flat += [
            terms.side, terms.type, terms.quantity, terms.limit, terms.stop, terms.max_floor,
            self._name_of(terms.handling),
        ]  # fmt: skip

    def _take_terms(self) -> Terms:
        flat, at = self._flat, self._at
        first, last = flat[at], self._terms
        if last is not None and not isinstance(first, str):
            self._at = at + 1
            return last
        self._at = at + 7
        terms = self._terms = Terms(
            _SIDES[first], _TYPES[flat[at + 1]], flat[at + 2], flat[at + 3], flat[at + 4],
            flat[at + 5], self._handling_named(flat[at + 6]),
        )  # fmt: skip
        return terms

    def _name_of(self, handling: Handling) -> object:
        """Its text, the first time in a frame, and after that its number."""
        key = id(handling)
        number = self._numbers.get(key)
        if number is not None:
            return number
        self._numbers[key] = len(self._numbers)
        if key not in self._texts:
            if len(self._texts) >= _REMEMBERED:
                self._texts.clear()
            self._texts[key] = (handling, self._dumps(self._others.to_json(handling)))
        return self._texts[key][1]

    def _handling_named(self, name: Any) -> Handling:
        if not isinstance(name, str):
            number: int = name
            return self._numbered[number]
        if name not in self._handlings:
            if len(self._handlings) >= _REMEMBERED:
                self._handlings.clear()
            self._handlings[name] = self._others.from_json(self._loads(name))
        self._numbered.append(self._handlings[name])
        return self._handlings[name]
