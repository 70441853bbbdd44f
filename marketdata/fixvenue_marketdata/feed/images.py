"""Spin images: the displayed book as it stood at each of the last ten announcements.

They come from the engines, which agree with the feed right after a flush, and are taken only while
somebody is logged in to the spin server. A symbol that has not changed shares its blocks with the
image before.
"""

from collections import deque
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.events import Added
from fixvenue_marketdata.feed import layouts
from fixvenue_marketdata.feed.blocks import NO_UNIT, unsequenced
from fixvenue_marketdata.feed.encoder import Channel, Encoder

IMAGES_KEPT: Final = 10
# Images encode at most this many orders a second on average: a large one is announced again for
# several seconds. So a client who stays logged in cannot slow a deep and busy book.
ORDERS_PER_SECOND: Final = 25_000


class Part:
    """One symbol's status and orders, framed."""

    def __init__(self, blocks: list[bytes], orders: int) -> None:
        self.blocks = blocks
        self.orders = orders


class Image:
    def __init__(self, position: int, time_message: bytes, parts: dict[str, Part]) -> None:
        self.position = position  # of the last message that it includes
        self.time_message = time_message
        self.parts = parts

    def orders(self) -> int:
        return sum([part.orders for part in self.parts.values()])

    def blocks(self) -> list[bytes]:
        blocks = unsequenced([self.time_message], NO_UNIT)
        for part in self.parts.values():
            blocks += part.blocks
        return blocks


class Images:
    def __init__(self, encoder: Encoder, displayed_orders: Callable[[str], list[Added]]) -> None:
        self._encoder = encoder
        self._displayed_orders = displayed_orders
        self._kept: deque[Image] = deque(maxlen=IMAGES_KEPT)
        self._rest_seconds = 0

    def forget(self) -> None:
        self._kept.clear()
        self._rest_seconds = 0

    def at_or_after(self, position: int) -> Image | None:
        for image in self._kept:
            if image.position >= position:
                return image
        return None

    def announce(self, position: int, urgent: bool) -> Image:
        """The image to announce now. It is up to date if `urgent`, or if that is cheap."""
        latest = self._kept[-1] if self._kept else None
        self._rest_seconds -= 1
        if latest is None or (latest.position != position and (urgent or self._rest_seconds < 0)):
            latest = self._take(position, {} if latest is None else latest.parts)
        self._kept.append(latest)
        return latest

    def _take(self, position: int, earlier: dict[str, Part]) -> Image:
        parts: dict[str, Part] = {}
        encoded = 0
        for symbol, channel in self._encoder.channels.items():
            part = earlier.get(symbol)
            if part is None or channel.changed:
                part = self._encode(symbol, channel)
                encoded += part.orders
                channel.changed = False
            parts[symbol] = part
        self._rest_seconds = encoded // ORDERS_PER_SECOND
        return Image(position, self._encoder.time_message, parts)

    def _encode(self, symbol: str, channel: Channel) -> Part:
        name = channel.feed_symbol
        orders = self._displayed_orders(symbol)
        messages = [
            layouts.add(
                0, order.feed_id, order.buy, order.size, name, order.price, order.attribution
            )
            for order in orders
        ]
        if channel.status != self._encoder.suspended:
            messages.insert(0, layouts.trading_status(0, name, channel.status))
        return Part(unsequenced(messages, NO_UNIT), len(orders))
