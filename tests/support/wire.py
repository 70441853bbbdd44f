"""A gateway with no sockets and no real time, and clients that speak to it in `35=D|11=a|` text."""

import sqlite3
from datetime import UTC, datetime
from types import SimpleNamespace

import simplefix

from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.local import LocalLink
from fixvenue_exchange.profiles import BZX
from fixvenue_exchange.tasks import Inbox, Scheduler
from fixvenue_exchange.timetable import Timetable
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.message_store import SCHEMA, MessageStore
from fixvenue_marketdata.clock import Clock

START_NS = 1_400_000_000 * 10**9
ORDER = "55=ZVZZT|54=1|38=100|40=2|44=10.00|60=20140513-16:53:20|"


def frame(fields, version="FIX.4.2"):
    body = fields.replace("|", "\x01").encode("latin-1")
    head = f"8={version}\x019={len(body)}\x01".encode() + body
    return head + b"10=%03d\x01" % (sum(head) % 256)


def stamp(time_ns):
    moment = datetime.fromtimestamp(time_ns // 10**9, UTC)
    return f"{moment:%Y%m%d-%H:%M:%S}.{time_ns // 10**6 % 1000:03d}"


def new_database():
    database = sqlite3.connect(":memory:", isolation_level=None)
    database.execute(SCHEMA)
    return database


def idle_link(scheduler, profile=BZX):
    """To a unit with no symbols, whose barrier runs whatever waits in the scheduler."""
    exchange = Exchange(profile, Timetable(profile.hours), Clock(scheduler, START_NS), scheduler, 1)
    return LocalLink(SimpleNamespace(exchange=exchange))


class Rig:
    """Its application acknowledges each order from a queue, as a symbol's task would."""

    def __init__(self, database=None, **config):
        self.now_ns = START_NS
        self.scheduler = Scheduler(self._on_flush)
        config = GatewayConfig("BATS", **config)
        link, store = idle_link(self.scheduler), MessageStore(database)
        self.gateway = Gateway(config, self.scheduler, link, store, self._now, self._now)
        self.sessions = self.gateway.sessions.by_comp_id
        self.requests = []
        self.notices = []
        self.inbox = Inbox(self.scheduler, "orders", self._acknowledge)
        self.gateway.sessions.handlers.update(dict.fromkeys("DFGHV", self._on_request))
        self.gateway.monitor.observers.append(self.notices.append)

    def _now(self):
        return self.now_ns

    def _on_flush(self):
        self.gateway.save()
        self.gateway.release()

    def _on_request(self, session, message):
        self.requests.append(message)
        self.inbox.put((session, message))

    def _acknowledge(self, batch):
        for session, message in batch:
            session.send("8", f"11={message.get(11)}\x01", message.reply_header)

    def connect(self, comp_id="B1", version="FIX.4.2", header=""):
        return Client(self, comp_id, version, header)

    def log_on(self, comp_id="B1", version="FIX.4.2", header="", number=1, extra=""):
        client = self.connect(comp_id, version, header)
        client.number = number
        client.send(f"35=A|98=0|108=30|{extra}")
        assert client.take_one().startswith("35=A|")
        return client

    def advance(self, seconds):
        """Lets time pass, with the gateway's timer going off punctually."""
        until_ns = self.now_ns + int(seconds * 10**9)
        while self.gateway.alarm.due_ns <= until_ns:
            self.now_ns = max(self.now_ns, self.gateway.alarm.due_ns)
            self.gateway.tick()
            self.scheduler.flush()
        self.now_ns = until_ns

    def said(self, kind):
        return [notice.text for notice in self.notices if notice.kind == kind]


class Client:
    """Also the gateway's `Transport`."""

    def __init__(self, rig, comp_id, version, header):
        self.rig, self.comp_id, self.version, self.header = rig, comp_id, version, header
        self.number = 1
        self.received = b""
        self.writes = 0
        self.unsent_bytes = 0
        self.reading = True
        self.closed = self.aborted = False
        self.connection = rig.gateway.accept(self, "127.0.0.1:5000")

    def write(self, data):
        assert not self.closed
        self.received += data
        self.writes += 1

    def get_write_buffer_size(self):
        return self.unsent_bytes

    def pause_reading(self):
        self.reading = False

    def resume_reading(self):
        self.reading = True

    def close(self):
        self.closed = True

    def abort(self):
        self.closed = self.aborted = True

    def encode(self, fields, number=None, sent=None, sender=None, target="BATS"):
        if number is None:
            number, self.number = self.number, self.number + 1
        kind, _, rest = fields.partition("|")
        sent = sent or stamp(self.rig.now_ns)
        header = f"34={number}|49={sender or self.comp_id}|56={target}|52={sent}|{self.header}"
        return frame(f"{kind}|{header}{rest}", self.version)

    def send(self, fields, number=None, **header):
        self.send_raw(self.encode(fields, number, **header))

    def order(self, client_id, number=None, extra=""):
        self.send(f"35=D|{extra}11={client_id}|{ORDER}", number)

    def send_raw(self, data):
        self.connection.receive(data)
        self.rig.scheduler.flush()

    def drop(self):
        self.closed = True
        self.rig.gateway.lose(self.connection)
        self.rig.scheduler.flush()

    def take(self, hide=(49, 56, 52, 58, 122)):
        """What has come since the last call, each checked against simplefix's own encoding."""
        self.rig.scheduler.flush()
        data, self.received = self.received, b""
        parser = simplefix.FixParser()
        parser.append_buffer(data)
        messages = list(iter(parser.get_message, None))
        assert b"".join(message.encode() for message in messages) == data
        hidden = {8, 9, 10, *hide}
        return [
            "".join(f"{tag}={value.decode('latin-1')}|" for tag, value in each if tag not in hidden)
            for each in messages
        ]

    def take_one(self, hide=(49, 56, 52, 58, 122)):
        (message,) = self.take(hide)
        return message

    def take_with_text(self):
        return self.take_one(hide=(49, 56, 52))

    def take_types(self):
        return [message.split("|")[0].removeprefix("35=") for message in self.take()]
