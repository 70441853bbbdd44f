"""A response rule as users write it, in the settings or for the API."""

import re
from decimal import Decimal
from typing import Annotated, Final, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, field_validator, model_validator

from fixvenue.settings.base import Price, Section
from fixvenue_exchange.terms import MAX_QUANTITY, OrderType, Side
from fixvenue_gateway.orders.members import HOUSE
from fixvenue_gateway.orders.responses.rules import Action, Condition, RequestKind, Rule, Verb, fits
from fixvenue_gateway.tags import Tag

STEP_LIMIT: Final = 1000
WAIT_LIMIT_MS: Final = 86_400_000

_VERBS: Final = ("fill", "wait_ms", "cancel", "reject", "ignore", "bust")
_PERCENTAGE: Final = re.compile(r"([0-9]{1,3}(?:\.[0-9]{1,2})?) ?%")
_RANGE: Final = re.compile(r"([0-9]{1,9})(?: *(?:to|-|\.\.) *([0-9]{1,9}))?")


def _read_text(value: object) -> str:
    text = str(value) if type(value) is int else value
    if not isinstance(text, str) or not re.fullmatch("[ -~]{1,200}", text):
        raise ValueError("must be text of 1 to 200 printable ASCII characters")
    return text


def _read_reason(value: object) -> str | Literal[True]:
    if value is False:
        raise ValueError("must be the text to send, or true")
    return True if value is True else _read_text(value)


def _read_size(value: object) -> int | str:
    text = str(value)
    if re.fullmatch("[0-9]{1,9}", text) and 0 < int(text) <= MAX_QUANTITY:
        return int(text)
    if text == "rest" or ((found := _PERCENTAGE.fullmatch(text)) and 0 < Decimal(found[1]) <= 100):
        return text
    raise ValueError(f'must be 1 to {MAX_QUANTITY} shares, a percentage such as "25%", or "rest"')


def _read_range(value: object) -> int | list[int]:
    if isinstance(value, dict) and value and value.keys() <= {"min", "max"}:
        value = [value.get("min", 1), value.get("max", MAX_QUANTITY)]
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    found = _RANGE.fullmatch("{} to {}".format(*value) if is_pair else str(value))  # type: ignore[misc]
    if found is None:
        raise ValueError('must be a number, or a range such as [100, 500] or "100 to 500"')
    low, high = int(found[1]), int(found[2] or found[1])
    if low > high:
        raise ValueError("must give the lower end of the range first")
    return low if low == high else [low, high]


def _schema(*types: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types)})


Text = Annotated[str, PlainValidator(_read_text), _schema("string", "integer")]
Why = Annotated[str | bool, PlainValidator(_read_reason), _schema("string", "boolean")]
Size = Annotated[int | str, PlainValidator(_read_size), _schema("integer", "string")]
Range = Annotated[
    int | list[int], PlainValidator(_read_range), _schema("integer", "array", "string", "object")
]


class When(Section):
    """All that is given must match. In a text, `*` stands for any characters."""

    session: Text = Field(default="*", description="The SenderCompID.")
    request: Literal["order", "cancel", "replace"] = Field(
        default="order", description="The kind of request."
    )
    symbol: Text = Field(default="*", description="For options, a series or its root.")
    side: Text = Field(default="*", description=f"One of {', '.join(Side)}.")
    type: Text = Field(default="*", description=f"One of {', '.join(OrderType)}.")
    quantity: Range | None = Field(
        default=None, description="A number, or a range such as [100, 500]."
    )
    account: Text | None = Field(default=None, description="Account(1).")
    tags: dict[int, Text] = Field(default={}, description="The client's own fields, by tag.")

    @field_validator("tags", mode="before")
    @classmethod
    def _tags_are_numbers(cls, tags: object) -> object:
        for tag in tags if isinstance(tags, dict) else ():
            if not str(tag).isdecimal() or not int(tag):
                raise ValueError(f"name each field by its tag number, such as 59, not {tag!r}")
        return tags

    @model_validator(mode="after")
    def _can_match(self) -> Self:
        for name, words in (("side", list(Side)), ("type", list(OrderType))):
            if not any(fits(word, getattr(self, name)) for word in words):
                given = getattr(self, name)
                raise ValueError(f"{name} must be one of {', '.join(words)}, not {given!r}")
        if self.session == HOUSE:
            raise ValueError(f"rules do not apply to {HOUSE}'s orders")
        if self.symbol.islower():
            raise ValueError(f"symbols are in capitals: write {self.symbol.upper()!r}")
        if self.account is not None and Tag.Account in self.tags:
            raise ValueError("give account or tag 1, not both")
        return self

    def condition(self) -> Condition:
        quantity = [self.quantity] * 2 if isinstance(self.quantity, int) else self.quantity
        account = {} if self.account is None else {Tag.Account: self.account}
        return Condition(
            RequestKind(self.request), self.session, self.symbol, self.side, self.type,
            (quantity[0], quantity[1]) if quantity else None, self.tags | account,
        )  # fmt: skip


