"""The fault that rejects orders which are otherwise good."""

from dataclasses import dataclass

from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.orders.refusal import Refusal


@dataclass
class Rejection:
    comp_id: str | None  # None: every session
    count: int | None  # None: until cleared
    text: str
    number: int  # of two that cover an order, the older strikes


class Rejections:
    def __init__(self) -> None:
        self.pending: dict[str | None, Rejection] = {}  # by CompID, oldest first
        self._added = 0

    def add(self, comp_id: str | None, count: int | None, text: str) -> None:
        """It takes the place of any that is set for the same sessions."""
        if count is not None and count < 1:
            raise ValueError(f"the number of orders to reject must be at least 1, not {count}")
        if not (text.isascii() and text.isprintable()):
            raise ValueError("the text of a rejection must be printable ASCII")
        self.remove(comp_id)
        self._added += 1
        self.pending[comp_id] = Rejection(comp_id, count, text, self._added)

    def remove(self, comp_id: str | None) -> None:
        self.pending.pop(comp_id, None)

    def clear(self) -> None:
        self.pending = {}

    def active(self) -> list[Rejection]:
        return list(self.pending.values())

    def check(self, comp_id: str) -> None:
        covering = [self.pending[aim] for aim in (comp_id, None) if aim in self.pending]
        if covering:
            rejection = min(covering, key=lambda each: each.number)
            if rejection.count is not None:
                rejection.count -= 1
                if not rejection.count:
                    self.remove(rejection.comp_id)
            raise Refusal(Reason.ADMIN, rejection.text or "rejected by the exchange")
