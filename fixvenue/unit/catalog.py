"""Turns what users say about symbols into listings, and into the random market's dynamics."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from statistics import median_low
from typing import Any, Final

from fixvenue.errors import UserError
from fixvenue.files.names import MAX_SYMBOLS, as_typed, check_symbol, is_underlying
from fixvenue.files.symbols import read_symbols
from fixvenue.settings.market import SymbolTerms
from fixvenue.settings.model import Settings
from fixvenue.unit import builtin_symbols
from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing, parse_series
from fixvenue_exchange.prices import CENT, DOLLAR
from fixvenue_gateway.symbology import find_ticker
from fixvenue_marketdata.random_market.values import Dynamics

DYNAMIC_TERMS: Final = frozenset({"price", "volatility", "activity"})
_LISTING_TERMS: Final[tuple[str, ...]] = ("prev_close", "tier", "round_lot", "automatic", "listed")
_CLASS_TERMS: Final[tuple[str, ...]] = ("penny", "all_pennies")  # of a series, or of all a root's
_PRICE: Final = 25 * DOLLAR
_VOLATILITY: Final = 0.3
_ACTIVITY: Final = 1.0
_SERIES_ACTIVITY: Final = 0.5


class Catalog:
    def __init__(
        self, settings: Settings, exchange: Exchange, enlist: Callable[[Listing], None]
    ) -> None:
        self._exchange = exchange
        self._profile = exchange.profile
        self._market = market = settings.market
        self._on_listing = enlist
        self._units = settings.cluster.units or 1
        self._entries: list[tuple[str, str, SymbolTerms]] = []  # where it was said, name, terms
        for path in market.symbols_file:
            # Against a tape's prices, another day's last sale could restrict short sales.
            listed = read_symbols(path, self._profile, market.date_order, market.mode != "replay")
            self._entries += [(place, entry.symbol, entry) for place, entry in listed]
        for entry in settings.symbols:
            name = as_typed(entry.symbol, self._profile)
            self._entries.append((f"[[symbols]] {entry.symbol!r} in the settings", name, entry))
        self._entries = [entry for entry in self._entries if self._is_own(entry[1])]
        self._strikes: defaultdict[str, set[int]] = defaultdict(set)  # by underlying
        self._chained: list[str] = []  # the underlyings whose chains are built in, and roll
        self._dynamic_terms: dict[str, dict[str, Any]] = {}
        self._changed: set[str] = set()
        exchange.on_listing.append(self._note_underlying)
        exchange.on_delisting.append(self._delisted)

    def list_all(self, today: date, tape_symbols: Iterable[str]) -> None:
        self._strikes.clear()
        self._dynamic_terms.clear()
        roots = self._list_builtin() if self._market.builtin_symbols else []
        for place, name, terms in self._entries:
            try:
                self.change(name, terms)
            except ValueError as error:
                raise UserError(f"{place}: {error}") from None
        for place, name, terms in self._entries:
            if is_underlying(name, self._profile) and not (name in roots or name in self._strikes):
                if not (terms.price or terms.prev_close):
                    raise UserError(f"{place}: {name} needs series, or a price to list a chain at")
                roots.append(name)
        self._chained = roots
        self.list_chains(today)
        self._list_missing(sorted(tape_symbols))
        self._changed.clear()

    def list_chains(self, today: date) -> None:
        for root in self._chained:
            chain = builtin_symbols.chain(root, self.dynamics(root).price, today)
            self._list_missing(series.symbol for series in chain)

    def list_again(self, today: date) -> None:
        """The clock has gone back, to before some of the settings' series expired."""
        for _, name, terms in self._entries if self._profile.lists_series else []:
            if not is_underlying(name, self._profile):
                series = parse_series(name)
                if series.expiry >= today and series.symbol not in self._exchange.listings:
                    self.change(name, terms)
        self.list_chains(today)

    def expired(self, today: date) -> list[str]:
        listings = self._exchange.listings.values()
        return [each.symbol for each in listings if each.series and each.series.expiry < today]

    def has_underlying(self, name: str) -> bool:
        return name in self._strikes

    def change(self, name: str, terms: SymbolTerms) -> str:
        """Lists or changes a symbol, and returns its name. On a ValueError nothing has changed."""
        said = {term: value for term, value in vars(terms).items() if value is not None}
        dynamic = {term: said[term] for term in DYNAMIC_TERMS & said.keys()}
        fixed = {term: said[term] for term in _LISTING_TERMS if term in said}
        ticks = {term: said[term] for term in _CLASS_TERMS if term in said}
        if ticks.get("all_pennies") and not ticks.setdefault("penny", True):
            raise ValueError("all_pennies is a kind of penny class, so penny cannot be false")
        if ticks.get("penny") is False:
            ticks["all_pennies"] = False
        if is_underlying(name, self._profile):
            if close := fixed.pop("prev_close", None):
                dynamic.setdefault("price", close)
            if fixed:
                raise ValueError(f"{name} is an underlying, which has no {', '.join(fixed)}")
            if ticks:
                dynamic |= ticks  # kept with the root, for the series that are listed later
                for each in list(self._exchange.listings.values()):
                    if each.series is not None and each.series.root == name:
                        self._enlist(replace(each, **ticks))
        else:
            fixed |= ticks
            name = check_symbol(name, self._profile)
            name = find_ticker(name, self._exchange.listings) or name
            self._check(name, fixed)
            if "price" in said:  # or a lower price would count as a fall, and restrict short sales
                fixed.setdefault("prev_close", said["price"])
            listing = self._exchange.listings.get(name) or self._new_listing(name)
            lot_at = self._profile.round_lot_at
            if "prev_close" in fixed and listing.round_lot == lot_at(listing.prev_close):
                fixed.setdefault("round_lot", lot_at(fixed["prev_close"]))
            self._enlist(replace(listing, **fixed) if fixed else listing)
        if dynamic:
            self.set_dynamics(name, **dynamic)
        return name

    def set_dynamics(self, name: str, **terms: float) -> None:
        self._dynamic_terms[name] = self._dynamic_terms.get(name, {}) | terms
        self._changed.add(name)

    def dynamics(self, name: str) -> Dynamics:
        terms, listing = self._dynamic_terms.get(name, {}), self._exchange.listings.get(name)
        if listing is not None and listing.series is not None:
            shared = self._dynamic_terms.get(listing.series.root, {})
            return Dynamics(
                terms.get("price", listing.prev_close),
                terms.get("volatility", self._volatility(listing.series.root)),
                terms.get("activity", shared.get("activity", _SERIES_ACTIVITY)),
            )
        if listing is not None:
            price = listing.prev_close or _PRICE
        elif name in builtin_symbols.EQUITIES and self._market.builtin_symbols:
            price = builtin_symbols.EQUITIES[name][0] * CENT
        else:
            price = median_low(self._strikes.get(name) or [_PRICE])
        activity = terms.get("activity", _ACTIVITY if listing else _SERIES_ACTIVITY)
        return Dynamics(terms.get("price", price), self._volatility(name), activity)

    def changes(self) -> dict[str, object]:
        changed, self._changed = self._changed, set()
        return {f"dynamics/{name}": self._dynamic_terms[name] for name in changed}

    def restore(self, saved: dict[str, Any]) -> None:
        for listing in self._exchange.listings.values():
            self._note_underlying(listing)
        for key, terms in saved.items():
            if key.startswith("dynamics/"):
                self._dynamic_terms[key.removeprefix("dynamics/")] = terms

    def _is_own(self, name: str) -> bool:
        return unit_of(name, self._units) == self._exchange.number

    def _enlist(self, listing: Listing) -> None:
        if self._is_own(listing.symbol):
            self._on_listing(listing)

    def _volatility(self, name: str) -> float:
        usual = builtin_symbols.EQUITIES.get(name, (0, _VOLATILITY))[1]
        return float(self._dynamic_terms.get(name, {}).get("volatility", usual))

    def _list_builtin(self) -> list[str]:
        """Returns the underlyings that want a chain, which must wait for their prices."""
        profile = self._profile
        if profile.lists_series:
            return list(builtin_symbols.UNDERLYINGS)
        for symbol, (cents, _) in builtin_symbols.EQUITIES.items():
            # Against a tape's real prices, an invented close could restrict short sales.
            prev_close = 0 if self._market.mode == "replay" else cents * CENT
            listed = (
                profile.auctions
                and profile.year > 2014
                and symbol in builtin_symbols.LISTED_IN_2026
            )
            listing = replace(self._new_listing(symbol), prev_close=prev_close, listed=listed)
            self._enlist(replace(listing, round_lot=profile.round_lot_at(prev_close)))
        return []

    def _list_missing(self, symbols: Iterable[str]) -> None:
        for symbol in symbols:
            if find_ticker(symbol, self._exchange.listings) is None:
                self._enlist(self._new_listing(symbol))

    def _delisted(self, symbol: str) -> None:
        self._dynamic_terms.pop(symbol, None)
        self._changed.discard(symbol)

    def _new_listing(self, symbol: str) -> Listing:
        profile = self._profile
        series = parse_series(symbol) if profile.lists_series else None
        root = series.root if series else ""
        of_class = self._dynamic_terms.get(root, {})
        return Listing(
            symbol,
            profile.round_lot,
            automatic=profile.price_bands and self._market.mode != "manual",
            penny=of_class.get("penny", True),
            series=series,
            all_pennies=of_class.get("all_pennies", root in builtin_symbols.ALL_PENNIES),
        )

    def _check(self, symbol: str, terms: dict[str, Any]) -> None:
        listings, profile = self._exchange.listings, self._profile
        if symbol not in listings and len(listings) >= MAX_SYMBOLS:
            raise ValueError(f"the venue is at its limit of {MAX_SYMBOLS:,} symbols")
        if terms.get("automatic") and not profile.price_bands:
            raise ValueError("a series cannot be automatic: options have no price bands")
        if terms.get("listed") and not profile.auctions:
            raise ValueError(f"listed is for bzx: {profile.name} lists nothing and has no auctions")
        if profile.lists_series and terms.get("round_lot", 1) != 1:
            raise ValueError("the round lot of a series is always 1")
        if terms.get("penny") is False and not profile.lists_series:
            raise ValueError("only an options series can be outside the penny classes")
        if terms.get("all_pennies") and not profile.lists_series:
            raise ValueError("all_pennies is for options: a stock already trades in cents")

    def _note_underlying(self, listing: Listing) -> None:
        if listing.series is not None:
            self._strikes[listing.series.root].add(listing.series.strike)
