"""Loads a unit's share of the tapes, and logs how they were read and what is doubtful."""

import logging
from typing import Final

from fixvenue.files.tapes import TapeReport, read_tapes
from fixvenue.settings.model import Settings
from fixvenue.unit.replay_progress import show_reading
from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.profiles import PROFILES
from fixvenue_marketdata.stale_quotes import crossed_share
from fixvenue_marketdata.tape import Tape

log = logging.getLogger(__name__)

_OFTEN_CROSSED: Final = 0.1


def load_tapes(settings: Settings, number: int = 1) -> tuple[Tape | None, TapeReport]:
    """It comes before the unit's clock is made, since that starts at the first row."""
    market = settings.market
    if market.mode != "replay":
        return None, TapeReport()
    with show_reading(market.tapes) as watcher:
        tape, report = read_tapes(market, PROFILES[settings.venue], watcher)
    for file in report.files:
        log.info("%s", file)
    if market.stale_quote_s is None and (share := crossed_share(tape)) > _OFTEN_CROSSED:
        report.warnings.append(
            f"the tapes' quotes cross each other {share:.0%} of the time, as stale ones do in a "
            "tape that has been thinned. To drop a quote once another venue has crossed it for a "
            "second, give --stale-quote-s 1"
        )
    if market.members and not report.quoting_venues:
        report.warnings.append(
            "--members builds the books from quotes or orders, and the tapes have only trades, so "
            "the books will hold only your orders. Add a tape of quotes"
        )
    for warning in report.warnings:
        log.warning("%s", warning)
    if (units := settings.cluster.units or 1) > 1:
        tape = tape.share({name for name in report.symbols if unit_of(name, units) == number})
    return tape, report
