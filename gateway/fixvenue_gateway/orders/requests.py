"""What a member may ask, and how it is refused."""

from enum import StrEnum, auto

from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Terms
from fixvenue_gateway.orders.client_order import ClientOrder, Echo


class Refusal(Exception):
    """A well-formed request that the venue will not act on."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(detail)
        self.reason = reason
        self.detail = detail


class Level(StrEnum):
    """How much of an MPID's trading a lockout covers."""

    MPID = auto()
    SYMBOL = auto()
    RISK_GROUP = auto()


class NewOrder:
    __slots__ = ("cl_ord_id", "symbol", "terms", "naming", "instructions", "reply_to", "resent",
                 "refusal", "as_sent", "naming_as_sent", "fields", "releases")  # fmt: skip

    def __init__(
        self, cl_ord_id: str, symbol: str, terms: Terms, naming: Echo, instructions: Echo
    ) -> None:
        self.cl_ord_id = cl_ord_id
        self.symbol = symbol
        self.terms = terms
        self.naming = naming
        self.instructions = instructions
        self.reply_to: Echo | None = None
        self.resent = False  # it may have been sent before, and is then to be ignored
        self.refusal: Refusal | None = None  # if it could not be read; then `terms` are a guess
        self.as_sent: Echo | None = None  # its main fields, for a rejection to repeat
        self.naming_as_sent = naming  # and the instrument's
        self.releases: list[Level] | None = None  # of the lockouts that would stop it
        self.fields: dict[int, str] | None = None  # all of them, while there are response rules


class Amendment:
    """A cancel. A subclass makes it a replace, or checks more of it against the order."""

    __slots__ = ("cl_ord_id", "orig_cl_ord_id", "order_id", "is_replace", "cancel_if_refused",
                 "reply_to", "resent", "fields")  # fmt: skip

    def __init__(self, cl_ord_id: str, orig_cl_ord_id: str | None, order_id: str | None) -> None:
        self.cl_ord_id = cl_ord_id
        self.orig_cl_ord_id = orig_cl_ord_id
        self.order_id = order_id
        self.is_replace = False
        self.cancel_if_refused = False
        self.reply_to: Echo | None = None
        self.resent = False
        self.fields: dict[int, str] | None = None  # all of them, while there are response rules

    def command(self, order: ClientOrder) -> Cancel | Replace:
        """For an open order. Raises Refusal."""
        return Cancel(order.order_id, self.cl_ord_id, Reason.USER)
