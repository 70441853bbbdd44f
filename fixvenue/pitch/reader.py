"""A feed handler: the live channels, and a follower for each unit."""

import secrets
import selectors
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from fixvenue.client.http import ControlError, JsonApi
from fixvenue.pitch.book import Book, Books
from fixvenue.pitch.channels import TcpChannel, UdpChannel
from fixvenue.pitch.decoder import PitchMessage, sequence_after, steps_between
from fixvenue.pitch.follower import Access, Follower

_IN_FLIGHT_S = 0.05  # how long a datagram that has been sent may take before it counts as lost
_LOOK_AGAIN_S = 0.25  # for a unit that is away


class FeedReader:
    """Follows a running venue's feed. It has no thread: it reads when you call it.

    It joins with a spin, so its books are whole from the start. It fills a gap from the gap proxy
    if it can, and otherwise spins again; a spin reaches the caller as a `unit_clear` and the image.
    Where the venue has several units it follows them all, and waits for any that is away.

        with FeedReader("http://127.0.0.1:8080") as feed:
            feed.catch_up()
            print(feed.book("ZVZZT").bids)
    """

    def __init__(
        self,
        url: str,
        *,
        transport: Literal["tcp", "udp"] = "tcp",
        token: str | None = None,
        login: tuple[str, str, str] | None = None,
        interface: str | None = None,
        ports: Mapping[int, int] | None = None,
        unit: int | None = None,
    ) -> None:
        """`url` and `token` are the control API's. `login` is a sub id, user name and password.
        `interface` is the address on which to join a multicast group; by default the venue's.
        `ports` maps a port inside the venue's container to the one that it is published as.
        With `unit`, it follows that one alone."""
        if transport not in ("tcp", "udp"):
            raise ValueError(f"transport must be 'tcp' or 'udp', not {transport!r}")
        if login and any(len(part) > most for part, most in zip(login, (4, 4, 10), strict=True)):
            raise ValueError(
                "a login's sub id, user and password have up to 4, 4 and 10 characters"
            )
        host = urlsplit(url if "//" in url else f"//{url}").hostname or "127.0.0.1"
        login = login or (secrets.token_hex(2), secrets.token_hex(2), "")
        self._access = Access(transport == "udp", host, dict(ports or {}), interface, login)
        self._control = JsonApi(url, token)
        self._followers: dict[int, Follower] = {}
        self._channels: dict[int | str, TcpChannel | UdpChannel] = {}  # by unit, or UDP address
        self._undelivered: list[PitchMessage] = []
        self._look_at_s = 0.0
        feed = self._control.request("GET", "/api/feed")
        self._unit_count: int = feed.get("unit_count", 1)
        if unit is not None and not 1 <= unit <= self._unit_count:
            raise ValueError(f"the venue has no unit {unit}: it has {self._unit_count}")
        self._wanted = range(1, self._unit_count + 1) if unit is None else [unit]
        self._away = set(self._wanted)
        self._selector = selectors.DefaultSelector()
        try:
            for number, described in self._units_in(feed).items():
                self._join(number, described)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def sequence(self) -> int:
        """Of the last message applied, on the first unit."""
        return self.sequences.get(self._wanted[0], 0)

    @property
    def sequences(self) -> dict[int, int]:
        return {number: each.sequence for number, each in sorted(self._followers.items())}

    @property
    def gaps_filled(self) -> int:
        return sum(each.gaps_filled for each in self._followers.values())

    @property
    def spins(self) -> int:
        return sum(each.spins for each in self._followers.values())

    @property
    def ended(self) -> bool:
        """Every unit has sent End of Session."""
        return sum(each.ended for each in self._followers.values()) == len(self._wanted)

    def close(self) -> None:
        for key in list(self._channels):
            self._close_channel(key)
        self._selector.close()

    def book(self, symbol: str) -> Book:
        """A copy of the displayed book, as of the last message read."""
        symbol = symbol.replace(" ", "")
        each_units = (follower.books for follower in self._followers.values())
        return next((books for books in each_units if books.knows(symbol)), Books()).book(symbol)

    def poll(self, timeout_s: float = 0.0) -> list[PitchMessage]:
        """The messages since the last call. Waits up to `timeout_s` for the first.

        Options series are named by OSI symbol, and messages about a resting order have its symbol,
        side and price filled in. Raises ConnectionError if the venue has gone.
        """
        deadline = time.monotonic() + timeout_s
        self._read(0.0)
        while not self._undelivered and (left_s := deadline - time.monotonic()) > 0:
            self._read(left_s)
        return self._deliver()

    def catch_up(self) -> list[PitchMessage]:
        """Like `poll`, but returns once it has all that the venue had sent when it was called."""
        for number, feed in self._rejoin_as_needed().items():
            follower, target = self._followers.get(number), feed["sequence"]
            while follower and steps_between(follower.sequence, target) > 0:
                if number in self._away or follower.feed["run_id"] != feed["run_id"]:
                    break
                if not self._read(_IN_FLIGHT_S if self._access.udp else 1.0):
                    with self._unless_away(number):
                        follower.recover(sequence_after(target, 1))
                    break
        return self._deliver()

    def _units_in(self, feed: Any) -> dict[int, Any]:
        units = (feed, *feed.get("other_units", ()))
        return {each["unit"]: each for each in units if each["unit"] in self._wanted}

    def _rejoin_as_needed(self) -> dict[int, Any]:
        """Gives the description of each unit that is there."""
        units = self._units_in(self._control.request("GET", "/api/feed"))
        for number, feed in units.items():
            # After a restart, what is waiting to be read is from another run.
            if number in self._away or feed["run_id"] != self._followers[number].feed["run_id"]:
                with self._unless_away(number):
                    self._join(number, feed)
        return units

    def _join(self, number: int, feed: Any) -> None:
        if number not in self._followers:
            label = number if self._unit_count > 1 else 0
            self._followers[number] = Follower(feed, self._access, label, self._undelivered.append)
        follower = self._followers[number]
        follower.feed, key = feed, feed["address"] if self._access.udp else number
        self._close_channel(key)
        self._channels[key] = channel = (
            UdpChannel(feed["address"], follower.interface)
            if self._access.udp
            else TcpChannel(follower.address("tcp_port"))
        )
        self._selector.register(channel, selectors.EVENT_READ, key)
        follower.start_afresh()
        self._away.discard(number)

    def _close_channel(self, key: int | str) -> None:
        if (channel := self._channels.pop(key, None)) is not None:
            self._selector.unregister(channel)
            channel.close()

    @contextmanager
    def _unless_away(self, number: int) -> Iterator[None]:
        """The loss of a venue's only unit is the loss of the venue."""
        try:
            yield
        except (ConnectionError, TimeoutError):
            if self._unit_count == 1:
                raise
            self._away.add(number)
            self._close_channel(number)

    def _deliver(self) -> list[PitchMessage]:
        messages = self._undelivered.copy()
        self._undelivered.clear()
        return messages

    def _read(self, timeout_s: float) -> bool:
        if self._away or not self._channels:
            self._look_for_units()
            timeout_s = min(timeout_s, _LOOK_AGAIN_S)
        if not self._channels:  # Windows cannot select among none
            time.sleep(timeout_s)
            return False
        ready = self._selector.select(timeout_s)
        for entry, _ in ready:
            self._read_channel(entry.data)
        return bool(ready)

    def _read_channel(self, key: int | str) -> None:
        try:
            blocks = self._channels[key].read(0.0)
        except EOFError:
            if self.ended:
                raise ConnectionError("the venue has ended its session") from None
            with self._unless_away(int(key)):  # a reader that falls too far behind is cut off
                self._join(int(key), self._followers[int(key)].feed)
            return
        for block in blocks:
            if block.unit in self._followers and block.unit not in self._away:
                with self._unless_away(block.unit):
                    self._followers[block.unit].accept(block)

    def _look_for_units(self) -> None:
        if time.monotonic() < self._look_at_s:
            return
        self._look_at_s = time.monotonic() + _LOOK_AGAIN_S
        try:
            self._rejoin_as_needed()
        except ControlError as error:
            all_gone = not self._channels or len(self._away) == len(self._wanted)
            if error.status is None and all_gone:
                raise ConnectionError(f"the venue has gone: {error}") from None
