"""The fields that say whose an order is, for clearing, purges, self-matches and the feed."""

import re
from dataclasses import replace
from typing import Final

from fixvenue_gateway.config import EntryRules
from fixvenue_gateway.order_entry.fields import Use, label, tags_for
from fixvenue_gateway.order_entry.instructions import Instructions
from fixvenue_gateway.order_entry.refusal import invalid
from fixvenue_gateway.orders.client_order import Echo
from fixvenue_gateway.orders.requests import Level
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.tags import Tag

OWNERSHIP_TAGS: Final = tags_for(Use.OWNERSHIP)
RISK_GROUP_LIMIT: Final = 65_535

_CLEARING_TAGS: Final[tuple[int, ...]] = (Tag.ClearingFirm, Tag.ClearingAccount)
_LEVELS: Final = {"F": Level.MPID, "S": Level.SYMBOL, "C": Level.RISK_GROUP}
_FORMS: Final[dict[int, tuple[str, str]]] = {
    Tag.Account: ("[!-~]{1,16}", "at most 16 characters of ASCII 33 to 126"),
    Tag.ClearingFirm: ("[0-9A-Z]{1,4}", "at most 4 capital letters or digits"),
    Tag.ClearingAccount: ("[0-9A-Za-z]{1,4}", "at most 4 letters or digits"),
    Tag.RiskReset: ("[FSC]{1,8}", "one or more of F, S and C"),
}


def with_ownership(
    instructions: Instructions, given: dict[int, str], rules: EntryRules, survives_halt: bool
) -> Instructions:
    """`given` holds those of OWNERSHIP_TAGS that the order has. Raises Refusal."""
    echo = instructions.echo
    if rules.checks_identifiers:
        _check_forms(echo.fields | given)
    if not (given or survives_halt or Tag.AttributedQuote in echo.fields):
        return instructions
    if rules.reports_clearing:
        echo = Echo(echo.fields | {tag: given[tag] for tag in _CLEARING_TAGS if tag in given})
    handling, group = instructions.handling, given.get(Tag.RiskGroupID)
    mpid = given.get(Tag.OnBehalfOfCompID) or given.get(Tag.ClearingFirm, "")
    level = handling.prevention_level
    if level == "M" and rules.prevents_by_mpid and mpid not in ("", handling.firm):
        level += mpid  # only orders of the same level are kept apart
    handling = replace(
        handling,
        mpid=mpid,
        prevention_level=level,
        attribution=_attribution(echo.fields.get(Tag.AttributedQuote), mpid or handling.firm),
        risk_group="" if group is None else read_risk_group(group, rules),
        survives_halt=survives_halt,
    )
    return Instructions(echo, handling)


def read_risk_group(text: str, rules: EntryRules) -> str:
    digits = text.lstrip("0")
    if re.fullmatch("[0-9]{1,5}", digits) and int(digits) <= RISK_GROUP_LIMIT:
        return digits
    if rules.checks_identifiers:
        field = label(Tag.RiskGroupID)
        raise invalid(f"{field} {quoted(text)} must be a number from 1 to {RISK_GROUP_LIMIT}")
    return text


def read_releases(risk_reset: str) -> list[Level]:
    return [level for letter, level in _LEVELS.items() if letter in risk_reset]


def _attribution(code: str | None, mpid: str) -> str:
    """The feed has room for four characters, and a firm's name may be longer."""
    if code == "Y":
        return re.sub("[^0-9A-Za-z]", "", mpid)[:4].upper()
    return "RTAL" if code == "R" else ""


def _check_forms(fields: dict[int, str]) -> None:
    for tag, (form, words) in _FORMS.items():
        if tag in fields and not re.fullmatch(form, fields[tag]):
            raise invalid(f"{label(tag)} {quoted(fields[tag])} must be {words}")
    mpid, clearing_firm = fields.get(Tag.OnBehalfOfCompID), fields.get(Tag.ClearingFirm)
    if mpid and clearing_firm and mpid != clearing_firm:
        raise invalid("OnBehalfOfCompID(115) and ClearingFirm(439) must be the same")
