"""The fault that rejects orders which are otherwise good."""

from dataclasses import dataclass

from exchange.reasons import Reason
from gateway.orders.refusal import Refusal


@dataclass
class Rejection:
    comp_id: str | None  # None: every session
    count: int | None  # None: until cleared
    text: str


class Rejections:
    def __init__(self) -> None:
        self.pending: list[Rejection] = []

    def add(self, comp_id: str | None, count: int | None, text: str) -> None:
        """It takes the place of any that is set for the same sessions."""
        if count is not None and count < 1:
            raise ValueError(f"the number of orders to reject must be at least 1, not {count}")
        if not (text.isascii() and text.isprintable()):
            raise ValueError("the text of a rejection must be printable ASCII")
        self.pending = [other for other in self.pending if other.comp_id != comp_id]
        self.pending.append(Rejection(comp_id, count, text))

    def clear(self) -> None:
        self.pending = []

    def active(self) -> list[Rejection]:
        return list(self.pending)

    def check(self, comp_id: str) -> None:
        for rejection in self.pending:
            if rejection.comp_id in (None, comp_id):
                if rejection.count is not None:
                    rejection.count -= 1
                    if not rejection.count:
                        self.pending.remove(rejection)
                raise Refusal(Reason.ADMIN, rejection.text or "rejected by the exchange")
