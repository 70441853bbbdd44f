"""The acceptor on real sockets, in this process."""

import asyncio
import socket
import ssl
import time
from contextlib import asynccontextmanager

import pytest
import trustme

from fixvenue.errors import UserError
from fixvenue.settings.model import Settings
from fixvenue.venue.fix import FixService
from fixvenue_exchange.profiles import BYX, BZX
from fixvenue_exchange.tasks import Scheduler
from tests.support.commands import fixvenue
from tests.support.loop import until
from tests.support.wire import frame, idle_link, stamp

LOGON = "35=A|98=0|108=30|"


def new_service(profile=BZX, sessions=(), **fix):
    def flush():
        service.gateway.save()
        service.gateway.release()

    settings = Settings.model_validate({"ephemeral_ports": True, "fix": fix, "sessions": sessions})
    scheduler = Scheduler(flush)
    service = FixService(settings, idle_link(scheduler, profile), scheduler, None)
    return service


@asynccontextmanager
async def serving(**fix):
    service = new_service(**fix)
    ports = await service.start()
    try:
        async with asyncio.timeout(20):
            yield service, ports["fix"]
    finally:
        await service.close()
        service.stop()


def message(fields, number, comp_id="B1"):
    kind, _, rest = fields.partition("|")
    return frame(f"{kind}|34={number}|49={comp_id}|56=BATS|52={stamp(time.time_ns())}|{rest}")


async def converse(port, *messages, comp_id="B1", tls=None):
    """Sends the messages and a Logout, and returns all that comes back."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
    for number, fields in enumerate([*messages, "35=5|"], 1):
        writer.write(message(fields, number, comp_id))
    try:
        return await reader.read()
    finally:
        writer.close()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """A key, its certificate and their authority, in one file."""
    authority, path = trustme.CA(), tmp_path_factory.mktemp("tls") / "all.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(path)
    authority.cert_pem.write_to_path(path, append=True)
    return path


async def test_tls_with_client_certificates(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certificate)
    async with serving(tls_certificate=certificate, tls_client_ca=certificate) as (service, port):
        for stranger in (None, context):
            try:
                answer = await converse(port, LOGON, tls=stranger)
            except OSError:
                answer = b""
            assert b"35=A" not in answer
        plain, anonymous = service.gateway.monitor.refusals
        assert "only TLS" in plain.text and "client certificate" in anonymous.text
        context.load_cert_chain(certificate)
        assert b"\x01112=x\x01" in await converse(port, LOGON, "35=1|112=x|", tls=context)
        assert "TLS" in service.describe()[0]


async def test_mistakes_in_the_settings_are_named(tmp_path, certificate):
    junk = tmp_path / "junk"
    junk.write_text("junk")
    for settings, words in [
        ({"tls_certificate": tmp_path / "absent"}, "fix.tls_certificate: cannot read"),
        ({"tls_certificate": junk}, "must be a PEM certificate"),
        ({"tls_certificate": certificate, "tls_client_ca": junk}, "fix.tls_client_ca"),
        ({"log_dir": junk / "logs"}, "fix.log_dir: cannot make"),
        ({"sessions": [{"comp_id": "A"}, {"comp_id": "A"}]}, "lists A twice"),
        ({"sessions": [{"comp_id": "A", "drop_copy": ["B"]}]}, "drop_copy names B"),
    ]:
        with pytest.raises(UserError, match=words):
            new_service(**settings)


async def test_a_listed_session_overrides_only_what_it_sets():
    sessions = [{"comp_id": "A", "restatements": False, "password": "pw"}]
    gateway = new_service(BYX, sessions, restatements=True, rate_limit=7).gateway
    config = gateway.sessions.by_comp_id["A"].config
    assert (config.restatements, config.rate_limit, config.password) == (False, 7, "pw")
    assert (config.firm, gateway.config.comp_id) == ("A", "BYXX")


async def test_closing_logs_sessions_out():
    async with serving() as (service, port):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(message(LOGON, 1))
        await reader.readuntil(b"\x01108=30\x01")
        closing = asyncio.create_task(service.close())
        await reader.readuntil(b"58=the venue is shutting down")
        writer.write(message("35=5|", 2))
        assert b"35=" not in await reader.read()
        await closing
        writer.close()
        assert service.gateway.sessions.by_comp_id["B1"].next_in == 3


async def test_a_client_that_stops_reading_is_cut_off_and_can_recover_everything():
    async with serving(max_unsent_bytes=65_536) as (service, port):
        gateway = service.gateway
        with socket.socket() as deaf:
            deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            deaf.connect(("127.0.0.1", port))
            deaf.sendall(message(LOGON, 1))
            await until(lambda: gateway.monitor.messages_out)
            session = gateway.sessions.by_comp_id["B1"]
            while session.connected:
                session.send("8", f"58={'x' * 2000}\x01")
                service._scheduler.flush()
                await asyncio.sleep(0)
        assert "max_unsent_bytes" in session.last_disconnect
        sent = session.next_out - 2
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(message(LOGON, 2) + message("35=2|7=2|16=0|", 3) + message("35=5|", 4))
        assert (await reader.read()).count(b"\x0135=8\x01") == sent
        writer.close()


async def test_message_logs_hide_passwords_and_cannot_be_forged(tmp_path):
    logs = tmp_path / "logs"
    async with serving(log_dir=logs) as (_, port):
        await converse(port, LOGON + "554=s3cret|", "35=1|112=a\nb|", comp_id="../B1")
        await converse(port, "35=0|", comp_id="STRANGER")
    events, messages, refused = sorted(tmp_path.rglob("*.log"))
    assert {events.parent, messages.parent} == {logs}
    assert "logged on" in events.read_text() and "STRANGER" in refused.read_text()
    text = messages.read_text()
    assert "s3cret" not in text
    assert [line.split(" : ")[1][:9] for line in text.splitlines()] == ["8=FIX.4.2"] * 6
    logon = fixvenue("decode", "--brief", "--type", "A", messages).out
    assert "Password=******" in logon and "should be" not in logon
