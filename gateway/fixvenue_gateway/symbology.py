"""One security, many spellings: BAC-B, BACpB, BAC PRB, BAC$B and BAC^B are the same preferred.

A ticker is a root and a suffix. Cboe's US Symbology Reference gives each suffix in three
conventions: Cboe's own (which is Nasdaq's), CQS and CMS. Data vendors have added more. Where a
vendor's spelling is also one of Cboe's, Cboe's meaning holds: `-B` is a preferred, not a class.
"""

import re
from collections.abc import Container
from functools import cache
from itertools import product
from string import ascii_uppercase
from typing import Final

_ROOT: Final = re.compile(r"[A-Z][A-Z0-9]*")
TICKER: Final = re.compile(r"[A-Z][A-Z0-9.+=^$*~#%-]{0,7}")  # the feed has eight bytes for it
TICKER_FORM: Final = "up to 8 capitals, digits and marks such as '.', beginning with a letter"

# Cboe, CQS, CMS, then vendors' spellings. `?` is the letter of a class or series.
_KINDS: Final = (
    ("", "", ""),
    (".?", ".?", "?"),
    ("-", "p", "PR"),
    ("-?", "p?", "PR?", "$?", "^?", "-P?", "-P-?", "/P?", ".PR.?"),
    ("+", ".WS", "WS", "-WS", "-WT"),
    ("+?", ".WS.?", "WS?", "-WT?"),
    ("^", "r", "RT", "-RI"),
    ("=", ".U", "U", "-UN"),
)
# What may follow: when issued, when distributed, called, convertible.
_STATES: Final = (("#", "w", "WI"), ("$", ".WD", "WD"), ("*", ".CL", "CL"), ("%", ".CV", "CV"))


def cboe_spelling(name: str) -> str:
    """The ticker as Cboe writes it. A name in no known convention is returned as it is."""
    root, suffix = _split(name)
    return root + _suffixes()[suffix][0] if suffix and suffix in _suffixes() else name


def find_ticker(name: str, listed: Container[str]) -> str | None:
    """The listed name of the same security, however each is spelled."""
    if name in listed:
        return name
    root, suffix = _split(name)
    others = _suffixes().get(suffix, ()) if suffix else ()
    return next((root + other for other in others if root + other in listed), None)


def find_lookalike(name: str, listed: Container[str]) -> str | None:
    """BRK.B for BRK-B, or the reverse: one security to Yahoo and the SEC, but two to Cboe."""
    root, suffix = _split(cboe_spelling(name))
    if len(suffix) != 2 or suffix[0] not in ".-":
        return None
    return find_ticker(root + ("." if suffix[0] == "-" else "-") + suffix[1], listed)


def _split(name: str) -> tuple[str, str]:
    root = _ROOT.match(name)
    return (root[0], name[root.end() :]) if root else (name, "")


@cache
def _suffixes() -> dict[str, tuple[str, ...]]:
    """From any spelling of a suffix to all its spellings, Cboe's first."""
    table: dict[str, tuple[str, ...]] = {}
    for kind, state in product(_KINDS, (("", "", ""), *_STATES)):
        cboe, cqs, cms = (first + second for first, second in zip(kind, state, strict=False))
        forms = [cboe, cqs, cqs.replace(".", "/"), *(mark + cms for mark in " ./" if cms)]
        forms += [vendors + state[0] for vendors in kind[3:]]
        for letter in ascii_uppercase if "?" in cboe else "?":
            if not cboe.startswith(".?") or letter != "U":  # there is no class U: those are units
                spellings = tuple(dict.fromkeys(form.replace("?", letter) for form in forms))
                table |= dict.fromkeys(spellings, spellings)
    return table
