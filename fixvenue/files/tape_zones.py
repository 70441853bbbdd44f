"""Notices a tape that is being read in the wrong time zone, from when its rows fall."""

from collections import Counter
from datetime import datetime, time
from typing import Final
from zoneinfo import ZoneInfo

from fixvenue_exchange.timetable import EASTERN, SECOND

HALF_HOUR_NS: Final = 1800 * SECOND
_LIKELY_ZONES: Final = (
    "America/New_York", "UTC", "America/Chicago", "America/Los_Angeles", "Europe/London",
    "Europe/Berlin", "Asia/Kolkata", "Asia/Hong_Kong", "Asia/Tokyo",
)  # fmt: skip
_HALF_HOURS_IN_A_SESSION: Final = 13
_CONVINCING_SHARE: Final = 0.8
_CONVINCING_GAIN: Final = 0.1


def zone_warning(rows_by_half_hour: Counter[int], zone: ZoneInfo) -> str:
    """Names a zone that would put far more of the rows in regular hours, if there is one."""
    total = rows_by_half_hour.total()

    def in_session(other: str) -> dict[int, int]:
        return {
            half_hour: rows
            for half_hour, rows in rows_by_half_hour.items()
            if time(9, 30) <= _in_eastern(half_hour, zone, other) < time(16)
        }

    def share_in_session(other: str) -> float:
        return sum(in_session(other).values()) / total

    def fills_the_session(other: str) -> bool:
        times = {_in_eastern(half_hour, zone, other) for half_hour in in_session(other)}
        return len(times) >= _HALF_HOURS_IN_A_SESSION

    # A morning's extract fits the session of some zone to the west. Only a whole day is a sign.
    early = (one for one in rows_by_half_hour if _in_eastern(one, zone, zone.key) < time(12))
    morning = sum(map(rows_by_half_hour.__getitem__, early)) >= _CONVINCING_SHARE * total
    shares = {
        other: share_in_session(other)
        for other in _LIKELY_ZONES
        if not morning or other == EASTERN.key or fills_the_session(other)
    }
    now, best = share_in_session(zone.key), max(shares, key=shares.__getitem__)
    if shares[best] < max(_CONVINCING_SHARE, now + _CONVINCING_GAIN):
        return ""
    return (
        f"the times may be in another time zone: read as {zone.key}, {now:.0%} of the rows are in "
        f"regular hours, and as {best}, {shares[best]:.0%}. If so, give --tape-timezone {best}"
    )


def _in_eastern(half_hour: int, read_as: ZoneInfo, meant: str) -> time:
    written = datetime.fromtimestamp(half_hour * 1800, read_as)
    return written.replace(tzinfo=ZoneInfo(meant)).astimezone(EASTERN).time()
