"""The guard in front of an application that echoes the body."""

import json

import pytest
from starlette.requests import Request
from starlette.responses import Response

from fixvenue.api.guard import BODY_LIMIT_BYTES, Guard
from fixvenue.settings.http import HttpSettings

JSON = {"content-type": "application/json"}


async def echo(scope, receive, send):
    await Response(await Request(scope, receive).body())(scope, receive, send)


async def call(headers=(), chunks=(b"",), path="/api/reset", listening="127.0.0.1", **settings):
    headers = {"host": "127.0.0.1:8080", **dict(headers)}
    scope = {"type": "http", "method": "POST", "path": path}
    scope["headers"] = [(name.encode(), value.encode("latin-1")) for name, value in headers.items()]
    incoming, sent = list(chunks), []

    async def receive():
        return {"type": "http.request", "body": incoming.pop(0), "more_body": bool(incoming)}

    async def send(message):
        sent.append(message)

    await Guard(echo, listening, HttpSettings(**settings))(scope, receive, send)
    return sent[0]["status"], sent[1]["body"]


async def status(*arguments, **options):
    return (await call(*arguments, **options))[0]


@pytest.mark.parametrize(
    ("host", "on_loopback", "on_network"),
    [
        ("localhost:8080", 200, 200),
        ("[::1]:8080", 200, 200),
        ("192.0.2.7", 200, 200),
        ("fixvenue:8080", 403, 200),
        ("host.docker.internal:8080", 403, 200),
        ("fixvenue.ci.svc.cluster.local", 403, 200),
        ("Venue.Corp.Example:443", 200, 200),
        ("rebound.example:8080", 403, 403),
        ("localhost.rebound.example", 403, 403),
        ("127.0.0.1.rebound.example", 403, 403),
        ("example.:8080", 403, 403),
    ],
)
async def test_only_names_that_a_stranger_cannot_own_are_answered(host, on_loopback, on_network):
    allowed = {"allowed_hosts": ["*.corp.example"]}
    assert await status({"host": host}, **allowed) == on_loopback
    assert await status({"host": host}, listening="0.0.0.0", **allowed) == on_network


@pytest.mark.parametrize(
    ("origin", "expected"),
    [
        ("http://127.0.0.1:8080", 200),
        ("http://127.0.0.1:3000", 403),
        ("https://foreign.example", 403),
        ("null", 403),
    ],
)
async def test_only_the_venues_own_pages_may_call(origin, expected):
    assert await status({"origin": origin}) == expected


@pytest.mark.parametrize(
    ("content_type", "body", "expected"),
    [
        (None, b"", 200),
        ("application/json; charset=utf-8", b"{}", 200),
        (None, b"{}", 415),
        ("text/plain", b"{}", 415),
        ("application/x-www-form-urlencoded", b"", 415),
    ],
)
async def test_what_a_form_could_send_is_refused(content_type, body, expected):
    assert await status({"content-type": content_type} if content_type else {}, [body]) == expected


@pytest.mark.parametrize(
    ("authorization", "expected"),
    [("Bearer key", 200), ("bearer key", 200), ("Bearer ke", 401), ("Bearer é", 401), ("key", 401)],
)
async def test_the_token_is_a_bearer_token(authorization, expected):
    assert await status({"authorization": authorization}, token="key") == expected


async def test_health_and_pages_need_no_token_and_all_else_does():
    for path in ("/health", "/", "/docs", "/openapi.json", "/console/app.js"):
        assert await status(path=path, token="key") == 200
    for path in ("/api/clock", "/metrics", "/consoles", "//api/clock"):
        assert await status(path=path, token="key") == 401


async def test_a_body_arrives_whole_up_to_the_limit_however_it_is_cut():
    half = b"x" * (BODY_LIMIT_BYTES // 2)
    assert await call(JSON, [half, half]) == (200, half + half)
    code, body = await call(JSON, [half, half, b"x"])
    assert code == 413
    assert str(BODY_LIMIT_BYTES) in json.loads(body)["detail"]


async def test_a_body_declared_too_large_is_refused_unread():
    assert await status(JSON | {"content-length": str(BODY_LIMIT_BYTES + 1)}, []) == 413
