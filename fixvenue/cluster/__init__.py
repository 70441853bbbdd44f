"""Gateways and matching units as processes of their own, joined by NATS.

Only a venue that is given `--units` or `--nats` imports this.
"""

from importlib.util import find_spec

from fixvenue.errors import UserError


def require_client() -> None:
    if not (find_spec("nats") and find_spec("msgspec")):
        raise UserError("a cluster needs the NATS client: pip install 'fixvenue[cluster]'")
