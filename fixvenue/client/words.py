"""The venue's FIX answers in plain words."""

from decimal import Decimal
from typing import Final

from fixvenue.client.codes import LATE, PEGS, SIDES, TIMES_IN_FORCE, tif_in_words, word_of
from fixvenue.client.message import Message

_FILLS: Final = frozenset("12F")
_EVENTS: Final = {
    "0": "Accepted", "4": "Cancelled", "5": "Replaced", "6": "Pending cancel", "8": "Rejected",
    "C": "Expired", "D": "Restated", "E": "Pending replace",
}  # fmt: skip


def is_refusal(message: Message) -> bool:
    return message.type in ("3", "9", "j") or message.get(150) == "8"


def in_words(message: Message) -> str:
    cause = message.get(58, "no reason given")
    if message.type == "5":
        return f"Logged out: {cause}"
    if message.type in ("3", "9", "j"):
        return f"Refused: {cause}"
    event = message.get(150, "")
    if event in _FILLS:
        return _fill(message)
    if event == "M":
        count = int(message[7696])
        return f"Purged {count:,} order{'s' * (count != 1)}"
    if event == "0":
        return f"Accepted: {_terms(message)} (ClOrdID {message[11]}, OrderID {message[37]})"
    if event == "4":
        unfilled = Decimal(message[38]) - Decimal(message[14])
        return f"Cancelled {unfilled:,}" + (f": {cause}" if 58 in message else "")
    if event in _EVENTS:
        return f"{_EVENTS[event]}: {message.get(58) or _terms(message)}"
    return repr(message)


def _fill(report: Message) -> str:
    verb = "Bought" if report[54] == "1" else "Sold"
    place = f" on {report[375]}" if 375 in report else ""
    if report.get(9730) == "C":
        place = " in the auction"
    done, left = Decimal(report[14]), Decimal(report[151])
    state = f"{left:,} left" if left else f"filled {done:,} at an average of {report[6]}"
    return f"{verb} {Decimal(report[32]):,} at {report[31]}{place}; {state}"


def _terms(report: Message) -> str:
    words = [word_of(SIDES, report[54]) or report[54], f"{Decimal(report[38]):,}", report[55]]
    if 202 in report:
        month, right = report.get(200, ""), "call" if report.get(201) == "1" else "put"
        words.append(f"{month[:4]}-{month[4:]}-{report.get(205, ''):0>2} {report[202]} {right}")
    peg = word_of(PEGS, report.get(18, ""))
    terms = [
        "market" if report.get(40) == "1" else peg and f"{peg} peg",
        44 in report and f"limit {report[44]}",
        99 in report and f"stop {report[99]}",
        report.get(18) == LATE and "late",
        report.get(59, "0") != "0" and tif_in_words(word_of(TIMES_IN_FORCE, report[59]) or ""),
    ]
    return ", ".join([" ".join(words), *(term for term in terms if term)])
