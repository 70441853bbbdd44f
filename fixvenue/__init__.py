"""A US exchange that fits in a CI job. The public Python API is what `__all__` names."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fixvenue.client import Control, ControlError, FixClient, FixError, Message
    from fixvenue.pitch import FeedReader, PitchMessage, decode_pitch
    from fixvenue.testing.launcher import LaunchError, LocalVenue

__version__ = "0.2.0"
__all__ = [
    "Control",
    "ControlError",
    "FeedReader",
    "FixClient",
    "FixError",
    "LaunchError",
    "LocalVenue",
    "Message",
    "PitchMessage",
    "decode_pitch",
]

_HOMES = ("fixvenue.client", "fixvenue.pitch", "fixvenue.testing.launcher")


def __getattr__(name: str) -> object:
    """Imports on first use: the venue and every pytest run load this package, and need none."""
    if name in __all__:
        for home in map(import_module, _HOMES):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
