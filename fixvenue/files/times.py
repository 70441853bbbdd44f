"""Dates and times as tapes, people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Final

from fixvenue.files.numbers import Ambiguous
from fixvenue_exchange.timetable import EASTERN, SECOND, eastern_ns, to_ns

_FIRST_YEAR: Final = 1971
EARLIEST_NS: Final = eastern_ns(date(_FIRST_YEAR, 1, 1), time(0))
LATEST_NS: Final = eastern_ns(date(2100, 1, 1), time(0))

_MONTHS: Final = (
    "january february march april may june july august september october november december"
)
_WEEKDAY: Final = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_DATE_PART: Final = re.compile(r"([0-9]{1,8})(?![0-9])(?:st|nd|rd|th)?|([a-z]+)|[-/., ]+|(.)", re.S)
_YEAR_AT_EITHER_END: Final = re.compile(r"[0-9]{2}[-/](0[1-9]|1[0-2])[-/](0[1-9]|[12][0-9]|3[01])")
_CLOCK: Final = re.compile(
    r"([^:]*?)(?<![0-9])([0-9]{1,2}:[0-9]{2})(?::([0-5][0-9])(?:[.,]([0-9]*))?)?([^0-9.,:].*)?"
)
_SUFFIX: Final = re.compile(r"(?:([ap])\.?m\.?)? *(z|utc|gmt|e[sd]?t)? *(?:([-+]\d\d):?(\d\d)?)?")
_NAMED_ZONES: Final[dict[str, tzinfo]] = {
    "z": UTC, "utc": UTC, "gmt": UTC, "et": EASTERN,
    "est": timezone(timedelta(hours=-5)), "edt": timezone(timedelta(hours=-4)),
}  # fmt: skip
_EPOCH_DIGITS: Final = (10, 13, 16, 19)
_EPOCH_WITH_EXPONENT: Final = re.compile(r"([1-9])[.,]([0-9]+)[eE]\+?(?:0?9|12|15|18)")
_DIGITS_TO_A_MILLISECOND: Final = 13
_TAQ_DIGITS: Final = (6, 9, 12, 15)  # HHMMSS, and a fraction in threes
_NUMBER: Final = re.compile(r"([0-9]{1,19})(?:[.,]([0-9]*))?")
_UNITS: Final = {"s": 0, "ms": 3, "us": 6, "ns": 9}  # and their places in a second
_SECOND_DIGITS: Final = 5  # in the seconds since midnight, from 02:47 on
_DAY_S: Final = 86_400
_REGULAR_HOURS_S: Final = range(34_200, 57_601)


def read_date(text: str, order: str | None) -> date:
    """`order` is "mdy" or "dmy". Without it, a date that could be either is Ambiguous."""
    mistake = ValueError(f"{text.strip()!r} is not a date such as 2018-01-02")
    bare = re.sub(
        r"[ t]0?0:00(:00(\.0*)?)?$|(?<=^[0-9]{8})[.,]0$", "", _WEEKDAY.sub("", text.strip().lower())
    )
    parts = _DATE_PART.findall(bare)
    numbers = [number for number, _, _ in parts if number]
    words = [word for _, word, _ in parts if word]
    if any(other for _, _, other in parts):
        raise mistake
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(words) == 1 and len(words[0]) >= 3 and len(numbers) == 2:
        named = (n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(words[0]))
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        month = str(next(named, 0))
    elif words or len(numbers) != 3:
        raise mistake
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        month, day, year = numbers
        if order is None and "." not in bare and _either_way(int(month), int(day)):
            raise Ambiguous(
                f"the date {text.strip()!r} could have its month or its day first; "
                'set date_order to "mdy" or "dmy" in [market], or write it as YYYY-MM-DD'
            )
        if order is None and _YEAR_AT_EITHER_END.fullmatch(bare):
            raise Ambiguous(
                f"the date {text.strip()!r} could have its year or its day first; "
                'set date_order to "dmy" in [market], or write it as YYYY-MM-DD'
            )
        if order == "dmy" or (order is None and ("." in bare or int(month) > 12)):
            month, day = day, month
    if len(year) not in (2, 4):
        raise mistake
    if len(year) == 2:
        year = f"19{year}" if int(year) >= _FIRST_YEAR % 100 else f"20{year}"
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        raise mistake from None


def _either_way(first: int, second: int) -> bool:
    return first != second and 1 <= first <= 12 and 1 <= second <= 12


class TimeReader:
    """Reads times to the nanosecond. The calendar is consulted once for each minute."""

    def __init__(
        self,
        zone: tzinfo,
        order: str | None,
        default_day: Callable[[], date],
        unit: str | None = None,
    ) -> None:
        """With a `unit`, a number that is less than a day of them is a time since midnight."""
        self.unit = unit
        self._doubtful = ""  # the latest time, if counted from midnight it is in regular hours
        self._by_the_clock = False  # some time could only be hours, minutes and seconds
        self.used_zone = False  # some time carried no offset of its own
        self._dated = False  # some time carried its own day
        self._out_of_season = ""  # says how the first EST in summer, or EDT in winter, was read
        self._zone = zone
        self._order = order
        self._default_day = default_day
        self._minute_ns = lru_cache(maxsize=2048)(self._read_minute)

    def read(self, text: str, day: str = "") -> int:
        """`day` is from a date column, if there is one. Raises ValueError."""
        text = text.strip()
        if ":" in text:
            self._by_the_clock = True
        elif number := _NUMBER.fullmatch(text):
            whole, fraction = number.groups("")
            if self.unit is not None and int(whole) < _DAY_S * 10 ** _UNITS[self.unit]:
                text = _since_midnight(whole, fraction, self.unit)
            elif len(whole) in _EPOCH_DIGITS:
                return _in_range(int((whole + fraction)[:19].ljust(19, "0")), text)
            else:
                text = self._as_clock(text, whole, fraction)
        elif exponent := _EPOCH_WITH_EXPONENT.fullmatch(text):
            digits = exponent[1] + exponent[2]
            if len(digits) < _DIGITS_TO_A_MILLISECOND:
                raise ValueError(
                    f"a spreadsheet has rounded the time {text}; use the original file"
                )
            return _in_range(int(digits[:19].ljust(19, "0")), text)
        match = _CLOCK.fullmatch(text)
        if match is None:
            raise ValueError(f"{text!r} is not a time such as 2018-01-02 09:30:00.125")
        own_day, minute, seconds, fraction, suffix = match.groups("")
        time_ns = self._minute_ns(own_day or day, minute, suffix)
        return time_ns + int(seconds + fraction[:9].ljust(9, "0"))

    def warnings(self) -> Iterator[str]:
        """Once the whole file has been read."""
        if self._doubtful and not self._by_the_clock:
            reading = _with_colons(self._doubtful).rstrip(".")
            yield f"the time {self._doubtful} is read as {reading}. {_remedy(self._doubtful)}"
        if self._out_of_season:
            yield f"{self._out_of_season}. If it means New York's time all year, write ET instead"

    def _as_clock(self, text: str, whole: str, fraction: str) -> str:
        dated = len(whole) == 14 and whole.startswith(("19", "20"))
        if self._by_the_clock or dated or len(whole) + 1 not in _TAQ_DIGITS:
            self._by_the_clock |= len(whole) in _TAQ_DIGITS
        elif (seconds := int(whole[:_SECOND_DIGITS])) >= _DAY_S:
            self._by_the_clock = True
        elif fraction.strip("0") or whole[1] > "5" or whole[3] > "5":
            raise Ambiguous(f"{text!r} is not a time such as 093000125. {_remedy(whole)}")
        else:
            self._doubtful = whole if seconds in _REGULAR_HOURS_S else ""
        return text if fraction.strip("0") else _with_colons(whole)

    def _read_minute(self, day_text: str, minute_text: str, suffix_text: str) -> int:
        day_text = day_text.strip().rstrip("Tt-_, ")
        if self._dated and not day_text:
            raise ValueError(f"the time {minute_text} has no date, and those above it have")
        day = read_date(day_text, self._order) if day_text else self._default_day()
        self._dated |= bool(day_text)
        hour, minute = map(int, minute_text.split(":"))
        suffix = _SUFFIX.fullmatch(" ".join(suffix_text.lower().split()))
        if suffix is None or hour > (12 if suffix[1] else 23) or minute > 59:
            raise ValueError(f"{minute_text + suffix_text!r} is not a time of day")
        half, name, offset_hours, offset_minutes = suffix.groups("")
        if half:
            hour = hour % 12 + (12 if half == "p" else 0)
        zone = _NAMED_ZONES.get(name, self._zone)
        if offset_hours:
            minutes = int(offset_hours[0] + (offset_minutes or "0"))
            if abs(int(offset_hours)) > 14 or abs(minutes) > 59:
                raise ValueError(f"{suffix_text.strip()!r} is not an offset from UTC")
            zone = timezone(timedelta(hours=int(offset_hours), minutes=minutes))
        self.used_zone |= not (name or offset_hours)
        moment = datetime.combine(day, time(hour, minute), zone)
        time_ns = _in_range(to_ns(moment), day_text)
        if name in ("est", "edt") and not (offset_hours or self._out_of_season):
            in_new_york = moment.astimezone(EASTERN)
            if in_new_york.hour != hour:
                written = f"{moment:%Y-%m-%d %H:%M} {name.upper()}"
                self._out_of_season = f"the time {written} is read as {in_new_york:%H:%M %Z}"
        return time_ns


def _since_midnight(whole: str, fraction: str, unit: str) -> str:
    places = _UNITS[unit]
    seconds, part = divmod(int(whole), 10**places)
    digits = (f"{part:0{places}}" if places else "") + fraction
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}.{digits}"


def _remedy(digits: str) -> str:
    unit = next(name for name, places in _UNITS.items() if places == len(digits) - _SECOND_DIGITS)
    remedy = f'If it counts {unit} since midnight, set tape_time_unit = "{unit}" in [market]'
    serial = ". If it is a spreadsheet's day number, format the column as a date and time instead"
    return remedy + serial * (unit == "s")


def _with_colons(digits: str) -> str:
    if len(digits) == 14 and digits.startswith(("19", "20")):
        return f"{digits[:8]} {digits[8:10]}:{digits[10:12]}:{digits[12:]}"
    if len(digits) + 1 in _TAQ_DIGITS:  # a spreadsheet has dropped the leading zero
        digits = "0" + digits
    if len(digits) not in _TAQ_DIGITS:
        return digits
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}.{digits[6:]}"


def _in_range(time_ns: int, text: str) -> int:
    if not EARLIEST_NS <= time_ns < LATEST_NS - 60 * SECOND:
        raise ValueError(f"{text!r} is not in the years 1971 to 2099")
    return time_ns
