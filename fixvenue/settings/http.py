"""The [http] section: the control API."""

from typing import Annotated

from pydantic import AfterValidator, Field

from fixvenue.settings.base import Port, Section


def _check_token(token: str) -> str:
    if not token or not all("!" <= char <= "~" for char in token):
        raise ValueError("must be visible ASCII characters with no spaces")
    return token


def _check_host(name: str) -> str:
    if not name or any(char in name for char in ":/ "):
        raise ValueError("must be a host name with no scheme or port, such as *.example.com")
    return name.lower()


class HttpSettings(Section):
    port: Port = Field(default=8080, description="The control API's port.")
    token: Annotated[str, AfterValidator(_check_token)] | None = Field(
        default=None, repr=False, description="A Bearer token that API calls must carry."
    )
    allowed_hosts: tuple[Annotated[str, AfterValidator(_check_host)], ...] = Field(
        default=(), description="More host names that the API accepts; * is a wildcard."
    )
