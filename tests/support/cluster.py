"""NATS, units and gateways as processes, as on machines of their own."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack

from fixvenue import Control, FixClient
from fixvenue.testing.process import environment_without_settings, isolated_command

ON_UNIT = {1: "ZVZZT", 2: "ZWZZT"}  # of two
LIMIT_S = 60


def eventually(look, limit_s=LIMIT_S):
    """For what only another process's timer brings about."""
    deadline_s = time.monotonic() + limit_s
    while not (found := look()):
        assert time.monotonic() < deadline_s, "it did not come about"
        time.sleep(0.02)
    return found


class Process:
    def __init__(self, folder, name, command):
        self.name, self.command = name, [*map(str, command)]
        self._log, self.ready_file = folder / f"{name}.log", folder / f"{name}.json"
        self.start()

    def start(self):
        self.ready_file.unlink(missing_ok=True)
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=environment_without_settings(),
            )

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    def stop(self):
        self.process.terminate()
        return self.exit_code()

    def exit_code(self):
        return self.process.wait(LIMIT_S)

    def log(self):
        return self._log.read_text()

    def says(self, words):
        def look():
            running = self.process.poll() is None
            assert words in self.log() or running, self.log()
            return words in self.log()

        return eventually(look)

    def ports(self):
        eventually(lambda: self.ready_file.exists() or self.process.poll() is not None)
        assert self.ready_file.exists(), self.log()
        return json.loads(self.ready_file.read_text())


class Cluster(ExitStack):
    """All on loopback, unless `place` is overridden."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.processes = folder, {}
        self.feed = self.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.feed.bind((self.place("tester")[0], 0))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.nats_port = probe.getsockname()[1]
        self.url = f"nats://{self.place('nats')[0]}:{self.nats_port}"

    def place(self, name):
        """Its address, and what goes before its command."""
        return "127.0.0.1", []

    def run(self, name, *command):
        process = Process(self.folder, name, [*self.place(name)[1], *command])
        self.processes[name] = process
        self.callback(process.kill)
        return process

    def nats(self, *flags, jetstream=True):
        program = shutil.which("nats-server") or "/usr/sbin/nats-server"
        flags += ("--addr", self.place("nats")[0], "--port", self.nats_port)
        flags += ("--jetstream", "--store_dir", self.folder) * jetstream
        server = self.run("nats", program, *flags)
        server.says("Server is ready")
        return server

    def fixvenue(self, name, *arguments):
        return self.run(name, *isolated_command(*map(str, arguments)))

    def member(self, name, *arguments):
        """Flags that come later beat these."""
        command, *flags = arguments
        return self.fixvenue(
            name, command, "--nats", self.url, "--units", 2, "--market", "manual",
            "--host", self.place(name)[0], "--ephemeral-ports",
            "--feed", "{}:{}".format(*self.feed.getsockname()),
            "--ready-file", self.folder / f"{name}.json", *flags,
        )  # fmt: skip

    def start_all(self, *flags):
        self.nats()
        for number in (1, 2):
            self.member(f"unit-{number}", "unit", "--index", number, *flags)
        for name in ("east", "west"):
            self.member(name, "serve", *flags)
        self.await_all()

    def await_all(self):
        for name in ("east", "west"):
            eventually(lambda name=name: self.present(name) == 4)

    def present(self, name):
        listed = self.control(name).request("GET", "/api/processes")["processes"]
        return sum(each["present"] for each in listed)

    def control(self, name):
        return Control(f"http://{self.place(name)[0]}:{self.processes[name].ports()['http']}")

    def connect(self, name, sender, **options):
        port = self.processes[name].ports()["fix"]
        client = FixClient(self.place(name)[0], port, sender, timeout_s=LIMIT_S, **options)
        client.logon()
        return client

    def logs(self):
        return "\n".join(f"--- {name}\n{each.log()}" for name, each in self.processes.items())
