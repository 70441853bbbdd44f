"""`fixvenue certify` as a process, on loopback."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager

from fixvenue import Control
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
