"""The [cluster] section: matching units in processes of their own, joined by NATS."""

from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from fixvenue.settings.base import FilePath, Section
from fixvenue_exchange.ids import PROCESS_LIMIT


class ClusterSettings(Section):
    units: int | None = Field(
        default=None,
        ge=1,
        le=PROCESS_LIMIT,
        description="Matching units, each a process. Without this the venue is one process.",
    )
    nats: SecretStr | None = Field(
        default=None,
        description="The NATS servers that join machines, as URLs with commas between. "
        "Without this, `units` starts its own server and units.",
    )
    name: str = Field(
        default="venue",
        pattern=r"^[A-Za-z0-9_-]{1,32}$",
        description="Tells this venue from others on the same NATS.",
    )
    gateway: int | None = Field(
        default=None,
        ge=1,
        le=PROCESS_LIMIT,
        description="This gateway's number. By default its data folder's, or the lowest free one.",
    )
    credentials: FilePath | None = Field(
        default=None,
        description="A NATS `.creds` file. A user and password, or a token, go in the URL.",
    )
    tls_ca: FilePath | None = Field(
        default=None, description="PEM authorities that NATS's certificate must be signed by."
    )
    tls_certificate: FilePath | None = Field(
        default=None, description="A PEM certificate to show to NATS."
    )
    tls_key: FilePath | None = Field(
        default=None, description="Its private key, if not in the same file."
    )
    advertise: str | None = Field(
        default=None,
        description="The host at which feed readers reach this unit, if not the gateway's.",
    )
    away_after_s: float = Field(
        default=5, ge=1, le=600, description="A process that is silent this long counts as away."
    )

    @field_validator("nats")
    @classmethod
    def _urls(cls, urls: SecretStr | None) -> SecretStr | None:
        for url in urls.get_secret_value().split(",") if urls else ():
            try:
                parts = urlsplit(url.strip())
                good = parts.scheme in ("nats", "tls") and parts.hostname and parts.port != 0
            except ValueError:
                good = False
            if not good:
                raise ValueError("must be a URL such as nats://host:4222 or tls://user:word@host")
        return urls

    @model_validator(mode="after")
    def _needs_nats(self) -> Self:
        for key in ("gateway", "credentials", "tls_ca", "tls_certificate", "tls_key"):
            if self.nats is None and getattr(self, key) is not None:
                raise ValueError(f"{key} is for a NATS server of your own: give --nats too")
        if self.tls_key is not None and self.tls_certificate is None:
            raise ValueError("tls_key needs tls_certificate")
        return self

    @property
    def urls(self) -> list[str]:
        return [url.strip() for url in self.nats.get_secret_value().split(",")] if self.nats else []
