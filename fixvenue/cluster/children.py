"""`serve --units N` on one machine: starts NATS and the units, and starts again any that dies."""

import asyncio
import json
import logging
import os
import pickle
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Final

from pydantic import SecretStr

from fixvenue.cluster.unit import own_ports, with_cluster
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings

_POLL_S: Final = 0.01
_WATCH_S: Final = 0.2
_RESTART_AFTER_S: Final = 1  # since it last started, so that one that cannot start does not spin
_START_LIMIT_S: Final = 20
_STOP_LIMIT_S: Final = 5

# The shell becomes the child, and leaves a watcher on a pipe from this process. However this
# process ends the pipe closes, and the watcher then kills the child and removes the folder ($0).
# A line on the pipe tells it that the child has already gone.
_TIED: Final = (
    'exec 3<&0; (read -r _ <&3 || { kill -9 $$; rm -rf "$0"; }) >/dev/null 2>&1 & '
    'exec "$@" 3<&- </dev/null'
)

log = logging.getLogger(__name__)


class Child:
    def __init__(self, name: str, command: Callable[[], list[str]], folder: Path) -> None:
        self.name = name
        self._command = command
        self._folder = folder
        self.start()

    def start(self) -> None:
        self.started_s = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches only the gateway, which needs the rest.
        self.process = subprocess.Popen(
            ["/bin/sh", "-c", _TIED, str(self._folder), *self._command()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            # A unit must run this very fixvenue, however this process came to find it.
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )

    def has_ended(self) -> bool:
        if self.process.poll() is None:
            return False
        if self.process.stdin is not None and not self.process.stdin.closed:
            with suppress(OSError), self.process.stdin as pipe:
                pipe.write(b"\n")
        return True


class Children:
    def __init__(self, settings: Settings) -> None:
        program = shutil.which("nats-server") or shutil.which("nats-server", path="/usr/sbin")
        if sys.platform == "win32":
            raise UserError("on Windows, start nats-server and each `fixvenue unit` yourself")
        if program is None:
            raise UserError(
                "--units needs nats-server on PATH: apt install nats-server, brew install "
                "nats-server, or see https://nats.io/download. Or give --nats URL"
            )
        self._settings = settings
        self._program = program
        self._folder = Path(tempfile.mkdtemp(prefix="fixvenue-"))
        self._token = secrets.token_hex(16)  # keeps the machine's other users out
        self._port = -1  # any
        self._ports: Mapping[str, int] = {}
        self._children: list[Child] = []
        self._watcher: asyncio.Task[None] | None = None

    async def start(self) -> Settings:
        """Gives the settings with the server's URL."""
        self._children.append(Child("nats-server", self._server_command, self._folder))
        deadline_s = time.monotonic() + _START_LIMIT_S
        while (port := self._listening_port()) is None:
            self.check()
            if time.monotonic() > deadline_s:
                raise UserError(f"nats-server did not start in {_START_LIMIT_S} s")
            await asyncio.sleep(_POLL_S)
        self._port = port
        url = SecretStr(f"nats://{self._token}@127.0.0.1:{port}")
        self._settings = with_cluster(self._settings, nats=url, gateway=1)
        for number in range(1, (self._settings.cluster.units or 0) + 1):
            self._children.append(Child(f"unit {number}", self._unit_command(number), self._folder))
        return self._settings

    def check(self) -> None:
        """While the venue starts. A unit has said why, on the same standard error."""
        for child in self._children:
            if child.has_ended():
                said = self._folder / "nats.log"
                has_log = child is self._children[0] and said.exists()
                last_line = said.read_text().splitlines()[-1:] if has_log else []
                raise UserError(": ".join([f"{child.name} could not start", *last_line]))

    def keep_running(self, ports: Mapping[str, int]) -> None:
        """A unit that starts again takes the same ports."""
        self._ports = ports
        self._watcher = asyncio.create_task(self._watch())

    async def close(self) -> None:
        if self._watcher is not None:
            self._watcher.cancel()
        for group in (self._children[1:], self._children[:1]):
            for child in group:
                child.process.terminate()
            deadline_s = time.monotonic() + _STOP_LIMIT_S
            while [child for child in group if not child.has_ended()]:
                for child in group if time.monotonic() > deadline_s else ():
                    child.process.kill()
                await asyncio.sleep(_POLL_S)
        shutil.rmtree(self._folder, ignore_errors=True)

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(_WATCH_S)
            for child in self._children:
                if child.has_ended() and time.monotonic() > child.started_s + _RESTART_AFTER_S:
                    code = child.process.returncode
                    log.warning("%s ended with code %d; starting it again", child.name, code)
                    child.start()

    def _server_command(self) -> list[str]:
        folder = self._folder
        config = {
            "host": "127.0.0.1",
            "port": self._port,
            "ports_file_dir": str(folder),
            "log_file": str(folder / "nats.log"),
            "authorization": {"token": self._token},
            "jetstream": {"store_dir": str(folder)},
        }
        (folder / "nats.conf").write_text(json.dumps(config, indent=1, ensure_ascii=False))
        return [self._program, "--config", str(folder / "nats.conf")]

    def _listening_port(self) -> int | None:
        for file in self._folder.glob("*.ports"):
            with suppress(ValueError):  # it is half written
                return int(json.loads(file.read_text())["nats"][0].rpartition(":")[2])
        return None

    def _unit_command(self, number: int) -> Callable[[], list[str]]:
        def command() -> list[str]:
            settings, suffix = own_ports(self._settings, number), f"_{number}" * (number > 1)
            if "gap" + suffix in self._ports:
                keys = {"tcp_port": "feed_tcp", "gap_port": "gap", "spin_port": "spin"}
                ports = {key: self._ports[name + suffix] for key, name in keys.items()}
                feed = settings.feed.model_copy(update=ports)
                settings = settings.model_copy(update={"feed": feed, "ephemeral_ports": False})
            file = self._folder / f"unit-{number}.settings"
            file.write_bytes(pickle.dumps(settings.model_copy(update={"ready_file": None})))
            return [sys.executable, "-P", "-m", "fixvenue.server.unit", str(number), str(file)]

        return command
