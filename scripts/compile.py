"""Compiles the checkout for this virtual environment, unless its source has a build already.

With --background it returns at once, and leaves an idle-priority process to do so.
"""

import fcntl
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from fixvenue_compiled import BUILDS, ROOT, build_of, sources

KEPT_BUILDS = 3  # a running venue may still import from an older one
LOG = BUILDS.with_suffix(".log")
LOCK = BUILDS.with_suffix(".lock")
SCRATCH = BUILDS.with_suffix(".scratch")


def main(in_background: bool) -> int:
    if os.environ.get("FIXVENUE_COMPILE") == "0":
        shutil.rmtree(BUILDS, ignore_errors=True)
        return 0
    if build_of(ROOT).exists():
        return 0
    if not has_compiler():
        print("There is no C compiler, so fixvenue runs as plain Python")
        return 0
    with LOCK.open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("fixvenue is still being compiled in the background", flush=True)
            if in_background:
                return 0
            fcntl.flock(lock, fcntl.LOCK_EX)
        if in_background:
            print(f"Compiling in the background, for the next start. See {LOG}", flush=True)
            if os.fork():  # the child keeps the lock
                return 0
            detach()
        return 0 if build_of(ROOT).exists() else compile_a_copy()


def has_compiler() -> bool:
    command = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    return shutil.which(command.split()[0]) is not None


def detach() -> None:
    """Ctrl-C is for the venue, and whoever reads its output must not have to wait for us."""
    os.setsid()
    os.nice(19)
    with Path(os.devnull).open() as nothing, LOG.open("w") as log:
        for number, stream in enumerate((nothing, log, log)):
            os.dup2(stream.fileno(), number)


def compile_a_copy() -> int:
    """A copy cannot be edited meanwhile, and the build gets its name only once it is whole."""
    print("Compiling fixvenue: a minute or two", flush=True)
    shutil.rmtree(SCRATCH, ignore_errors=True)
    copy, installed = SCRATCH / "source", SCRATCH / "installed"
    try:
        for path in [ROOT / "pyproject.toml", *sources(ROOT)]:
            (copy / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy / path.relative_to(ROOT))
        build = build_of(copy)
        pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet", "install"]
        options = ["--no-deps", "--no-compile", "--no-cache-dir", "--target", str(installed)]
        if code := subprocess.call([*pip, *options, str(copy)]):
            return code
        if not any(installed.rglob("*.so")):
            print("The C compiler failed (`pip wheel -v .` says why): running as plain Python")
            return 0
        BUILDS.mkdir(exist_ok=True)
        for old in sorted(BUILDS.iterdir(), key=os.path.getmtime, reverse=True)[KEPT_BUILDS - 1 :]:
            old.rename(SCRATCH / old.name)
        if not build.exists():
            installed.rename(build)
        print("Compiled")
        return 0
    finally:
        shutil.rmtree(SCRATCH, ignore_errors=True)


if __name__ == "__main__":
    sys.exit(main("--background" in sys.argv))
