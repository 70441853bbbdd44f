"""The release's wrong results, which the working tree need not repeat. All else must be the same.

Keep each entry as narrow as the fault, and give the right result a test of its own.
"""

import re

# One different trade changes all that follows it. So no random script has all the features of any
# one entry, though each feature is tried with the others.
NOT_TOGETHER = {
    "a posted market order moves, trades and routes whenever it can": [
        {"day market", "bands"},
        {"day market", "restriction"},
        {"stop", "bands"},
        {"stop", "restriction"},
    ],
    "a market order does not trade through against a crossed odd lot": [
        {"day market", "odd lots", "moving quotes"},
        {"ioc market", "odd lots", "moving quotes"},
        {"stop", "odd lots", "moving quotes"},
    ],
    "a refill does not lock or cross an away quote": [
        {"reserve", "moving quotes"},
        {"reserve", "iso"},
    ],
    "minimums that a crossed NBBO kept apart trade when it ends": [{"minimum", "moving quotes"}],
}

# Each key's default then and now.
DEFAULTS = {
    # Quote sizes in shares, as TAQ has had them since November 2025, came out 100 times too large.
    "market.taq_quote_sizes": ('`"lots"`', '`"auto"`'),
}

_REAL_TIME = (52, 122)
_FRAMING = (9, 10)


def report(message):
    """A FIX message's fields. Of Text(58), only the opening letter is public."""
    fields = {}
    for tag, value in message.fields:
        if tag not in _REAL_TIME + _FRAMING:
            fields[tag] = f"{fields[tag]} {value}" if tag in fields else value  # as in a group
    if 58 in fields:
        fields[58] = fields[58][:2] if fields[58][1:2] == ":" else "words"
    # A depth update now has MDEntryID.
    if message.type == "X":
        fields.pop(278, None)
    # Under FIX 4.2, a report that is no fill now has LastShares and LastPx, both 0.
    if message[8] == "FIX.4.2" and message.type == "8" and 32 not in fields:
        fields |= {32: "0", 31: "0"}
    return fields


def order(summary):
    """An order as the API gives it. A rejected one used to lose its size and prices."""
    private = ["terms"]
    if summary["status"] == "rejected":
        private += ["quantity", "price", "stop_price"]
    return {key: value for key, value in summary.items() if key not in private}


class Ids:
    """Order ids are only names, and a refill no longer takes one from the orders' own series.

    So both transcripts are compared with each id replaced by its place in order of appearance.
    """

    def __init__(self):
        self._places = {}

    def rename(self, value):
        if isinstance(value, dict):
            return {key: self.rename(part) for key, part in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(map(self.rename, value))
        if isinstance(value, str) and re.fullmatch(r"10[0-9A-Z]{10}", value):
            return f"order id {self._places.setdefault(value, len(self._places))}"
        return value