class ResponseStep(Section):
    """One thing to do."""

    fill: Size | None = Field(default=None, description='Shares, a percentage or "rest".')
    price: Price | None = Field(
        default=None, description="The fill's price. By default, the limit."
    )
    wait_ms: int | None = Field(default=None, ge=0, le=WAIT_LIMIT_MS, description="In real time.")
    cancel: Why | None = Field(default=None, description="Cancel the order, with this Text(58).")
    reject: Why | None = Field(default=None, description="Reject the request, with this Text(58).")
    ignore: Literal[True] | None = Field(default=None, description="Never answer the request.")
    bust: Literal[True] | None = Field(default=None, description="Break the order's last fill.")

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, value: object) -> object:
        return {value: True} if value in ("cancel", "reject", "ignore", "bust") else value

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        given = [verb for verb in _VERBS if getattr(self, verb) is not None]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}: give each a step of its own")
        if not given:
            raise ValueError(f"needs one of {', '.join(_VERBS)}")
        if self.price is not None and self.fill is None:
            raise ValueError("price goes only with fill")
        return self

    def action(self) -> Action:
        if self.fill is not None:
            percentage = _PERCENTAGE.fullmatch(str(self.fill))
            shares = self.fill if isinstance(self.fill, int) else 0
            basis_points = int(Decimal(percentage[1]) * 100) if percentage else 0
            return Action(Verb.FILL, shares, basis_points, self.price or 0)
        if self.wait_ms is not None:
            return Action(Verb.WAIT, wait_ms=self.wait_ms)
        if why := self.cancel or self.reject:
            text = why if isinstance(why, str) else ""
            return Action(Verb.CANCEL if self.cancel else Verb.REJECT, text=text)
        return Action(Verb.IGNORE if self.ignore else Verb.BUST)


class ResponseRule(Section):
    name: Text | None = Field(default=None, description="Its name in order histories.")
    when: When = Field(default=When(), description="What it answers. By default, every order.")
    then: tuple[ResponseStep, ...] = Field(
        max_length=STEP_LIMIT, description="The steps of the answer, in order."
    )
    count: int | None = Field(
        default=None, ge=1, description="How many times it is used. By default, no limit."
    )

    @field_validator("then", mode="before")
    @classmethod
    def _one_step_is_a_list(cls, value: object) -> object:
        return [value] if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _every_step_can_happen(self) -> Self:
        is_order, fills, ended = self.when.request == "order", 0, ""
        verbs = [step.action().verb for step in self.then]
        for at, (step, verb) in enumerate(zip(self.then, verbs, strict=True)):
            if verb in (Verb.REJECT, Verb.IGNORE):
                if at < len(verbs) - 1:
                    raise ValueError(f"then[{at}]: {verb} must be the last step")
                if is_order and set(verbs[:at]) - {Verb.WAIT}:
                    raise ValueError(
                        f"then[{at}]: only waits may come before {verb}, since any other step "
                        "acknowledges the order. Use cancel to end it"
                    )
                if Verb.CANCEL in verbs and self.when.request == "cancel":
                    raise ValueError(f"then[{at}]: cancel has already answered the request")
            if ended and verb in (Verb.FILL, Verb.CANCEL) and (is_order or verb is Verb.FILL):
                raise ValueError(f"then[{at}]: nothing is left to {verb} after {ended}")
            fills += (verb is Verb.FILL) - (verb is Verb.BUST)
            if is_order and fills < 0:
                raise ValueError(f"then[{at}]: bust needs a fill before it")
            if verb is Verb.CANCEL or step.fill == "rest":
                ended = "cancel" if step.cancel else 'fill = "rest"'
        return self

    def rule(self) -> Rule:
        actions = tuple(step.action() for step in self.then)
        given = self.model_dump(mode="json", exclude_defaults=True)
        return Rule(self.when.condition(), actions, self.name or "", self.count, given)


def starting_rules(listed: tuple[ResponseRule, ...], auto_fill: bool) -> list[Rule]:
    rules = [each.rule() for each in listed]
    if auto_fill:
        rules.append(ResponseRule(name="auto-fill", then=(ResponseStep(fill="rest"),)).rule())
        rules[-1].last_resort = True
    return rules
