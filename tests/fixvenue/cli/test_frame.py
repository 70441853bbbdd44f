import subprocess
import sys

import pytest

import fixvenue as package
from fixvenue.settings.loading import load_settings
from tests.support.commands import commands, fixvenue


@pytest.mark.parametrize("words", [words for words, _ in commands()], ids=" ".join)
def test_every_commands_help_has_an_example(words):
    code, out, _ = fixvenue(*words, "--help")
    assert code == 0
    assert " ".join(["fixvenue", *words]) in out.partition("Example")[2]


def test_the_version():
    assert fixvenue("--version") == (0, f"fixvenue {package.__version__}\n", "")


def test_no_variable_that_a_command_reads_stops_serve():
    variables = {option.envvar for _, command in commands() for option in command.params}
    environ = dict.fromkeys(variables - {None}, "key")
    assert "FIXVENUE_URL" in environ
    assert load_settings(environ=environ).http.token == "key"


def test_a_mistake_is_one_line_and_exit_2():
    problem = "fixvenue: --venue: must be 'bzx', 'byx' or 'options', not 'nyse'\n"
    assert fixvenue("serve", "--venue", "nyse") == (2, "", problem)


def test_text_that_the_terminal_cannot_show_is_escaped(tmp_path, monkeypatch):
    (tmp_path / "case.yaml").write_text("name: Zoë\nsteps: [client: logs-on]", "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "fixvenue", "certify", "--list", "--plan", tmp_path]
    assert rb"Zo\xeb" in subprocess.check_output(command)


def modules_after(code):
    listing = f"{code}; import sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", listing], text=True).split())


def test_the_public_names_do_not_load_the_venue():
    loaded = modules_after("from fixvenue import *")
    assert not {"fixvenue_exchange.listing", "fixvenue_gateway", "fixvenue_marketdata"} & loaded


def test_serve_loads_no_library_that_it_may_not_need():
    loaded = modules_after(
        "from fixvenue.cli import build_app; build_app('serve'); import fixvenue.server.serve; "
        "from fixvenue.discovery import public_modules; public_modules('fixvenue.api.routes')"
    )
    assert not {"rich", "yaml", "hdrh", "simplefix", "prometheus_client"} & loaded
