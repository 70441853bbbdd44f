"""The examples, pointed at a local venue."""

import ast
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from fixvenue.settings.loading import load_settings
from tests.support.checkout import ROOT

QUICKFIX_LOGON = """
import os, sys, threading, quickfix
logged_on = threading.Event()
class Application(quickfix.Application):
    onCreate = onLogout = toAdmin = fromAdmin = toApp = fromApp = lambda *_: None
    onLogon = lambda *_: logged_on.set()
settings = quickfix.SessionSettings(sys.argv[1])
parts = Application(), quickfix.FileStoreFactory(settings), settings
initiator = quickfix.SocketInitiator(*parts)
initiator.start()
os._exit(0 if logged_on.wait(10) else 1)
"""


def run_shell(script, venue):
    script = re.sub(r"http://[\w.]+:8080", venue.url, script)
    curl = 'curl() { command curl --fail-with-body --silent --noproxy "*" "$@"; }'
    return subprocess.check_output(["bash", "-ec", f"{curl}\n{script}"], text=True)


def github_job(file):
    job = file["jobs"]["test"]
    return job["services"]["fixvenue"]["env"], [step.get("run", "") for step in job["steps"]]


def gitlab_job(file):
    job = file["order-entry"]
    return job["services"][0]["variables"], job["script"]


@pytest.mark.container  # it needs curl
@pytest.mark.parametrize(
    ("name", "read"), [("github-actions.yml", github_job), ("gitlab-ci.yml", gitlab_job)]
)
def test_a_ci_jobs_variables_and_calls(venue, name, read):
    variables, commands = read(yaml.safe_load((ROOT / "examples" / name).read_text()))
    assert load_settings(environ=variables).market.mode == "manual"
    run_shell("\n".join(line for line in commands if line.startswith("curl")), venue)
    assert str(venue.symbol("ZVZZT").nbbo.ask) == "10.02"


def test_the_body_of_the_testcontainers_example(venue):
    module = ast.parse((ROOT / "examples" / "test_with_testcontainers.py").read_text())
    module.body = [part for part in module.body if "testcontainers." not in ast.unparse(part)]
    names = {}
    exec(compile(module, "example", "exec"), names)
    ports = {9878: venue.fix_port, 8080: venue.ports["http"]}
    names["test_a_marketable_order_fills"](
        SimpleNamespace(get_container_host_ip=lambda: "127.0.0.1", get_exposed_port=ports.get)
    )
    assert [order.filled for order in venue.orders()] == [100]


def test_quickfix_logs_on_with_the_example_settings(venue, tmp_path):
    text = (ROOT / "examples" / "quickfix.cfg").read_text()
    (tmp_path / "quickfix.cfg").write_text(text.replace("=9878", f"={venue.fix_port}"))
    (tmp_path / "FIX42.xml").symlink_to(
        Path(sysconfig.get_path("data"), "share/quickfix/FIX42.xml")
    )
    subprocess.run([sys.executable, "-c", QUICKFIX_LOGON, "quickfix.cfg"], cwd=tmp_path, check=True)
    assert [session.comp_id for session in venue.sessions()] == ["BROKER1"]
