"""Serving the console."""

import http.client
import re
from contextlib import closing
from pathlib import Path
from urllib.parse import urljoin

import pytest

import fixvenue.console

FOLDER = Path(fixvenue.console.__file__).parent


def get(venue, path):
    with closing(http.client.HTTPConnection("127.0.0.1", venue.ports["http"], timeout=10)) as link:
        link.request("GET", path)
        answer = link.getresponse()
        return answer.status, answer.headers, answer.read().decode()


def test_every_script_and_style_is_reached_from_the_page_with_no_token(start_venue):
    venue = start_venue(token="s3cret")
    reached, waiting = set(), {"/"}
    while waiting:
        reached.add(path := waiting.pop())
        status, headers, text = get(venue, path)
        assert status == 200, path
        assert headers["content-security-policy"].startswith("default-src 'none'; ")
        names = re.findall(r'(?:src=|href=|from |import )"([\w./]+\.(?:js|css))"', text)
        waiting |= {urljoin(path, name) for name in names} - reached
    shipped = [each for each in FOLDER.rglob("*") if each.suffix in (".js", ".css")]
    assert reached == {
        "/",
        *(f"/console/{each.relative_to(FOLDER).as_posix()}" for each in shipped),
    }


@pytest.mark.parametrize(
    "name", ["__init__.py", "../api/reference.html", "%2e%2e/logs.py", "market"]
)
def test_nothing_but_the_consoles_own_files_is_served(venue, name):
    assert get(venue, f"/console/{name}")[0] == 404


def test_the_chart_library_comes_with_its_licence(venue):
    assert "MIT License" in get(venue, "/console/vendor/LICENSE-uPlot.txt")[2]
