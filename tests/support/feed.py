"""A publisher with no sockets, fed with events by hand."""

import struct
from datetime import date, time

from fixvenue.pitch import decode_pitch
from fixvenue_exchange.events import MarketState, Trade
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.timetable import Phase, eastern_ns
from fixvenue_marketdata.feed.clients import Client
from fixvenue_marketdata.feed.mappings import Mappings
from fixvenue_marketdata.feed.publisher import Publisher

TEN_AM = eastern_ns(date(2014, 7, 1), time(10))


def state(phase=Phase.REGULAR, *, bid=0, restricted=False, halted=False):
    return MarketState(bid, 0, 0, 0, restricted, halted, phase)


def trade(price, size, execution_id, feed_id=0, display_price=0, remaining=0):
    event = Trade("BATS", price, size, execution_id)
    event.feed_id, event.display_price, event.remaining = feed_id, display_price, remaining
    return event


def framed(kind, fields=b""):
    message = bytes([2 + len(fields), kind]) + fields
    return struct.pack("<HBBI", 8 + len(message), 1, 0, 0) + message


def login(sub_id="0001", username="FIRM", password=""):
    return framed(0x01, f"{sub_id:4}{username:6}{password:10}".encode())


def gap_request(sequence, count, unit=1):
    return framed(0x03, struct.pack("<BIH", unit, sequence, count))


def spin_request(sequence):
    return framed(0x81, struct.pack("<I", sequence))


def definition_request(sequence=0):
    return framed(0x84, struct.pack("<I", sequence))


class Peer:
    """The far end of a connection. Whatever it has not read counts as unsent."""

    def __init__(self, rig, clients):
        self.unread = b""
        self.closed = False
        self._rig = rig
        self._client = Client(self, "a test connection")
        clients.append(self._client)
        rig.release()

    def write(self, data):
        assert not self.closed
        self.unread += data

    def get_write_buffer_size(self):
        return len(self.unread)

    def close(self):
        self.closed = True

    abort = close

    def hang_up(self):
        self._client.lost()
        self._rig.release()

    def send(self, data):
        self._client.receive(data)
        self._rig.release()

    def read(self):
        data, self.unread = self.unread, b""
        return decode_pitch(data)

    def ask(self, data):
        self.send(data)
        return self.read()


class Rig:
    def __init__(self, series=None, history=1000, logins=None):
        self.sent, self.resent = [], []
        self.displayed = {}  # what the engines would show
        self.imaged = []
        self.listings = {symbol: Listing(symbol) for symbol in series or ()}
        mappings = None if series is None else Mappings(lambda: self.listings)
        self.publisher = Publisher(
            self._displayed_orders,
            mappings,
            self.sent.append,
            self.resent.append,
            history,
            logins or {},
        )
        self.publisher.reset(TEN_AM)
        self.release()
        self.opening = self.take()

    def _displayed_orders(self, symbol):
        self.imaged.append(symbol)
        return self.displayed.get(symbol, [])

    def release(self):
        self.publisher.clients_waiting = True
        self.publisher.release()

    def publish(self, *events, symbol="ZVZZT", at=TEN_AM):
        self.publisher.encoder.observe(symbol, at, list(events))
        self.release()

    def add(self, *orders, symbol="ZVZZT"):
        self.displayed.setdefault(symbol, []).extend(orders)
        self.publish(*orders, symbol=symbol)

    def pass_seconds(self, seconds=1):
        for _ in range(seconds):
            self.publisher.second_passed = True
            self.release()

    def take(self):
        data = b"".join(self.sent)
        self.sent.clear()
        return decode_pitch(data)

    def tcp_reader(self):
        return Peer(self, self.publisher.new_readers)

    def gap_client(self):
        return Peer(self, self.publisher.gap_proxy.clients)

    def spin_client(self):
        return Peer(self, self.publisher.spin_server.clients)
