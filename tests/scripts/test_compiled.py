"""Which build a checkout imports, with a stand-in for the compiler."""

import os
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from tests.support.checkout import ROOT, run, wait_until

PROGRAM = """
import sys
from importlib.util import find_spec
sys.path[:0] = ["scripts", "."]
import fixvenue_compiled
fixvenue_compiled.install()
def build(name): return "plain" if find_spec(name).origin.endswith(".py") else "compiled"
"""
# It stands in for pip and the compiler, and is half done for as long as the file `hold` is there.
PIP = f"""
import pathlib, sys, time
package = pathlib.Path(sys.argv[sys.argv.index("--target") + 1], "fixvenue")
package.mkdir(parents=True)
(package / "hot{EXTENSION_SUFFIXES[0]}").touch()
pathlib.Path("begun").touch()
while pathlib.Path("hold").exists():
    time.sleep(0.01)
(package / "warm{EXTENSION_SUFFIXES[0]}").touch()
"""


class Checkout:
    def __init__(self, root):
        self.root, self.python = root, root / ".venv/bin/python"
        shutil.copytree(ROOT / "scripts", root / "scripts")
        (root / "fixvenue").mkdir()
        for name in ("__init__", "hot", "warm", "cold"):
            (root / f"fixvenue/{name}.py").touch()
        for name in ("setup.py", "constraints.txt", "pyproject.toml"):
            (root / name).touch()
        (root / "pip.py").write_text(PIP)
        run(sys.executable, "-m", "venv", "--without-pip", root / ".venv")

    def compile(self, *flags, **variables):
        env = {"PATH": os.defpath, "CC": sys.executable} | variables
        return run(self.python, "scripts/compile.py", *flags, cwd=self.root, env=env, timeout=30)

    def builds(self, *modules):
        calls = ", ".join(f"build('fixvenue.{module}')" for module in modules)
        return run(self.python, "-c", f"{PROGRAM}print({calls})", cwd=self.root).split()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.mark.parametrize("edited", ["fixvenue/hot.py", "fixvenue/cold.py", "setup.py"])
def test_a_build_is_used_only_with_the_source_that_it_was_made_from(checkout, edited):
    checkout.compile()
    assert checkout.builds("hot", "cold") == ["compiled", "plain"]
    (checkout.root / edited).write_text("LIMIT = 2")
    assert checkout.builds("hot", "warm") == ["plain", "plain"]
    (checkout.root / edited).write_text("")
    assert checkout.builds("hot") == ["compiled"]


@pytest.mark.parametrize("edited_meanwhile", [False, True])
def test_a_background_compile_is_used_only_once_it_is_whole(checkout, edited_meanwhile):
    root = checkout.root
    (root / "hold").touch()
    try:
        checkout.compile("--background")
        wait_until((root / "begun").exists, "the compiler")
        assert "still being compiled" in checkout.compile("--background")
        assert checkout.builds("hot") == ["plain"]
        if edited_meanwhile:
            (root / "fixvenue/hot.py").write_text("LIMIT = 2")
    finally:
        (root / "hold").unlink()
    wait_until(lambda: "Compiled" in (root / ".venv/compiled.log").read_text(), "the build")
    assert checkout.builds("hot", "warm") == ["plain" if edited_meanwhile else "compiled"] * 2


def test_a_process_keeps_to_the_build_that_it_began_with(checkout):
    program = f"{PROGRAM}print(build('fixvenue.hot')); input(); print(build('fixvenue.warm'))"
    command = [checkout.python, "-u", "-c", program]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=checkout.root, text=True, **pipes) as process:
        assert process.stdout.readline() == "plain\n"
        checkout.compile()
        assert process.communicate("\n")[0] == "plain\n"
    assert checkout.builds("warm") == ["compiled"]


def test_with_no_compiler_or_when_asked_it_is_plain(checkout):
    assert "no C compiler" in checkout.compile(CC="/no/compiler")
    checkout.compile()
    checkout.compile(FIXVENUE_COMPILE="0")
    assert checkout.builds("hot") == ["plain"]


def test_only_the_latest_builds_are_kept(checkout):
    for number in range(5):
        (checkout.root / "fixvenue/hot.py").write_text(f"LIMIT = {number}")
        checkout.compile()
    assert len(list(checkout.root.glob(".venv/compiled/*"))) == 3
    assert checkout.builds("hot") == ["compiled"]
