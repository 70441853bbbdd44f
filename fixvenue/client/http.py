"""One JSON call to a venue, with errors that say what went wrong."""

import http.client
import json
from datetime import date, time
from decimal import Decimal
from typing import Any
from urllib.parse import urlsplit

from fixvenue.errors import UserError

_CONNECTIONS: dict[str, type[http.client.HTTPConnection]] = {
    "http": http.client.HTTPConnection,
    "https": http.client.HTTPSConnection,
}


class ControlError(UserError):
    """A call failed. `status` is the HTTP status, or None if the venue did not answer."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class JsonApi:
    """Each call has its own connection, so threads can share this and a restart does no harm."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout_s: float = 30
    ) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.token, self.timeout_s = token, timeout_s

    def request(self, method: str, path: str, body: object = None) -> Any:
        """Any call. Gives the parsed JSON, other text as it is, or None for an empty answer."""
        status, content_type, text = self._exchange(method, path, body)
        answer = json.loads(text) if text and "json" in content_type else text or None
        if status >= 300:
            cause = answer.get("detail") if isinstance(answer, dict) else None
            raise ControlError(str(cause or f"{method} {self.url}{path} gave {status}"), status)
        return answer

    def _exchange(self, method: str, path: str, body: object) -> tuple[int, str, str]:
        payload = None if body is None else json.dumps(body, default=_as_text).encode()
        headers = {} if payload is None else {"Content-Type": "application/json"}
        if self.token:
            if not (self.token.isascii() and self.token.isprintable()):
                raise ControlError("a token is visible ASCII characters with no spaces")
            headers["Authorization"] = f"Bearer {self.token}"
        return self._send(method, path, payload, headers)

    def _send(
        self, method: str, path: str, payload: bytes | None, headers: dict[str, str]
    ) -> tuple[int, str, str]:
        link, prefix = self._connection()
        try:
            link.request(method, prefix + path, payload, headers)
            answer = link.getresponse()
            text = answer.read().decode(errors="replace")
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise ControlError(
                f"no answer from a venue at {self.url} ({cause}). Is `fixvenue serve` running?"
            ) from None
        finally:
            link.close()
        return answer.status, answer.getheader("Content-Type", ""), text

    def _connection(self) -> tuple[http.client.HTTPConnection, str]:
        try:
            parts = urlsplit(self.url)
            connect = _CONNECTIONS[parts.scheme]
            port = parts.port or connect.default_port
            return connect(parts.hostname or "", port, timeout=self.timeout_s), parts.path
        except (KeyError, ValueError, http.client.InvalidURL):
            raise ControlError(f"{self.url!r} is not a URL such as http://127.0.0.1:8080") from None


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date | time):
        return value.isoformat()
    raise TypeError(f"cannot send a {type(value).__name__} as JSON")
