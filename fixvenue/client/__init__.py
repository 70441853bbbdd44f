"""Clients of a running venue. They run in users' programs, apart from the venue's own code."""

from fixvenue.client.control import Control, ControlError
from fixvenue.client.fix import FixClient
from fixvenue.client.initiator import FixError
from fixvenue.client.message import Message

__all__ = ["Control", "ControlError", "FixClient", "FixError", "Message"]
