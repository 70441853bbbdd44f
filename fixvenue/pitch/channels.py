"""The two ways in which blocks arrive."""

import ipaddress
import socket
import sys

from fixvenue.pitch.decoder import Block, decode_blocks
from fixvenue.pitch.recovery import connect

RECEIVE_BUFFER_BYTES = 8 << 20  # asked of the kernel, which may grant less
DATAGRAMS_PER_READ = 1024


def widen_receive_buffer(link: socket.socket, size_bytes: int) -> None:
    """Linux grants what it can. macOS refuses a size over its limit, so ask again for less."""
    while size_bytes > link.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF):
        try:
            link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size_bytes)
        except OSError:
            size_bytes //= 2
        else:
            return


class TcpChannel:
    def __init__(self, address: tuple[str, int]) -> None:
        self._socket = connect("TCP feed", address)
        self._rest = b""

    def read(self, timeout_s: float) -> list[Block]:
        """Raises EOFError when the venue has closed the connection."""
        self._socket.settimeout(timeout_s)
        try:
            data = self._socket.recv(1 << 18)
        except (TimeoutError, BlockingIOError):
            return []
        except ConnectionError:
            data = b""
        if not data:
            raise EOFError
        blocks, self._rest = decode_blocks(self._rest + data)
        return blocks

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()


class UdpChannel:
    def __init__(self, address: str, interface: str) -> None:
        """Joins the group, or takes the unicast port. Raises OSError if it cannot."""
        host, _, port = address.rpartition(":")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            widen_receive_buffer(self._socket, RECEIVE_BUFFER_BYTES)
            if ipaddress.IPv4Address(host).is_multicast:
                membership = socket.inet_aton(host) + socket.inet_aton(interface)
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                # Binding the group keeps out other groups on its port. Windows refuses that, does
                # not need it, and wants the bind before the join.
                self._socket.bind(("" if sys.platform == "win32" else host, int(port)))
                self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            else:
                self._socket.bind((host, int(port)))
        except OSError as error:
            self._socket.close()
            raise OSError(error.errno, f"cannot receive on {address}: {error.strerror}") from None

    def read(self, timeout_s: float) -> list[Block]:
        blocks: list[Block] = []
        self._socket.settimeout(timeout_s)
        try:
            blocks += decode_blocks(self._socket.recv(1 << 16))[0]
            self._socket.setblocking(False)
            for _ in range(DATAGRAMS_PER_READ - 1):
                blocks += decode_blocks(self._socket.recv(1 << 16))[0]
        except (TimeoutError, BlockingIOError):
            pass
        return blocks

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()
