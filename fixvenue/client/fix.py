"""Order entry over FIX, for tests, scripts and `fixvenue send`."""

import itertools
import secrets
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Final

from fixvenue.client.codes import (
    LATE,
    PURGE_ANSWERS,
    SIDES,
    TIMES_IN_FORCE,
    code_of,
    risk_reset_code,
)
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
        late: bool = False,
        mpid: str | None = None,
        risk_group: int | None = None,
        risk_reset: str | Sequence[str] = (),
        tags: Tags | None = None,
    ) -> str:
        """A market, limit, stop or stop limit order, by the prices given.

        `risk_reset` releases the lockouts of its "mpid", "symbol" or "risk-group".
        """
        terms: dict[int, object] = {21: "1", **instrument_tags(symbol)}
        if self.dialect == "bats":
            terms[47] = "C" if 167 in terms else "A"
        terms |= {54: code_of(SIDES, side, "side"), 38: quantity, 44: price, 99: stop}
        terms[40] = _ORD_TYPES[price is not None, stop is not None]
        terms[59] = tif and code_of(TIMES_IN_FORCE, tif, "time in force")
        terms |= {18: LATE if late else None, 439: mpid, 7699: risk_group}
        terms[7692] = risk_reset_code(risk_reset) or None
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
        terms = self._terms.get(cl_ord_id, {}) | {7692: None}  # a reset is not one of its terms
        terms |= {tag: value for tag, value in changes.items() if value is not None}
        return self._request("G", terms, tags)

    def cancel(self, cl_ord_id: str, *, tags: Tags | None = None) -> str:
        return self._request("F", {41: cl_ord_id, **self._recall(cl_ord_id, 38)}, tags)

    def purge(
        self,
        *,
        mpid: str | None = None,
        symbol: str | None = None,
        risk_groups: Sequence[int] = (),
        answer: str = "both",
        lockout: bool = False,
        tags: Tags | None = None,
    ) -> str:
        """Cancels the firm's orders. `answer` is a report for "each", a "summary", or "both".

        A lockout needs an MPID, which is by default this session's CompID.
        """
        name = f"{next(self._numbers):010X}"
        mpid = mpid or (self.sender if lockout else None)
        terms = purge_tags(name, mpid, symbol, risk_groups, answer, lockout)
        own = {11: name, 60: utc_timestamp(), **(tags or {})}
        self.send("F", [*(pair for pair in terms if pair[0] not in own), *own.items()])
        return str(own[11])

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


def purge_tags(
    name: str,
    mpid: str | None,
    symbol: str | None,
    risk_groups: Sequence[int],
    answer: str,
    lockout: bool,
) -> list[tuple[int, object]]:
    """The MPID is first, since it belongs to the header. Raises ValueError."""
    scope, answers = "F" if mpid else "A", code_of(PURGE_ANSWERS, answer, "answer")
    tags: list[tuple[int, object]] = [(115, mpid)] if mpid else []
    tags += [(7700, f"{scope}{answers}{'L' if lockout else 'N'}"), (7695, name)]
    if symbol is not None:
        tags += [(tag, value) for tag, value in instrument_tags(symbol).items() if tag != 77]
    if len(risk_groups) > 1:
        tags.append((7698, len(risk_groups)))
    return tags + [(7699, group) for group in risk_groups]


def instrument_tags(symbol: str) -> dict[int, object]:
    """A ticker, or an OSI symbol spread over the fields by which FIX names a series."""
    osi = split_osi(symbol)
    if osi is None:
        return {55: symbol}
    root, expiry, right, strike = osi
    month, day = expiry[:4], expiry[4:]
    series = {200: f"20{month}", 205: day, 201: int(right == "C"), 202: Decimal(strike) / 1000}
    return {55: root, 167: "OPT", **series, 77: "O"}
