"""Runs `fixvenue` as a child process that is blind to the caller's own packages."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Final

# `-I` keeps the working folder and PYTHONPATH, where the caller may have a `gateway` or `config`
# package, off the path. Our folder goes first; our libraries' goes last, for a --user install.
# The child stops when its input closes, so it cannot outlive a caller that was killed.
_BOOTSTRAP: Final = """
import os, signal, sys, threading
sys.path.insert(0, sys.argv.pop(1))
sys.path.append(sys.argv.pop(1))
threading.Thread(
    target=lambda: (os.read(0, 1), os.kill(os.getpid(), signal.SIGTERM)), daemon=True
).start()
from fixvenue.cli import main
main()
"""


def isolated_command(*arguments: str) -> list[str]:
    """The command line for `fixvenue ARGUMENTS`. Give the child a pipe as its standard input."""
    folders = [_folder_of("fixvenue"), _folder_of("pydantic")]
    return [sys.executable, "-I", "-c", _BOOTSTRAP, *folders, *arguments]


def environment_without_settings() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith("FIXVENUE_")}


def _folder_of(package: str) -> str:
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return str(Path(spec.origin).parent.parent)
