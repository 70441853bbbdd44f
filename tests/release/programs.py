"""The release and the working tree as programs, reached only as their users reach them."""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from os import environ
from pathlib import Path

import pytest

from fixvenue import Control, FixClient, decode_pitch
from tests.support.checkout import ROOT, run

RELEASE = "96128d0"
HOME = ROOT / "build" / f"release-{RELEASE}"
ENVIRONMENT = {name: value for name, value in environ.items() if not name.startswith("FIXVENUE_")}


def install_release():
    """From this repository's history, as plain Python, with the libraries that it was tested on."""
    program, stamp = Program(HOME / "venv/bin/python", HOME / "source"), HOME / "installed"
    if stamp.exists():
        return program
    lookup = subprocess.run(["git", "cat-file", "-t", RELEASE], cwd=ROOT, capture_output=True)
    if lookup.returncode:
        pytest.exit(
            f"Release {RELEASE} is not in this checkout's git history, so nothing was compared. "
            "In a shallow clone, run `git fetch --unshallow`. "
            f"git said: {lookup.stderr.decode().strip()}",
            returncode=1,
        )
    shutil.rmtree(HOME, ignore_errors=True)
    program.source.mkdir(parents=True)
    run("git", "archive", "--output", HOME / "source.tar", RELEASE, cwd=ROOT)
    run("tar", "-xf", HOME / "source.tar", "-C", program.source)
    run(sys.executable, "-m", "venv", HOME / "venv")
    pins = dict.fromkeys(("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"), "constraints.txt")
    env = ENVIRONMENT | pins | {"FIXVENUE_COMPILE": "0"}
    run(program.python, "-m", "pip", "install", ".", "pytest", cwd=program.source, env=env)
    stamp.touch()
    return program


@dataclass(frozen=True)
class Program:
    python: Path
    source: Path

    def command(self, *arguments):
        return [self.python, "-I", "-m", "fixvenue", *map(str, arguments)]

    def run(self, *arguments):
        return run(*self.command(*arguments), env=ENVIRONMENT)

    @contextmanager
    def serve(self, *flags, command="serve"):
        with ExitStack() as stack:
            ready = Path(stack.enter_context(tempfile.TemporaryDirectory()), "ready.json")
            feed = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            feed.bind(("127.0.0.1", 0))
            ours = ["--ephemeral-ports", "--ready-file", ready]
            ours += ["--feed", f"127.0.0.1:{feed.getsockname()[1]}"]
            venue = stack.enter_context(self.start([command, *ours, *flags], ready))
            venue.feed = feed
            yield venue

    @contextmanager
    def start(self, arguments, ready, variables=(), token=None):
        """On leaving, it is killed as by `kill -9`."""
        log, env = ready.with_suffix(".log"), ENVIRONMENT | dict(variables)
        ready.unlink(missing_ok=True)
        with log.open("w") as out:
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": out}
            process = subprocess.Popen(self.command(*arguments), env=env, **streams)
        with ExitStack() as stack:
            stack.callback(process.wait)
            stack.callback(process.kill)
            deadline = time.monotonic() + 60
            while not ready.exists():
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.01)
            venue = Venue(process, json.loads(ready.read_text()), log, token)
            stack.callback(venue.drop_clients)
            stack.callback(process.wait)
            stack.callback(process.kill)
            yield venue


class Venue(Control):
    def __init__(self, process, ports, log, token):
        super().__init__(f"http://127.0.0.1:{ports['http']}", token)
        self.process, self.ports, self.log = process, ports, log
        self.feed = None
        self._clients = []

    def client(self, sender, version="FIX.4.2"):
        info = self.info()
        options = {"version": version, "dialect": info.dialect}
        self._clients.append(
            FixClient("127.0.0.1", self.ports["fix"], sender, info.comp_id, **options)
        )
        return self._clients[-1]

    def drop_clients(self):
        while self._clients:
            self._clients.pop().disconnect()

    def feed_messages(self):
        """Those that have arrived since the last call."""
        messages = []
        with suppress(BlockingIOError):
            while True:
                messages += decode_pitch(self.feed.recv(1 << 16, socket.MSG_DONTWAIT))
        return messages
