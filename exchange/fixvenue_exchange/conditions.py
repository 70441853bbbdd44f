"""Sale conditions: the letters on a trade that say whether it is a last sale.

They follow the consolidated columns of the CTS and UTP output specifications. One letter that does
not update the last sale outweighs any that do.
"""

from typing import Final

OPENING: Final = "O"
REOPENING: Final = "5"
CLOSING: Final = "6"

# The SIPs let G, P, Z and 4 stand until the day's first other sale. Their prices are late or
# derived, so here they never elect a stop or set a band.
_NOT_A_LAST_SALE: Final = frozenset({
    "C",  # cash
    "G",  # bunched, and reported late
    "H",  # price variation
    "I",  # odd lot
    "M",  # a market center's official close
    "N",  # next day
    "P",  # prior reference price
    "Q",  # a market center's official open
    "R",  # seller's option
    "T",  # extended hours
    "U",  # extended hours, out of sequence
    "V",  # contingent
    "W",  # average price (UTP)
    "Z",  # out of sequence
    "4",  # derivatively priced
    "7",  # qualified contingent
    "8",  # reserved
})  # fmt: skip
_CLOSE_RANKS: Final = {
    "M": 1,  # an official close, which every market center may send
    CLOSING: 2,
    "9": 3,  # the listing market's correction of the consolidated close
}


def is_last_sale(conditions: str) -> bool:
    # CTS's B is an average price. UTP's is a bunched trade, and only UTP puts @ before a letter.
    average_price = "B" in conditions and "@" not in conditions
    return not average_price and _NOT_A_LAST_SALE.isdisjoint(conditions)


def close_rank(conditions: str) -> int:
    """How good a claim the trade has to be the day's closing price; 0 for no special claim."""
    if "I" in conditions:
        return 0
    return max([_CLOSE_RANKS.get(letter, 0) for letter in conditions], default=0)
