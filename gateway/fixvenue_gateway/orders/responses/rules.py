"""What a response rule matches and what it does, and the list of those in force."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from fnmatch import fnmatchcase
from typing import Any, Final

from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.terms import Terms
from fixvenue_gateway.symbology import find_ticker

RULE_LIMIT: Final = 1000


class RequestKind(StrEnum):
    ORDER = auto()
    CANCEL = auto()
    REPLACE = auto()


class Verb(StrEnum):
    FILL = auto()
    WAIT = auto()
    CANCEL = auto()
    REJECT = auto()
    IGNORE = auto()
    BUST = auto()
    # No rule spells these out.
    ACCEPT = auto()  # the request's usual answer
    LAPSE = auto()  # what is left of an IOC or FOK order is cancelled


@dataclass(frozen=True)
class Action:
    verb: Verb
    shares: int = 0  # a fill with neither this nor `basis_points` takes the rest
    basis_points: int = 0  # of the order's quantity
    price: int = 0
    wait_ms: int = 0
    text: str = ""

    def size(self, quantity: int, leaves: int) -> int:
        """A percentage rounds up, so that shares which add up to 100% leave nothing."""
        return min(self.shares or -(-quantity * self.basis_points // 10_000) or leaves, leaves)

    def __str__(self) -> str:
        if self.verb is Verb.FILL:
            percentage = f"{self.basis_points / 100:g}%" if self.basis_points else "the rest"
            price = f" at {format_price(self.price)}" if self.price else ""
            return f"fill {self.shares or percentage}{price}"
        if self.verb is Verb.WAIT:
            return f"wait {self.wait_ms} ms"
        return f'{self.verb} "{self.text}"' if self.text else self.verb


@dataclass(frozen=True)
class Subject:
    """A request, as a rule sees it."""

    kind: RequestKind
    session: str
    listing: Listing
    terms: Terms
    fields: Mapping[int, str]  # the client's own, by its protocol's numbers


@dataclass(frozen=True)
class Condition:
    kind: RequestKind = RequestKind.ORDER
    session: str = "*"
    symbol: str = "*"
    side: str = "*"
    type: str = "*"
    quantity: tuple[int, int] | None = None  # the least and the most
    fields: Mapping[int, str] = field(default_factory=dict)

    def holds(self, subject: Subject) -> bool:
        terms, fields = subject.terms, subject.fields
        return (
            subject.kind is self.kind
            and (self.quantity is None or self.quantity[0] <= terms.quantity <= self.quantity[1])
            and self._names(subject.listing)
            and fits(subject.session, self.session)
            and fits(terms.side, self.side)
            and fits(terms.type, self.type)
            and all(tag in fields and fits(fields[tag], text) for tag, text in self.fields.items())
        )

    def _names(self, listing: Listing) -> bool:
        if fits(listing.symbol, self.symbol):
            return True
        if listing.series is not None:
            unpadded = self.symbol.replace(" ", "")
            return fits(listing.series.root, unpadded) or fits(listing.symbol, unpadded)
        return "*" not in self.symbol and find_ticker(self.symbol, [listing.symbol]) is not None


def fits(text: str, pattern: str) -> bool:
    """Only `*` is special."""
    return pattern == "*" or fnmatchcase(text, pattern.replace("[", "[[]").replace("?", "[?]"))


@dataclass
class Rule:
    when: Condition
    then: tuple[Action, ...]
    name: str = ""
    count: int | None = None  # how often it may be used
    given: Mapping[str, Any] = field(default_factory=dict)  # as its author wrote it
    last_resort: bool = False  # it stays behind the rules that are added later
    number: int = 0
    used: int = 0

    @property
    def label(self) -> str:
        return f"response rule {self.number}" + (f" ({self.name})" if self.name else "")

    def plan(self, immediate: bool = False) -> list[Action]:
        """Its actions, with the usual answer in its place."""
        actions, verbs = list(self.then), [action.verb for action in self.then]
        if Verb.REJECT in verbs or Verb.IGNORE in verbs:
            return actions
        if self.when.kind is RequestKind.CANCEL:  # its answer ends the order, so it comes last
            return actions if Verb.CANCEL in verbs else [*actions, Action(Verb.ACCEPT)]
        waits = next((at for at, verb in enumerate(verbs) if verb is not Verb.WAIT), len(verbs))
        actions.insert(waits, Action(Verb.ACCEPT))
        return [*actions, Action(Verb.LAPSE)] if immediate else actions


class Rules:
    def __init__(self) -> None:
        self.in_force: Final[list[Rule]] = []  # in the order in which they are tried
        self.last_number = 0
        self.changed = False  # since a store last looked
        self._starting: list[Rule] = []

    def add(self, rule: Rule) -> None:
        """Raises ValueError, in words for the user."""
        if len(self.in_force) >= RULE_LIMIT:
            raise ValueError(f"the venue holds its limit of {RULE_LIMIT} response rules")
        rule.number = self.last_number = self.last_number + 1
        self.in_force.append(rule)
        self.in_force.sort(key=lambda each: each.last_resort)
        self.changed = True

    def remove(self, number: int | None = None) -> None:
        """One, or all."""
        self.in_force[:] = [rule for rule in self.in_force if number not in (None, rule.number)]
        self.changed = True

    def start_with(self, rules: list[Rule]) -> None:
        self._starting = rules
        self.reset()

    def reset(self) -> None:
        self.remove()
        self.last_number = 0
        for rule in self._starting:
            self.add(replace(rule))

    def find(self, subject: Subject) -> Rule | None:
        usable = (rule for rule in self.in_force if rule.used != rule.count)
        return next((rule for rule in usable if rule.when.holds(subject)), None)

    def use(self, subject: Subject) -> Rule | None:
        rule = self.find(subject)
        if rule is not None:
            rule.used += 1
            self.changed = True
        return rule
