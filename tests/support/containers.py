"""Builds and runs the project's image: with Docker if it has an engine, or else with Podman.

Podman is used as on a machine that can pull no image. The base comes from debootstrap and the
wheels from pip, and the build itself has no network. That takes root.
"""

import ctypes
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from contextlib import contextmanager, nullcontext
from pathlib import Path

from tests.support.checkout import copy_checkout, run

IMAGE = "localhost/fixvenue:test"
NATS_IMAGE = "localhost/fixvenue-nats:test"

_COMPOSE_ENVIRONMENT = os.environ | {"VENUE_IMAGE": IMAGE, "NATS_IMAGE": NATS_IMAGE}
_CLONE_NEWNET = 0x40000000
_RUNTIME_PACKAGES = ["python3", "python3-venv", "ca-certificates"]
_BUILD_PACKAGES = [*_RUNTIME_PACKAGES, "gcc", "libc6-dev", "python3-dev"]


def available_engine():
    has_docker = (
        shutil.which("docker")
        and subprocess.run(["docker", "info"], capture_output=True).returncode == 0
    )
    return Docker() if has_docker else Podman()


class Docker:
    command = ("docker",)
    run_flags = ()

    def __call__(self, *arguments):
        return run(*self.command, *arguments)

    def build(self, folder):
        self("build", "--tag", IMAGE, copy_checkout(folder))

    def build_nats(self, folder):
        self("pull", "docker.io/library/nats:2")
        self("tag", "docker.io/library/nats:2", NATS_IMAGE)

    def compose(self, *arguments):
        return run("docker", "compose", *arguments, env=_COMPOSE_ENVIRONMENT)

    def network(self):
        return nullcontext()

    def start(self, *flags):
        return self("run", "--detach", *self.run_flags, *flags, IMAGE).strip()

    def inspect(self, name):
        return json.loads(self("inspect", name))[0]

    def logs(self, name):
        done = subprocess.run([*self.command, "logs", name], capture_output=True, text=True)
        return done.stdout + done.stderr

    def published(self, name, port):
        return int(self("port", name, f"{port}/tcp").split()[0].rpartition(":")[2])

    def passes_health_check(self, name):
        return self.inspect(name)["State"]["Health"]["Status"] == "healthy"


class Podman(Docker):
    command = ("podman", "--runtime", "runc")
    # Podman schedules health checks through systemd, and asks for limits that a sandbox may lack.
    run_flags = ("--no-healthcheck", "--ulimit=nofile=4096:4096", "--ulimit=nproc=4096:4096")

    def build(self, folder):
        base = self._debian("base", _RUNTIME_PACKAGES)
        builder = self._debian("builder", _BUILD_PACKAGES)
        context = copy_checkout(folder)
        python = self(
            *("run", "--rm", "--network=none", *self.run_flags, base, "python3", "-c"),
            "import platform; print(platform.python_version())",
        )
        _download_wheels(context, python.strip())
        self(
            *("build", "--format=docker", "--pull-never", "--network=none", "--tag", IMAGE),
            *(f"--build-arg=BASE_IMAGE={base}", f"--build-arg=BUILD_IMAGE={builder}"),
            *("--build-arg=PIP_NO_INDEX=1", context),
        )

    def build_nats(self, folder):
        """From this machine's own server."""
        shutil.copy(shutil.which("nats-server") or "/usr/sbin/nats-server", folder)
        base = self._debian("base", _RUNTIME_PACKAGES)
        recipe = f'FROM {base}\nCOPY nats-server /\nENTRYPOINT ["/nats-server"]\n'
        (folder / "Dockerfile").write_text(recipe)
        self("build", "--pull-never", "--network=none", "--tag", NATS_IMAGE, folder)

    def compose(self, *arguments):
        return run(
            *(sys.executable, "-m", "podman_compose", "--in-pod=false"),
            *(f"--podman-run-args={' '.join(self.run_flags)}", *arguments),
            env=_COMPOSE_ENVIRONMENT,
        )

    def network(self):
        """Keeps the bridge, the published ports and the multicast off the machine's network."""
        return own_network()

    def passes_health_check(self, name):
        """Runs the image's own check by hand."""
        _, *check = self.inspect(IMAGE)["Healthcheck"]["Test"]
        done = subprocess.run([*self.command, "exec", name, *check], capture_output=True)
        return done.returncode == 0

    def _debian(self, name, packages):
        """An image of this machine's own release, from its own mirror. It is made once."""
        targets = run("apt-get", "indextargets", "--format", "$(RELEASE) $(REPO_URI)")
        release, mirror = min(line.split() for line in targets.splitlines())
        image = f"localhost/fixvenue-{name}:{release}"
        if not self("images", "--quiet", image).strip():
            with tempfile.TemporaryDirectory() as folder:
                root, archive = Path(folder, "root"), Path(folder, "root.tar")
                include = f"--include={','.join(packages)}"
                run("debootstrap", "--variant=minbase", include, release, root, mirror)
                run("tar", "-cf", archive, "-C", root, "--exclude=./var/cache/apt/*", ".")
                self("import", archive, image)
        return image


def _download_wheels(context, python_version):
    project = tomllib.loads((context / "pyproject.toml").read_text())
    wheelhouse, pinned = context / "wheelhouse", ("--constraint", context / "constraints.txt")
    # It is pure Python, but is published only as source.
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", wheelhouse, *pinned, "nkeys")
    run(
        *(sys.executable, "-m", "pip", "download", "--dest", wheelhouse),
        *("--only-binary=:all:", "--python-version", python_version),
        *("--find-links", wheelhouse, *pinned),
        *project["build-system"]["requires"],
        *project["project"]["dependencies"],
        *project["project"]["optional-dependencies"]["cluster"],
    )


@contextmanager
def own_network():
    """Moves this thread, and all that it starts, to a network namespace with only a loopback."""
    libc = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open() as outer:
        assert libc.unshare(_CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())
        try:
            run("ip", "link", "set", "lo", "up")
            yield
        finally:
            assert libc.setns(outer.fileno(), _CLONE_NEWNET) == 0
