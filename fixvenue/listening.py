"""Opens listening sockets, and says what to change when it cannot."""

import errno
import os
import socket

from fixvenue.errors import UserError

BACKLOG = 1024  # connections that the kernel holds until they are accepted


def listen(host: str, port: int, what: str, setting: str) -> socket.socket:
    """A non-blocking TCP listener. `what` is its name, `setting` the way to choose its port."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    except (socket.gaierror, UnicodeError):
        raise UserError(f"cannot listen on {host!r}: no such address. Change --host.") from None
    # A name such as localhost has an address of each family, and most clients try IPv4.
    family, kind, protocol, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    listener = socket.socket(family, kind, protocol)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen(BACKLOG)
    except OSError as error:
        listener.close()
        where = f"cannot listen for {what} on {endpoint(host, port)}"
        raise UserError(f"{where}: {_advice(error, setting)}") from None
    listener.setblocking(False)
    return listener


def endpoint(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _advice(error: OSError, setting: str) -> str:
    if error.errno == errno.EADDRINUSE:
        return (
            "the port is in use. If another venue is running, stop it: this command starts its "
            f"own. Or choose another port with {setting}, or pass --ephemeral-ports."
        )
    if error.errno == errno.EADDRNOTAVAIL:
        return "this machine has no such address. Change --host."
    return f"{error.strerror}. Choose another port with {setting}."
