"""`fixvenue certify` as a process, on loopback."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

from fixvenue import Control, FixClient, FixError
from fixvenue.testing.process import environment_without_settings, isolated_command

LIMIT_S = 120


class Certification(Control):
    def __init__(self, folder, process):
        self.folder, self.process = folder, process
        deadline_s = time.monotonic() + LIMIT_S
        while not (folder / "ready.json").exists():
            assert process.poll() is None and time.monotonic() < deadline_s, self.output()
            time.sleep(0.01)
        self.ports = json.loads((folder / "ready.json").read_text())
        super().__init__(f"http://127.0.0.1:{self.ports['http']}")

    def output(self):
        return (self.folder / "output").read_text()

    def exit_code(self):
        return self.process.wait(LIMIT_S)

    def cases(self):
        report = json.loads((self.folder / "report.json").read_text())
        return {case["name"]: case for case in report["cases"]}


@contextmanager
def certifying(folder, *flags):
    (folder / "ready.json").unlink(missing_ok=True)
    with socket.socket(type=socket.SOCK_DGRAM) as feed, (folder / "output").open("w") as output:
        feed.bind(("127.0.0.1", 0))
        command = ["certify", "--ephemeral-ports", "--feed", f"127.0.0.1:{feed.getsockname()[1]}"]
        command += ["--ready-file", folder / "ready.json", "--report", folder]
        command += ["--timeout", LIMIT_S, *flags]
        with subprocess.Popen(
            isolated_command(*map(str, command)),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=environment_without_settings(),
        ) as process:
            try:
                yield Certification(folder, process)
            finally:
                process.kill()


class Driver:
    """A client with no thread: it answers the venue only while it looks for the next step."""

    def __init__(self, run, **options):
        self.run, self.number = run, 0
        self.client = FixClient(port=run.ports["fix"], **options)
        assert self.next_step(listen=False)["action"] == "log-on"
        self.client.logon()

    def rejoin(self, run):
        """With the same sequence numbers, as an engine that has stored them."""
        before, self.client = self.client, FixClient(port=run.ports["fix"])
        self.client.next_in, self.client.next_out = before.next_in, before.next_out
        self.run, self.number = run, 0
        assert self.next_step(listen=False)["action"] == "log-on"
        self.client.logon(reset=False)

    def next_step(self, listen=True):
        while True:
            if listen:
                with suppress(TimeoutError):
                    self.client.receive(0.01)
            progress = self.run.request("GET", f"/api/certification?after={self.number}&wait_s=0")
            if progress["step"] and progress["step"]["number"] > self.number:
                self.number = progress["step"]["number"]
                return progress["step"]

    def post(self, what, **body):
        self.run.request("POST", f"/api/certification/{what}", {"step": self.number, **body})

    def listen_to_the_end(self):
        with suppress(FixError):
            while self.client.receive().type != "5":
                pass
        self.client.disconnect()
