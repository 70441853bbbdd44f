"""The link inside one process: plain calls, with nothing serialised and answers on the spot."""

from typing import Any

from fixvenue_exchange.commands import Command
from fixvenue_exchange.link.link import Link, Reply, Unit, answer_query
from fixvenue_exchange.link.values import Query


class LocalLink(Link):
    """The gateway and the unit share a scheduler, so one flush serves both."""

    def __init__(self, unit: Unit) -> None:
        exchange = unit.exchange
        super().__init__(exchange.profile, exchange.listings)
        self.on_reports = exchange.on_reports
        self.on_notice = exchange.on_notice
        self._unit = unit
        self._exchange = exchange

    def send(self, symbol: str, command: Command) -> None:
        self._exchange.receive(symbol, command)

    def ask(self, query: Query[Any]) -> Reply:
        reply = Reply()
        answer_query(self._unit, query, reply)
        return reply

    def now_ns(self) -> int:
        return self._exchange.clock.now_ns()

    def is_congested(self) -> bool:
        return self._exchange.scheduler.congested
