"""Opens a connection to NATS, or says why not."""

import ssl
from importlib.util import find_spec
from typing import Final
from urllib.parse import urlsplit

from nats.aio.client import Client
from nats.errors import Error as NatsError
from nats.errors import SecureConnFailedError

from fixvenue.errors import UserError
from fixvenue.settings.cluster import ClusterSettings

_CONNECT_LIMIT_S: Final = 2
_PENDING_LIMIT_BYTES: Final = 64 << 20


class Unreachable(UserError):
    """Trying again may help."""


def address_of(settings: ClusterSettings) -> str:
    """With no password, for messages."""
    return ", ".join(urlsplit(url).netloc.rpartition("@")[2] for url in settings.urls)


async def connect(settings: ClusterSettings, name: str) -> Client:
    """The client does not reconnect by itself, since the server may have lost its streams."""
    causes: list[Exception] = []

    async def note(error: Exception) -> None:
        causes[:] = [error]

    client, tls = Client(), _tls_context(settings)
    try:
        await client.connect(
            settings.urls,
            name=f"fixvenue {settings.name} {name}",
            tls=tls,
            user_credentials=_credentials(settings),
            error_cb=note,
            no_echo=True,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            connect_timeout=_CONNECT_LIMIT_S,
            ping_interval=1,
            max_outstanding_pings=round(settings.away_after_s) + 1,
            pending_size=_PENDING_LIMIT_BYTES,
        )
    except (NatsError, OSError, ValueError) as error:
        raise _explain(
            causes[0] if causes else error, address_of(settings), tls is not None
        ) from None
    if tls is not None and not client._server_info.get("tls_required"):
        await client.close()
        raise _explain(SecureConnFailedError(), address_of(settings), True)
    return client


def _explain(cause: Exception, address: str, by_tls: bool) -> UserError:
    if isinstance(cause, ssl.SSLError):
        return UserError(
            f"TLS with NATS at {address} failed ({cause.reason}): check cluster.tls_ca "
            "and cluster.tls_certificate"
        )
    if isinstance(cause, SecureConnFailedError) or "secure connection not" in str(cause):
        return UserError(f"NATS at {address} does not require TLS, but you ask for it")
    if "authoriz" in str(cause).lower():
        return UserError(
            f"NATS at {address} refused the login: put the user and password, or the token, in "
            "--nats, or give cluster.credentials"
        )
    why = str(cause) or "it did not answer"
    if by_tls and not isinstance(cause, ConnectionRefusedError):
        # TLS 1.3 judges the client after the handshake, so a refusal may look like any hang-up.
        why += ". If it wants a client certificate, check cluster.tls_certificate"
    return Unreachable(f"cannot reach NATS at {address}: {why}")


def _credentials(settings: ClusterSettings) -> str | None:
    file = settings.credentials
    if file is None:
        return None
    if not find_spec("nkeys"):
        raise UserError("cluster.credentials needs nkeys: pip install 'fixvenue[cluster]'")
    try:
        text = file.read_text(errors="replace")
    except OSError as error:
        raise UserError(f"cluster.credentials: cannot read {file}: {error.strerror}") from None
    if "BEGIN NATS USER JWT" not in text or "BEGIN USER NKEY SEED" not in text:
        raise UserError(f"cluster.credentials: {file} is not a NATS .creds file")
    return str(file)


def _tls_context(settings: ClusterSettings) -> ssl.SSLContext | None:
    by_url = any(url.startswith("tls:") for url in settings.urls)
    if not (by_url or settings.tls_ca or settings.tls_certificate):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.tls_ca)
    except OSError:
        raise UserError(f"cluster.tls_ca: cannot read {settings.tls_ca} as PEM") from None
    if settings.tls_certificate is not None:
        try:
            context.load_cert_chain(settings.tls_certificate, settings.tls_key, password="")
        except OSError:
            raise UserError(
                f"cluster.tls_certificate: {settings.tls_certificate} must be a PEM certificate, "
                "with its own private key, unencrypted, in the same file or in cluster.tls_key"
            ) from None
    return context
