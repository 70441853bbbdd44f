"""Which build of the order path is running."""

from importlib.util import find_spec


def is_compiled() -> bool:
    engine = find_spec("fixvenue_exchange.engine")
    return engine is not None and not str(engine.origin).endswith(".py")
