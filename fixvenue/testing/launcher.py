"""A venue of one's own: a child process on free loopback ports, with its control client."""

import json
import socket
import subprocess
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Final, Self

from fixvenue.client import Control, FixClient
from fixvenue.errors import UserError
from fixvenue.pitch.channels import widen_receive_buffer
from fixvenue.testing.process import environment_without_settings, isolated_command

HOST: Final = "127.0.0.1"
STOP_LIMIT_S: Final = 10  # between SIGTERM and SIGKILL
FEED_BUFFER_BYTES: Final = 1 << 22  # asked of the kernel, which may allow less


class LaunchError(UserError):
    """The venue did not start. The message holds what it printed."""


class LocalVenue(Control):
    """Starts `fixvenue serve` with these flags and waits until it is ready.

    `settings` is the text of a TOML file. The caller's FIXVENUE_* variables are not passed on.
    """

    def __init__(
        self,
        *flags: str | Path,
        profile: str | None = None,
        rules: int | None = None,
        market: str | None = "manual",
        settings: str | None = None,
        token: str | None = None,
        env: Mapping[str, str] | None = None,
        timeout_s: float = 30,
    ) -> None:
        self._clients: list[FixClient] = []
        self._cleanup = ExitStack()
        self._last_log = ""
        self._folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()))
        self._log = self._cleanup.enter_context((self._folder / "log").open("a+b"))
        self.feed_socket, self.gap_socket = map(self._cleanup.enter_context, _feed_sockets())
        arguments = [
            "serve",
            "--host",
            HOST,
            "--ephemeral-ports",
            "--ready-file",
            str(self._ready_file),
        ]
        arguments += ["--feed", f"{HOST}:{self.feed_socket.getsockname()[1]}"]
        arguments += ["--venue", profile] if profile else []
        arguments += ["--rules", str(rules)] if rules else []
        arguments += ["--market", market] if market else []
        if settings is not None:
            (self._folder / "settings.toml").write_text(settings, "utf-8")
            arguments += ["--config", str(self._folder / "settings.toml")]
        self._command = isolated_command(*arguments, *map(str, flags))
        self._env = {**environment_without_settings(), "FIXVENUE_TOKEN": token or "", **(env or {})}
        super().__init__(token=token, timeout_s=timeout_s)
        try:
            self.start()
        except BaseException:
            self._cleanup.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def fix_port(self) -> int:
        return self.ports["fix"]

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def connect(self, sender: str = "BROKER1", *, logon: bool = True, **options: Any) -> FixClient:
        """A FIX client for this venue, in its dialect. `options` are those of FixClient."""
        options = {"target": self.comp_id, "dialect": self._dialect, **options}
        client = FixClient(HOST, self.fix_port, sender, **options)
        self._clients.append(client)
        if logon:
            client.logon()
        return client

    def datagrams(self) -> list[bytes]:
        """The feed's datagrams since the last call or reset."""
        if self.running:
            self.healthy()  # the feed leaves just after the FIX reports, but before this answer
        return _waiting_datagrams(self.feed_socket)

    def log(self) -> str:
        """What the venue has printed since it started or was reset."""
        if self._log.closed:
            return self._last_log
        return (self._folder / "log").read_text("utf-8", "replace")

    def reset(self) -> None:
        self._drop_clients()
        for feed in (self.feed_socket, self.gap_socket):
            _waiting_datagrams(feed)
        self._log.truncate(0)
        super().reset()

    def start(self) -> None:
        """Starts it again after `stop` or `kill`, with the same flags and on new ports."""
        self._ready_file.unlink(missing_ok=True)
        self.process = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, stdout=self._log, stderr=self._log, env=self._env
        )
        try:
            self.ports = self._await_ports()
            self.url = f"http://{HOST}:{self.ports['http']}"
            info = self.info()
            self._note_restart()
        except BaseException:
            self.kill()
            raise
        self.comp_id, self._dialect = info.comp_id, info.dialect

    def stop(self) -> int:
        """Stops it as SIGTERM does, and gives its exit code."""
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(STOP_LIMIT_S)
        self.kill()
        return self.process.returncode

    def kill(self) -> None:
        """Stops it as a crash would."""
        self.process.kill()
        self.process.wait()
        assert self.process.stdin is not None
        self.process.stdin.close()

    def close(self) -> None:
        self._drop_clients()
        self.stop()
        self._last_log = self.log()
        self._cleanup.close()

    @property
    def _ready_file(self) -> Path:
        return self._folder / "ready.json"

    def _await_ports(self) -> dict[str, int]:
        deadline_s = time.monotonic() + self.timeout_s
        while not self._ready_file.exists():
            if not self.running:
                raise LaunchError(f"the venue exited {self.process.returncode}:\n{self.log()}")
            if time.monotonic() > deadline_s:
                raise LaunchError(f"the venue was not ready in {self.timeout_s:g} s:\n{self.log()}")
            time.sleep(0.01)
        ports: dict[str, int] = json.loads(self._ready_file.read_text())
        return ports

    def _drop_clients(self) -> None:
        while self._clients:
            self._clients.pop().disconnect()


def _feed_sockets() -> tuple[socket.socket, socket.socket]:
    """Two ports side by side, since gap requests are answered one port above the feed."""
    while True:
        feed, gap = socket.socket(type=socket.SOCK_DGRAM), socket.socket(type=socket.SOCK_DGRAM)
        widen_receive_buffer(feed, FEED_BUFFER_BYTES)
        feed.bind((HOST, 0))
        try:
            gap.bind((HOST, feed.getsockname()[1] + 1))
        except (OSError, OverflowError):
            feed.close()
            gap.close()
        else:
            return feed, gap


def _waiting_datagrams(source: socket.socket) -> list[bytes]:
    datagrams = []
    timeout_s = source.gettimeout()
    source.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            datagrams.append(source.recv(1 << 16))
    source.settimeout(timeout_s)
    return datagrams
