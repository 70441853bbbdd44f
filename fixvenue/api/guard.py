"""Refuses, before any route sees it, a request that a foreign web page could have made.

A page can reach a server on its visitor's network in two ways. It can send a form or a simple
request across origins, which shows in Origin and in a content type that is not JSON. Or it can
point a name of its own at the server's address (DNS rebinding), which shows in Host.
"""

import hmac
import ipaddress
from fnmatch import fnmatchcase
from typing import Final

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fixvenue.settings.http import HttpSettings

BODY_LIMIT_BYTES: Final = 1 << 20

_OPEN_PATHS: Final = frozenset({"/", "/docs", "/openapi.json", "/favicon.ico", "/console"})
_LOOPBACK_NAMES: Final = ("localhost", "*.localhost")
# Docker, Podman and Kubernetes name services under these, and nobody can register them.
_CLUSTER_NAMES: Final = ("*.internal", "*.svc", "*.cluster.local")
_PAGE_HEADERS: Final = [(b"x-content-type-options", b"nosniff"), (b"x-frame-options", b"DENY")]


class Guard:
    def __init__(self, app: ASGIApp, host: str, settings: HttpSettings) -> None:
        self._app = app
        self._token = settings.token
        self._on_network = not _is_loopback(host)
        self._names = (*_LOOPBACK_NAMES, host.lower(), *settings.allowed_hosts)
        if self._on_network:
            self._names += _CLUSTER_NAMES

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        try:
            if scope["path"] != "/health":  # probes come by any name, and learn nothing
                self._check_host(request.headers)
                _check_origin(request.headers)
                self._check_token(scope["path"], request.headers)
            body = await _read_body(request)
            _check_content_type(request, body)
        except HTTPException as refusal:
            answer = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            await answer(scope, receive, send)
            return
        except ClientDisconnect:
            return

        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_PAGE_HEADERS]
            await send(message)

        await self._app(scope, replay, send_with_headers)

    def _check_host(self, headers: Headers) -> None:
        host = headers.get("host", "localhost").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        # A container's service name has no dot, so no public name can be mistaken for one.
        if _address(name) is not None or (self._on_network and "." not in name):
            return
        if not any(fnmatchcase(name, pattern) for pattern in self._names):
            raise HTTPException(
                403,
                f"the API does not answer to the name {name!r}: call it by its address, or add "
                "the name with --allowed-host",
            )

    def _check_token(self, path: str, headers: Headers) -> None:
        if self._token is None or path in _OPEN_PATHS or path.startswith("/console/"):
            return
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            problem = "the API needs its token, in the header 'Authorization: Bearer TOKEN'"
        elif not hmac.compare_digest(given.strip().encode(), self._token.encode()):
            problem = "the token is wrong"
        else:
            return
        raise HTTPException(401, problem, {"WWW-Authenticate": "Bearer"})


def _check_origin(headers: Headers) -> None:
    origin, host = headers.get("origin"), headers.get("host", "").lower()
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        raise HTTPException(403, f"a page at {origin!r} may not call the API")


def _check_content_type(request: Request, body: bytes) -> None:
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if request.method not in ("GET", "HEAD") and (kind or body) and kind != "application/json":
        raise HTTPException(
            415, f"send the header 'Content-Type: application/json', not {kind or 'none'}"
        )


async def _read_body(request: Request) -> bytes:
    too_large = HTTPException(413, f"the body is over the limit of {BODY_LIMIT_BYTES} bytes")
    if int(request.headers.get("content-length", "0")) > BODY_LIMIT_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > BODY_LIMIT_BYTES:
            raise too_large
    return bytes(body)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback
