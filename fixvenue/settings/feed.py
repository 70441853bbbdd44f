"""The [feed] section: where PITCH is sent, and who may recover it."""

import ipaddress
import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fixvenue.settings.base import Port, Section

_ADDRESS = re.compile(r"([A-Za-z0-9](?:[A-Za-z0-9_.-]{0,251}[A-Za-z0-9])?):([0-9]{1,5})")
_LAST_PORT = 65535
_LOGIN_TEXT = r"^[!-~]+$"


def split_address(address: str) -> tuple[str, int]:
    match = _ADDRESS.fullmatch(address)
    if match is None:
        raise ValueError("must be an IPv4 address or host name and a port, as in 239.255.0.1:30001")
    host, port = match[1], int(match[2])
    if not 0 < port <= _LAST_PORT:
        raise ValueError(f"must have a port from 1 to {_LAST_PORT}")
    if host.replace(".", "").isdigit():
        _check_ipv4(host)
    return host, port


def _check_address(address: str) -> str:
    split_address(address)
    return address


def _check_ipv4(text: str) -> str:
    try:
        ipaddress.IPv4Address(text)
    except ValueError:
        raise ValueError(f"must give an IPv4 address, such as 127.0.0.1, not {text!r}") from None
    return text


Address = Annotated[str, AfterValidator(_check_address)]


class FeedLogin(Section):
    sub_id: str = Field(max_length=4, pattern=_LOGIN_TEXT, description="The session's sub id.")
    username: str = Field(max_length=4, pattern=_LOGIN_TEXT, description="Its user name.")
    password: str = Field(
        max_length=10, pattern=_LOGIN_TEXT, repr=False, description="Its password."
    )


class FeedSettings(Section):
    address: Address = Field(
        default="239.255.0.1:30001", description="UDP destination, multicast or unicast."
    )
    gap_address: Address | None = Field(
        default=None,
        description="UDP destination of resent messages. By default the feed's, one port higher.",
    )
    interface: Annotated[str, AfterValidator(_check_ipv4)] = Field(
        default="127.0.0.1",
        description="Address of the interface that multicast leaves by. "
        "0.0.0.0 follows the routing table.",
    )
    ttl: int = Field(
        default=0, ge=0, le=255, description="Multicast time to live. 0 stays on this machine."
    )
    tcp_port: Port = Field(default=30003, description="Serves the feed's blocks over plain TCP.")
    gap_port: Port = Field(default=30004, description="The gap request proxy's TCP port.")
    spin_port: Port = Field(default=30005, description="The spin server's TCP port.")
    gap_history: int = Field(
        default=100_000,
        ge=1,
        le=100_000_000,
        description="How many of the latest messages a gap request can reach.",
    )
    logins: tuple[FeedLogin, ...] = Field(
        default=(),
        description="Who may log in to the gap proxy and the spin server. With none, anyone may.",
    )

    @model_validator(mode="after")
    def _keep_destinations_apart(self) -> Self:
        if self.gap_destination[1] > _LAST_PORT:
            raise ValueError(f"a feed on port {_LAST_PORT} needs a gap_address of its own")
        if self.gap_destination == self.destination:
            raise ValueError("gap_address must differ from address")
        return self

    @property
    def destination(self) -> tuple[str, int]:
        return split_address(self.address)

    @property
    def gap_destination(self) -> tuple[str, int]:
        if self.gap_address is not None:
            return split_address(self.gap_address)
        host, port = self.destination
        return host, port + 1
