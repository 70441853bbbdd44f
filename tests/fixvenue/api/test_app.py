"""The API's frame, on a running venue."""

import http.client
import inspect
import json
import re

import pytest

from fixvenue import Control, ControlError, FixError
from fixvenue.discovery import public_modules


def post(venue, path, body=None, headers=()):
    link = http.client.HTTPConnection("127.0.0.1", venue.ports["http"], timeout=10)
    link.request("POST", path, body, dict(headers))
    with link.getresponse() as answer:
        result = answer.status, json.load(answer)
    link.close()
    return result


def test_reset_takes_no_body_and_starts_everything_again(venue):
    def first_order():
        broker = venue.connect()
        broker.order("buy", 100, "ZVZZT", "10.00")
        (report,) = broker.settle()
        return broker, (report[34], report[37], report[17])

    broker, before = first_order()
    assert post(venue, "/api/reset") == (200, {"status": "ok"})
    with pytest.raises(FixError):
        broker.settle()
    assert venue.symbol("ZVZZT").book.bids == []
    assert first_order()[1] == before


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ("", "the body: is required"),
        ("{", "the body is not JSON: Expecting property name"),
        ("[]", "the body: must be a JSON object"),
        ('{"venue": "ARCA", "size": 1}', "price: is required"),
        ('{"venue": "ARCA", "size": 1, "price": NaN}', "price: 'NaN' is not a decimal number"),
        ('{"venue": "ARCA", "size": 1, "price": 1, "sise": 1}', "sise: is not a known key"),
        ('{"venue": "ARCA", "size": "\\ud800", "price": 1}', "size: "),
    ],
)
def test_a_bad_body_is_422_with_its_cause_and_changes_nothing(venue, body, detail):
    headers = {"Content-Type": "application/json"}
    status, answer = post(venue, "/api/symbols/ZVZZT/trade", body, headers)
    assert (status, answer["detail"][: len(detail)]) == (422, detail)
    assert venue.symbol("ZVZZT").last_sale is None


@pytest.mark.parametrize(("path", "status"), [("/api/rest", 404), ("/health", 405)])
def test_a_call_that_does_not_exist_points_to_the_reference(venue, path, status):
    code, answer = post(venue, path)
    assert code == status
    assert re.fullmatch(f".*'{path}'.*/docs lists the calls", answer["detail"])


def test_a_foreign_page_changes_nothing(venue):
    venue.halt("ZVZZT")
    assert post(venue, "/api/reset", headers={"Origin": "https://foreign.example"})[0] == 403
    assert venue.symbol("ZVZZT").halted


def test_with_a_token(start_venue):
    venue = start_venue(token="s3cret")
    stranger = Control(venue.url)
    assert stranger.healthy()
    with pytest.raises(ControlError, match="needs its token") as refusal:
        stranger.reset()
    assert refusal.value.status == 401
    assert venue.info().ports == venue.ports
    assert "s3cret" not in venue.log()


def test_the_reference_has_every_call_and_loads_nothing(venue):
    page, description = venue.request("GET", "/docs"), venue.request("GET", "/openapi.json")
    for path, calls in description["paths"].items():
        for method in calls:
            assert f"{method.upper()}</b> {path}</h3>" in page
    assert "<td>book.bids[].price</td>" in page
    assert not re.search(r"<script|src=|url\(|@import", page)
    assert {link for link in re.findall(r'href="(.*?)"', page) if link[0] != "#"} == {
        "data:,",
        "openapi.json",
    }


def test_no_route_runs_in_a_thread_beside_the_venue():
    routes = [r for module in public_modules("fixvenue.api.routes") for r in module.router.routes]
    endpoints = [route.endpoint for route in routes if hasattr(route, "endpoint")]
    assert endpoints
    assert [each for each in endpoints if not inspect.iscoroutinefunction(each)] == []
