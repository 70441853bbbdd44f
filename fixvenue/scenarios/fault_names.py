"""The kinds of fault, apart from the language so that the API can start without loading it."""

from typing import Literal

FaultName = Literal[
    "delay_reports", "hold_reports", "delay_requests", "hold_requests", "reject_orders", "drop",
    "drop_requests", "duplicate", "possible_resend", "garble", "silence", "disconnect",
    "drop_datagrams",
]  # fmt: skip
