"""Caches of what clients repeat. A hit is a plain dictionary look-up, which `lru_cache` is not."""

from typing import Final, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

ENTRY_LIMIT: Final = 50_000
KEY_LIMIT: Final = 200  # characters


def remember(cache: dict[Key, Value], key: Key, value: Value) -> Value:
    """A full cache starts again, and a long text is not kept. So no client can make one grow."""
    if len(cache) >= ENTRY_LIMIT:
        cache.clear()
    if not isinstance(key, str) or len(key) <= KEY_LIMIT:
        cache[key] = value
    return value
