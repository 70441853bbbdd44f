"""Each way to install the project, on each Python, used from outside the checkout."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import fixvenue
from fixvenue.testing.process import environment_without_settings
from tests.support.checkout import ROOT, copy_checkout, run, wait_until

pytestmark = [pytest.mark.package, pytest.mark.timeout(2400)]  # a fixture compiles

COMPILED, PLAIN, NO_COMPILER = {}, {"FIXVENUE_COMPILE": "0"}, {"CC": "/no/compiler"}
# Compiling is slow, so it is done once on each Python.
WAYS = [
    ("3.11", "wheel", COMPILED),
    ("3.11", "sdist", NO_COMPILER),
    ("3.11", "git", PLAIN),
    ("3.13", "wheel", PLAIN),
    ("3.13", "sdist", COMPILED),
    ("3.13", "git", NO_COMPILER),
]
PINS = dict.fromkeys(("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"), str(ROOT / "constraints.txt"))

USERS_TEST = """
import re, subprocess, sys
from pathlib import Path

import config, gateway

def test_a_fill(venue):
    assert gateway.OWNER == config.OWNER == "the user"
    assert venue.info().compiled is {compiled}
    venue.quote("ZVZZT", "10.00", "10.02")
    broker = venue.connect()
    broker.order("buy", 100, "ZVZZT")
    assert broker.settle()[-1][31] == "10.02"
    assert "/api/reset" in venue.request("GET", "/docs")

def test_the_console(venue):
    files = re.findall(r'(?:src|href)="/?(console/.*?)"', venue.request("GET", "/"))
    assert files and all(venue.request("GET", "/" + name) for name in files)

def test_the_command_line(venue):
    command = [Path(sys.executable).with_name("fixvenue"), "send", "buy", "1", "ZVZZT"]
    said = subprocess.check_output([*command, "--limit", "9", "--url", venue.url], text=True)
    assert said.startswith("Accepted")
"""


def find_python(version):
    candidates = [shutil.which(f"python{version}")]
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates += pyenv.glob(f"versions/{version}.*/bin/python")
    for candidate in filter(None, candidates):
        with suppress(subprocess.CalledProcessError):  # such as a pyenv shim that is not selected
            subprocess.run([candidate, "-V"], capture_output=True, check=True)
            return candidate
    pytest.fail(f"these tests need Python {version}, on the PATH or in pyenv")


@pytest.fixture(scope="module")
def environments(tmp_path_factory):
    """A virtual environment for each Python, kept so that the libraries are installed once."""
    folders = {}
    for version in {version for version, _, _ in WAYS}:
        folders[version] = tmp_path_factory.mktemp(f"python{version}")
        run(find_python(version), "-m", "venv", folders[version])
    return folders


def distribution(form, python, folder, env):
    source = copy_checkout(folder / "source")
    if form == "git":
        git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com")
        for step in (["init"], ["add", "."], ["commit", "--message=The checkout"]):
            run(*git, *step)
        return f"git+{source.as_uri()}"
    if form == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source, env=env)
        return next(folder.glob("*.whl"))
    run(sys.executable, "-m", "build", "--sdist", "--outdir", folder, source, env=env | PLAIN)
    return next(folder.glob("*.tar.gz"))


@pytest.fixture(scope="module", params=WAYS, ids=lambda way: f"{way[1]}-{way[0]}")
def installed(request, environments, tmp_path_factory):
    version, form, build = request.param
    programs, folder = environments[version] / "bin", tmp_path_factory.mktemp(form)
    python, env = programs / "python", environment_without_settings() | PINS | build
    pip = (python, "-m", "pip", "--no-cache-dir")
    run(*pip, "install", distribution(form, python, folder, env), "pytest", env=env)
    shutil.rmtree(folder)
    yield programs, build is COMPILED
    run(*pip, "uninstall", "--yes", "fixvenue")


def test_the_version(installed, tmp_path):
    programs, _ = installed
    assert run(programs / "fixvenue", "--version", cwd=tmp_path).split()[1] == fixvenue.__version__


def test_every_file_of_the_packages_is_installed(installed):
    programs, _ = installed
    packages = ("exchange", "fixvenue", "gateway", "marketdata")
    (site,) = programs.parent.glob("lib/*/site-packages")
    files = run("git", "ls-files", *packages, cwd=ROOT).split()
    assert files
    names = [name[name.index("fixvenue") :] for name in files]
    assert [name for name in names if not (site / name).exists()] == []


def test_every_installed_name_begins_with_fixvenue(installed):
    programs, _ = installed
    (record,) = programs.parent.glob("lib/*/site-packages/fixvenue-*.dist-info/RECORD")
    names = {line.split(",")[0].split("/")[0] for line in record.read_text().splitlines()}
    assert {name for name in names if not name.startswith("fixvenue")} == {".."}  # the command


def test_the_built_in_scenarios(installed, tmp_path):
    programs, _ = installed
    run(programs / "fixvenue", "scenario", "run", "--builtin", "--junit=out.xml", cwd=tmp_path)
    assert (tmp_path / "out.xml").read_text().count("<testcase ") >= 30


def test_certification(installed, tmp_path):
    programs, _ = installed
    ready = tmp_path / "ready.json"
    command = [programs / "fixvenue", "certify", "--only=logon", "--timeout=30", "--report=out"]
    with socket.socket(type=socket.SOCK_DGRAM) as feed:
        feed.bind(("127.0.0.1", 0))
        command += ["--feed={}:{}".format(*feed.getsockname()), "--ephemeral-ports"]
        with subprocess.Popen([*command, "--ready-file", ready], cwd=tmp_path) as certify:
            wait_until(ready.exists, "the venue")
            with fixvenue.FixClient(port=json.loads(ready.read_text())["fix"]) as client:
                assert client.receive().type == "5"
    assert certify.returncode == 0
    assert "BROKER1" in (tmp_path / "out" / "report.html").read_text()


def test_the_fixture_in_a_project_with_packages_named_as_our_folders(installed, tmp_path):
    programs, compiled = installed
    (site,) = programs.parent.glob("lib/*/site-packages")
    own = [tmp_path / "config", *(site / name for name in ("gateway", "exchange", "marketdata"))]
    for package in own:
        package.mkdir()
        (package / "__init__.py").write_text('OWNER = "the user"')
    (tmp_path / "test_orders.py").write_text(USERS_TEST.format(compiled=compiled))
    env = {"PATH": os.defpath}
    try:
        assert "3 passed" in run(programs / "python", "-m", "pytest", cwd=tmp_path, env=env)
        scenarios = ["-m", "fixvenue", "scenario", "run", "--builtin"]
        assert "passed" in run(programs / "python", *scenarios, cwd=tmp_path, env=env)
    finally:
        for package in own:
            shutil.rmtree(package)
