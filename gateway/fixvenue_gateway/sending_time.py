"""Checks SendingTime(52) against the real time."""

from fixvenue_gateway.codec import SECOND_NS, Stamper, parse_timestamp


class SendingTimeWindow:
    def __init__(self, tolerance_s: int) -> None:
        """A tolerance of 0 admits any time."""
        self._tolerance_s = tolerance_s
        self._now_ns = 0
        self._second = 0
        # Timestamps sort as text, so one between these two needs no parsing to be called fresh.
        self._after = ""
        self._before = "~"

    def move_to(self, now_ns: int) -> None:
        self._now_ns = now_ns
        second = now_ns // SECOND_NS
        if second != self._second and self._tolerance_s:
            self._second = second
            stamper = Stamper(0)
            self._after = stamper.format((second + 1 - self._tolerance_s) * SECOND_NS)
            self._before = stamper.format((second + self._tolerance_s) * SECOND_NS)

    def surely_holds(self, sending_time: str) -> bool:
        return self._after < sending_time < self._before

    def problem(self, sending_time: str) -> str | None:
        tolerance_s = self._tolerance_s
        if self.surely_holds(sending_time):
            return None
        if abs(parse_timestamp(sending_time) - self._now_ns) <= tolerance_s * SECOND_NS:
            return None
        now = Stamper(0).format(self._now_ns)
        return f"SendingTime(52) {sending_time} must be within {tolerance_s} s of UTC, now {now}"
