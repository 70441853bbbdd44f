"""A reader's terminal: shell commands in a scratch folder, and at most one venue beside them."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from tests.support.checkout import ROOT, wait_until

LIMIT_S = 120


class Terminal:
    """Its venue has the default ports and multicast group, so use it in a network namespace."""

    def __init__(self, folder):
        self.folder = folder
        self._venue = None
        self._assignments = []
        self._environment = {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "HOME": str(folder),
            "LANG": "C.UTF-8",
        }
        for name in ("config", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        # Otherwise curl exits 0 whatever the venue answers.
        (folder / ".curlrc").write_text("fail-with-body\nsilent\nshow-error\n")

    @property
    def is_serving(self):
        return self._venue is not None

    def run(self, line):
        """What the line printed. It must exit 0."""
        with self._job(line, "command.out") as (process, printed):
            assert process.wait(LIMIT_S) == 0, f"{line}\n{printed()}"
        if re.match(r"\w+=", line) and not printed():
            self._assignments.append(line)
        return printed()

    def follow(self, line, sign):
        """Runs a line that has no end, until it has printed `sign`."""
        with self._job(line, "command.out") as job:
            _await_output(line, sign, *job)

    def serve(self, line):
        self.stop_venue()
        with contextlib.ExitStack() as stack:
            job = stack.enter_context(self._job(f"exec env {line}", "venue.out"))
            _await_output(line, " is ready: ", *job)
            self._venue = (stack.pop_all(), *job)

    def stop_venue(self):
        if self._venue:
            (stack, process, printed), self._venue = self._venue, None
            with stack:
                process.terminate()
                assert process.wait(LIMIT_S) == 0, printed()
                assert "Traceback" not in printed(), printed()

    @contextlib.contextmanager
    def _job(self, line, output_name):
        output = self.folder / output_name
        with output.open("w") as file:
            process = subprocess.Popen(
                ["bash", "-eo", "pipefail", "-c", "\n".join([*self._assignments, line])],
                cwd=self.folder,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        try:
            yield process, output.read_text
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _await_output(line, sign, process, printed):
    wait_until(lambda: sign in printed() or process.poll() is not None, f"{sign!r} from {line}")
    assert process.poll() is None, f"{line}\n{printed()}"
