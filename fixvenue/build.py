"""Which build of the order path is running."""

from importlib.util import find_spec


def is_compiled() -> bool:
    modules = map(find_spec, ("fixvenue_exchange.engine", "fixvenue_gateway.native_codec"))
    return all(each is not None and not str(each.origin).endswith(".py") for each in modules)
