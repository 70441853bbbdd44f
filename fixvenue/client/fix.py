"""Order entry over FIX, for tests, scripts and `fixvenue send`."""

import itertools
import secrets
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Final

from fixvenue.client.codes import SIDES, TIMES_IN_FORCE, code_of
from fixvenue.client.initiator import Initiator, utc_timestamp
from fixvenue.client.message import Dollars
from fixvenue_exchange.symbols.osi import split_osi

REMEMBERED_LIMIT: Final = 100_000  # requests whose terms are kept for a later cancel or replace

_ORD_TYPES: Final = {(False, False): "1", (True, False): "2", (False, True): "3", (True, True): "4"}
_NAMING_TAGS: Final = (55, 65, 167, 200, 205, 201, 202, 54)

Tags = Mapping[int, object]


class FixClient(Initiator):
    """Each request gives its ClOrdID and waits for nothing; `sync` collects the answers.

    `tags` adds any field, replaces one of ours, or with None leaves it out.
    """

    def order(
        self,
        side: str,
        quantity: int,
        symbol: str,
        price: Dollars | None = None,
        *,
        stop: Dollars | None = None,
        tif: str | None = None,
        tags: Tags | None = None,
    ) -> str:
        """A market, limit, stop or stop limit order, by the prices given."""
        terms: dict[int, object] = {21: "1", **instrument_tags(symbol)}
        if self.dialect == "bats":
            terms[47] = "C" if 167 in terms else "A"
        terms |= {54: code_of(SIDES, side, "side"), 38: quantity, 44: price, 99: stop}
        terms[40] = _ORD_TYPES[price is not None, stop is not None]
        terms[59] = tif and code_of(TIMES_IN_FORCE, tif, "time in force")
        return self._request("D", terms, tags)

    def replace(
        self,
        cl_ord_id: str,
        quantity: int | None = None,
        price: Dollars | None = None,
        *,
        stop: Dollars | None = None,
        tags: Tags | None = None,
    ) -> str:
        """Sends the order's terms again, with those that are given changed."""
        changes = {38: quantity, 44: price, 99: stop, 41: cl_ord_id}
        terms = self._terms.get(cl_ord_id, {}).copy()
        terms |= {tag: value for tag, value in changes.items() if value is not None}
        return self._request("G", terms, tags)

    def cancel(self, cl_ord_id: str, *, tags: Tags | None = None) -> str:
        return self._request("F", {41: cl_ord_id, **self._recall(cl_ord_id, 38)}, tags)

    def status(self, cl_ord_id: str, *, tags: Tags | None = None) -> None:
        self.send("H", {11: cl_ord_id, **self._recall(cl_ord_id), **(tags or {})})

    @cached_property
    def _terms(self) -> dict[str, dict[int, object]]:
        return {}

    @cached_property
    def _numbers(self) -> "itertools.count[int]":
        # A random start keeps clear of the orders that an earlier run left open.
        return itertools.count(secrets.randbelow(1 << 32) << 8)

    def _recall(self, cl_ord_id: str, *more_tags: int) -> dict[int, object]:
        terms = self._terms.get(cl_ord_id, {})
        return {tag: terms.get(tag) for tag in (*_NAMING_TAGS, *more_tags)}

    def _request(self, msg_type: str, terms: Tags, tags: Tags | None) -> str:
        fields = {**terms, 11: f"{next(self._numbers):010X}", 60: utc_timestamp(), **(tags or {})}
        self.send(msg_type, fields)
        cl_ord_id = str(fields[11])
        if msg_type != "F":
            self._terms[cl_ord_id] = fields
            if len(self._terms) > REMEMBERED_LIMIT:
                del self._terms[next(iter(self._terms))]
        return cl_ord_id


def instrument_tags(symbol: str) -> dict[int, object]:
    """A ticker, or an OSI symbol spread over the fields by which FIX names a series."""
    osi = split_osi(symbol)
    if osi is None:
        return {55: symbol}
    root, expiry, right, strike = osi
    month, day = expiry[:4], expiry[4:]
    series = {200: f"20{month}", 205: day, 201: int(right == "C"), 202: Decimal(strike) / 1000}
    return {55: root, 167: "OPT", **series, 77: "O"}
