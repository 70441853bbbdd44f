"""Quote conditions: the letter on a venue's quote that says which of its sides can be traded with.

From the CQS output specification and UTP's. Only `F` clashes: UTP's marks fast trading, with no
firm side. A tape's row does not say which SIP it came from, and `F` is read as CQS's.
"""

from typing import Final

_BOTH: Final = (True, True)
_NEITHER: Final = (False, False)

# Whether the bid, and the offer, count toward the NBBO. With any other letter, neither does.
_FIRM_SIDES: Final = {
    "": _BOTH,
    "R": _BOTH,  # regular
    "Y": _BOTH,  # regular, one-sided (UTP)
    "O": _BOTH,  # opening
    "A": _BOTH,  # slow on the offer
    "B": _BOTH,  # slow on the bid
    "H": _BOTH,  # slow on both
    "W": _BOTH,  # slow on both, being on the venue's slow list
    "E": (False, True),  # the bid is at a liquidity replenishment point, or is a gap quote
    "F": (True, False),  # the offer is
}


def firm_sides(text: str) -> tuple[bool, bool]:
    """Whether the bid and the offer are firm. Raises ValueError if `text` is no condition."""
    condition = text.upper().removeprefix("@")
    if condition and not (len(condition) == 1 and condition.isascii() and condition.isalnum()):
        raise ValueError(f"{text!r} is not a quote condition, which is one letter or digit")
    return _FIRM_SIDES.get(condition, _NEITHER)
