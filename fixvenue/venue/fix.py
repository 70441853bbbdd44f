"""The FIX acceptor as a service of the venue."""

import asyncio
import os
import sqlite3
import ssl
from dataclasses import fields
from pathlib import Path

from fixvenue.errors import UserError
from fixvenue.listening import BACKLOG, endpoint, listen
from fixvenue.settings.fix import DEFAULTS_IN_2026, FixSettings, SessionOptions
from fixvenue.settings.model import Settings
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.tasks import Scheduler
from fixvenue_gateway.acceptor import FixProtocol, report_failed_handshakes
from fixvenue_gateway.config import ENTRY_RULES, GatewayConfig, SessionConfig
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.message_log import MessageLog
from fixvenue_gateway.message_store import MessageStore
from fixvenue_gateway.orders.limits import RiskLimits

CLOSE_WAIT_S = 2.5  # for clients to answer the Logout; each connection gives up by itself sooner
CLOSE_POLL_S = 0.005
NAMES_SHOWN = 8


class FixService:
    def __init__(
        self,
        settings: Settings,
        link: Link,
        scheduler: Scheduler,
        database: sqlite3.Connection | None,
    ) -> None:
        self._settings = settings
        self._scheduler = scheduler
        self._tls = _tls_context(settings.fix)
        self._server: asyncio.Server | None = None
        self._port = 0
        self._log: MessageLog | None = None
        config = gateway_config(settings, link.profile)
        self.gateway = Gateway(config, scheduler, link, MessageStore(database))
        if self._tls is not None:
            report_failed_handshakes(self._tls, self.gateway)
        if settings.fix.log_dir is not None:
            self._log = MessageLog(_writable_folder(settings.fix.log_dir), config.comp_id)
            self.gateway.monitor.observers.append(self._log)

    async def start(self) -> dict[str, int]:
        settings = self._settings
        port = 0 if settings.ephemeral_ports else settings.fix.port
        listener = listen(settings.host, port, "FIX", "--fix-port")
        self._port = listener.getsockname()[1]
        self._server = await asyncio.get_running_loop().create_server(
            lambda: FixProtocol(self.gateway, self._tls is not None),
            sock=listener,
            backlog=BACKLOG,
            ssl=self._tls,
            ssl_handshake_timeout=settings.fix.logon_timeout_s if self._tls else None,
        )
        return {"fix": self._port}

    def describe(self) -> list[str]:
        fix = self._settings.fix
        names = list(self.gateway.config.listed)
        senders = ", ".join(names[:NAMES_SHOWN]) or "any"
        if len(names) > NAMES_SHOWN:
            senders += f" and {len(names) - NAMES_SHOWN} more"
        terms = ["FIX.4.2 or FIX.4.4", f"{fix.dialect} dialect"]
        terms += ["strict"] * fix.strict + ["TLS"] * (self._tls is not None)
        return [
            f"FIX     {endpoint(self._settings.host, self._port)}  ({', '.join(terms)})",
            f"        TargetCompID {self.gateway.config.comp_id}, SenderCompID {senders}",
        ]

    async def close(self) -> None:
        """Logs every session out. The scheduler must still be able to flush."""
        gateway, reason = self.gateway, "the venue is shutting down"
        if self._server is not None:
            self._server.close()
        gateway.clear_faults()
        for connection in list(gateway.connections):
            if connection.session is None:
                connection.close(reason)
            else:
                connection.session.lane.run(connection.log_out(reason))
        self._scheduler.flush()
        loop = asyncio.get_running_loop()
        deadline = loop.time() + CLOSE_WAIT_S
        while gateway.connections and loop.time() < deadline:
            await asyncio.sleep(CLOSE_POLL_S)
        gateway.disconnect_all(reason)

    def stop(self) -> None:
        """After the last flush."""
        self.gateway.alarm.cancel()
        self.gateway.store.close()
        if self._log is not None:
            self._log.write()


def gateway_config(settings: Settings, profile: Profile) -> GatewayConfig:
    fix = settings.fix
    defaults = DEFAULTS_IN_2026[settings.venue] if settings.rules == 2026 else {}
    fix = fix.model_copy(
        update={k: v for k, v in defaults.items() if k not in fix.model_fields_set}
    )
    listed = {}
    for session in settings.sessions:
        if session.comp_id in listed:
            raise UserError(f"[[sessions]] lists {session.comp_id} twice: remove one")
        own = session.model_fields_set & set(SessionOptions.model_fields)
        options = fix.model_copy(update={name: getattr(session, name) for name in own})
        listed[session.comp_id] = _session_config(options, session.drop_copy)
    for comp_id, config in listed.items():
        for copied in config.drop_copy:
            if copied != "*" and copied not in listed:
                raise UserError(
                    f"{comp_id}'s drop_copy names {copied}, which is not in [[sessions]]"
                )
    keeps_orders = not fix.cancel_on_halt or not all(c.cancel_on_halt for c in listed.values())
    if keeps_orders and not ENTRY_RULES[settings.rules].orders_survive_halts:
        raise UserError("cancel_on_halt = false needs --rules 2026: in 2014 a halt cancels orders")
    return GatewayConfig(
        comp_id=fix.comp_id or profile.venue,
        bats=fix.dialect == "bats",
        strict=fix.strict,
        options=profile.lists_series,
        defaults=_session_config(fix, ()),
        listed=listed,
        sending_time_tolerance_s=fix.sending_time_tolerance_s,
        logon_timeout_s=fix.logon_timeout_s,
        max_message_bytes=fix.max_message_bytes,
        max_held_messages=fix.max_held_messages,
        max_pending_connections=fix.max_pending_connections,
        max_sessions=fix.max_sessions,
        max_unsent_bytes=fix.max_unsent_bytes,
    )


def _session_config(options: SessionOptions, drop_copy: tuple[str, ...]) -> SessionConfig:
    return SessionConfig(
        password=options.password.get_secret_value() if options.password else None,
        cancel_on_disconnect=options.cancel_on_disconnect,
        reset_on_logon=options.reset_on_logon,
        daily_reset=options.daily_reset,
        restatements=options.restatements,
        timestamp_digits=options.timestamp_digits,
        firm=options.firm or "",
        rate_limit=options.rate_limit,
        drop_copy=drop_copy,
        cancel_auction_orders=options.cancel_auction_orders,
        cancel_on_halt=options.cancel_on_halt,
        purge=options.purge,
        risk=RiskLimits(**{each.name: getattr(options, each.name) for each in fields(RiskLimits)}),
    )


def _tls_context(fix: FixSettings) -> ssl.SSLContext | None:
    if fix.tls_certificate is None:
        return None
    for key in ("tls_certificate", "tls_key", "tls_client_ca"):
        path = getattr(fix, key)
        if path is not None and not (path.is_file() and os.access(path, os.R_OK)):
            raise UserError(f"fix.{key}: cannot read {path}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        # An empty passphrase makes an encrypted key fail, where OpenSSL would stop and prompt.
        context.load_cert_chain(fix.tls_certificate, fix.tls_key, password="")
    except ssl.SSLError:
        raise UserError(
            f"fix.tls_certificate: {fix.tls_certificate} must be a PEM certificate, with its own "
            "private key, unencrypted, in the same file or in fix.tls_key"
        ) from None
    if fix.tls_client_ca is not None:
        try:
            context.load_verify_locations(fix.tls_client_ca)
        except ssl.SSLError:
            raise UserError(f"fix.tls_client_ca: {fix.tls_client_ca} is not PEM") from None
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def _writable_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"fix.log_dir: cannot make {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise UserError(f"fix.log_dir: cannot write in {folder}")
    return folder
