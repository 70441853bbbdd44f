"""The examples and the commands in the manual, pointed at a local venue."""

import ast
import re
import shlex
import subprocess
from types import SimpleNamespace

import pytest
import yaml

from fixvenue.settings.loading import load_settings
from tests.support.checkout import ROOT
from tests.support.commands import fixvenue


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def run_shell(script, venue):
    script = re.sub(r"http://[\w.]+:8080", venue.url, script)
    checked = f'curl() {{ command curl --fail-with-body --silent --noproxy "*" "$@"; }}\n{script}'
    checked = checked.replace("curl --fail ", "curl ")
    return subprocess.check_output(["bash", "-ec", checked], text=True)


def github_job(file):
    job = file["jobs"]["test"]
    return job["services"]["fixvenue"]["env"], [step.get("run", "") for step in job["steps"]]


def gitlab_job(file):
    job = file["order-entry"]
    return job["services"][0]["variables"], job["script"]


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


def test_the_api_pages_commands(venue):
    assert '"bid":"10.00"' in run_shell(blocks("api.md", "sh")[0], venue)


def test_the_python_pages_tests(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    pytester.makeini(*blocks("python.md", "ini"))
    pytester.makepyfile("\n".join(blocks("python.md", "python")))
    pytester.runpytest_subprocess("-p", "fixvenue.testing.plugin").assert_outcomes(passed=2)


def test_the_send_pages_orders(venue):
    venue.quote("ZVZZT", "10.00", "10.02")
    *orders, _cancel = blocks("send.md", "sh")[0].splitlines()
    for line in orders:
        code, out, err = fixvenue(*shlex.split(line)[1:], "--url", venue.url, "--wait", 0)
        assert (code, out[:8], err) == (0, "Accepted", ""), line
    assert len(venue.orders()) == len(orders) > 0
