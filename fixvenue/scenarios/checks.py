"""The steps that only look: at the book, at an order, at the market."""

import json
from collections.abc import Mapping
from itertools import zip_longest

from fixvenue.client import answers
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.language import Book, MarketCheck, OrderCheck
from fixvenue.scenarios.values import Level, Part, Span


def check_book(expected: Book, actual: answers.Book) -> None:
    bids = [Level(level.size, level.price) for level in actual.bids]
    asks = [Level(level.size, level.price) for level in actual.asks]
    for side, wanted, found in (("bid", expected.bids, bids), ("ask", expected.asks, asks)):
        for one, other in zip_longest(wanted, found):
            if one != other:
                raise Failure(
                    f"the book has {f'{side} {other}' if other else f'no more {side}s'} "
                    f"where {one or 'nothing'} was expected",
                    _book_lines(expected.bids, expected.asks),
                    _book_lines(bids, asks),
                )


def check_order(expected: OrderCheck, order: answers.Order) -> None:
    _check_figures(f"{expected.id}'s", expected, order.model_dump() | {"id": expected.id})


def check_market(expected: MarketCheck, state: answers.SymbolState) -> None:
    bands = state.bands or answers.Bands(lower=None, upper=None)
    figures = state.model_dump() | state.nbbo.model_dump() | bands.model_dump()
    figures |= figures["auction"] or {"indicative_price": None, "imbalance": None}
    _check_figures(
        "the market's", expected, figures | {"restriction": state.short_sale_restriction}
    )


def _book_lines(bids: list[Level], asks: list[Level]) -> list[str]:
    return [*(f"bid {level}" for level in bids), *(f"ask {level}" for level in asks)]


def _check_figures(whose: str, expected: Part, actual: Mapping[str, object]) -> None:
    wanted = {name: value for name, value in expected if name in expected.model_fields_set}
    for name, value in wanted.items():
        found = actual[name]
        within = isinstance(value, Span) and found in range(value.low, value.high + 1)
        if not within and value != found:
            raise Failure(
                f"{whose} {name} is {_shown(found)}, not {_shown(value)}",
                [f"{name}: {_shown(value)}" for name, value in wanted.items()],
                [f"{name}: {_shown(actual[name])}" for name in wanted],
            )


def _shown(value: object) -> str:
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)
