"""Gives both codecs the same random input, and insists on the same result.

As a program it takes the path of a native codec and a number of rounds.
"""

import random
import sys
from enum import Enum
from importlib.util import module_from_spec, spec_from_file_location

from fixvenue_exchange.terms import Side
from fixvenue_gateway import python_codec
from fixvenue_gateway.dictionary import FIX42, FIX44, load_dictionary
from fixvenue_gateway.formats import ANYTHING, field_rule
from fixvenue_gateway.python_codec import ANY_TEXT, FieldRule

LIMIT_BYTES = 400
VALUES = [
    *("", "0", "1", "2", "Y", "M f", "ZVZZT", "\xb2\xff", "x" * 41, "y" * 300),
    *("-1", "007", "10.25", ".5", "5.", "9" * 18, "9" * 19, "9" * 31, "201405", "20240229"),
    *("16:53:20", "20140513-16:53:20", "20240229-23:59:60.123", "20140513-16:53:20.123456789"),
]
PIECES = ["%s", "%s", "%s", "58=", "\x01", "%%", "%", "%d", "é", "€", "z" * 1000]
ARGUMENTS = [
    *(*VALUES, "€", "w" * 2030, "w" * 5000, Side.BUY, Enum("Named", {"A": "a"}, type=str).A),
    *(0, -7, 2**63 - 1, -(2**63), 2**64, True, None),
]
_CHARACTERS = "0123456789012345678901234567890123456789\x01\x00=.-: Y\n\xb2"


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (TypeError, ValueError) as error:
        return type(error)


def compare_writing(native, chance):
    template = "".join(chance.choices(PIECES[: chance.randint(4, 11)], k=chance.randrange(9)))
    count = template.count("%s") + chance.choice([0] * 8 + [-1, 1])
    values = tuple(chance.choices(ARGUMENTS, k=max(count, 0)))
    text = outcome(python_codec.render, template, values)
    assert outcome(native.render, template, values) == text, (template, values)
    if isinstance(text, str):
        version = chance.choice([FIX42, "", "€"])
        number = chance.choice([0, 9, 10, 2**31, 2**63 - 1])
        parts = (version, chance.choice(VALUES), number, *chance.choices(PIECES, k=2), text)
        assert native.frame(*parts) == python_codec.frame(*parts), parts


def compare_reading(native, chance, messages=60):
    """One sequence of real fields, read many times so that the native memory is in use.

    Returns how many messages were taken.
    """
    fields = load_dictionary(chance.choice([FIX42, FIX44]), True, inbound=True).fields
    kind = chance.choice(sorted({field.type for field in fields.values()} - {"DATA"}))
    of_kind = [field for field in fields.values() if field.type == kind]
    chosen = [chance.choice(of_kind), fields[chance.choice([34, 44, 52, 54, 55])]]
    body = [*map(field_rule, chosen), FieldRule(5000, ANYTHING, ANY_TEXT)]
    rules = (field_rule(fields[8]), field_rule(fields[9]), *body, field_rule(fields[10]))
    ours, reference = (each.compile_matcher(rules, LIMIT_BYTES) for each in (native, python_codec))
    good = [
        [value for value in (*VALUES, *listed) if rule.pattern.fullmatch(value)]
        for rule, listed in zip(body, [*(field.values for field in chosen), ()], strict=True)
    ]
    values, taken = [chance.choice(each) for each in good], 0
    for _ in range(messages):
        at = chance.randrange(len(body))
        values[at] = chance.choice(good[at])
        sent = [_damaged(value, chance) if chance.random() < 0.3 else value for value in values]
        text = "".join(f"{rule.tag}={value}\x01" for rule, value in zip(body, sent, strict=True))
        message = python_codec.encode(FIX42, text).decode("latin-1")
        if chance.random() < 0.3:
            message = _damaged(message, chance)
        before = chance.choice(["", "10=000\x01"])
        text = before + message + chance.choice(["", "8=FIX"])
        start = chance.choice([len(before)] * 9 + [chance.randrange(len(text) + 3)])
        expected = reference(text, start)
        assert ours(text, start) == expected, (rules, text, start)
        taken += expected is not None
    return taken


def _damaged(text, chance):
    at, character = chance.randrange(len(text) + 1), chance.choice(_CHARACTERS)
    changed = text[:at] + character + text[at + 1 :]
    longer, shorter = text[:at] + character + text[at:], text[:at] + text[at + 1 :]
    return chance.choice([changed, changed, changed, longer, shorter, text[:at]])


def main(path, rounds):
    native = module_from_spec(spec_from_file_location("native_codec", path))
    taken = 0
    for seed in range(int(rounds)):
        chance = random.Random(seed)
        taken += compare_reading(native, chance)
        for _ in range(20):
            compare_writing(native, chance)
    print(taken)


if __name__ == "__main__":
    main(*sys.argv[1:])
