"""Starts what is measured, and reads what its process uses. Linux only."""

import gzip
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fixvenue import LocalVenue

PEER_ARCHIVE = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch/.libs/ordermatch.gz")
_PEER_START_LIMIT_S = 10
_ISOLATED = "BENCHMARK_HAS_OWN_NETWORK"


def enter_own_network() -> None:
    """Runs this program again with loopback alone, since the peer listens on every interface."""
    if os.environ.get(_ISOLATED):
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        return
    unshare = ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else [])]
    os.execvpe("unshare", [*unshare, sys.executable, *sys.argv], os.environ | {_ISOLATED: "1"})


@contextmanager
def peer(sender: str) -> Iterator[int]:
    """QuickFIX's `ordermatch` at its best: no dictionary and no log. Gives its port."""
    with tempfile.TemporaryDirectory() as folder:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        keys = {
            "ConnectionType": "acceptor",
            "BeginString": "FIX.4.2",
            "SenderCompID": "BATS",
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "FileStorePath": folder,
            "SocketAcceptPort": port,
            "SocketNodelay": "Y",
            "UseDataDictionary": "N",
            **{f"ScreenLogShow{what}": "N" for what in ("Incoming", "Outgoing", "Events")},
        }
        lines = ["[DEFAULT]", *(f"{key}={value}" for key, value in keys.items())]
        program, settings = Path(folder, "ordermatch"), Path(folder, "ordermatch.cfg")
        settings.write_text("\n".join([*lines, "[SESSION]", f"TargetCompID={sender}", ""]))
        program.write_bytes(gzip.decompress(PEER_ARCHIVE.read_bytes()))
        program.chmod(0o700)
        # It reads commands from its input, and spins if that is closed.
        command = [program, settings]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
            try:
                _await_listener(port)
                yield port
            finally:
                process.kill()


@contextmanager
def venue(
    symbols: Sequence[str] = (),
    *,
    durable: bool = False,
    market: str = "manual",
    profile: str = "bzx",
    terms: str = "",
) -> Iterator[LocalVenue]:
    """A venue with its feed on, that also lists `symbols`, each with these TOML `terms`."""
    settings = "".join(f'[[symbols]]\nsymbol = "{symbol}"\n{terms}\n' for symbol in symbols)
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--data-dir", folder] if durable else []
        with LocalVenue(
            *flags, profile=profile, market=market, settings=settings or None
        ) as running:
            yield running


def resident_bytes(running: LocalVenue) -> int:
    pages = Path(f"/proc/{running.process.pid}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


def cpu_s(running: LocalVenue) -> float:
    after_name = Path(f"/proc/{running.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(after_name[11]) + int(after_name[12])) / os.sysconf("SC_CLK_TCK")


def _await_listener(port: int) -> None:
    deadline_s = time.monotonic() + _PEER_START_LIMIT_S
    while True:
        try:
            socket.create_connection(("127.0.0.1", port)).close()
        except ConnectionRefusedError:
            if time.monotonic() > deadline_s:
                raise
            time.sleep(0.02)
        else:
            return
