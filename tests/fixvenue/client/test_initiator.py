"""The client's session, against a scripted acceptor."""

import socket
from decimal import Decimal

import pytest

from fixvenue import FixClient, FixError
from fixvenue.client.message import Decoder, encode


class Acceptor:
    def __init__(self, link):
        self.link, self.decoder = link, Decoder()

    def says(self, *messages):
        self.link.sendall(b"".join(map(wire, messages)))

    def heard(self, count, *tags):
        messages = []
        while len(messages) < count:
            messages += self.decoder.feed(self.link.recv(65536))
        return [tuple(message.get(tag) for tag in tags) for message in messages]


def wire(text):
    return encode([(8, "FIX.4.2"), *(field.split("=") for field in text.split("|"))])


@pytest.fixture
def pair():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        client = FixClient(*listener.getsockname(), timeout_s=2)
        client.connect()
        with listener.accept()[0] as link:
            link.settimeout(2)
            acceptor = Acceptor(link)
            acceptor.says("35=A|34=1")
            client.logon()
            assert acceptor.heard(1, 35, 34, 141) == [("A", "1", "Y")]
            yield client, acceptor
        client.disconnect()


def test_settle_gives_the_reports_before_its_heartbeat_and_answers_a_test_request(pair):
    client, acceptor = pair
    acceptor.says("35=8|34=2|11=a", "35=1|34=3|112=ping", "35=0|34=4|112=SETTLE1")
    assert [report[11] for report in client.settle()] == ["a"]
    assert acceptor.heard(2, 35, 112) == [("1", "SETTLE1"), ("0", "ping")]


def test_a_gap_is_asked_for_once_and_reports_come_out_in_order_and_once(pair):
    client, acceptor = pair
    acceptor.says("35=8|34=4|11=b", "35=0|34=5|112=SETTLE1")
    acceptor.says("35=8|34=2|43=Y|11=a", "35=8|34=2|43=Y|11=a", "35=4|34=3|43=Y|123=Y|36=4")
    assert [report[11] for report in client.settle()] == ["a", "b"]
    assert acceptor.heard(2, 35, 7, 16) == [("1", None, None), ("2", "2", "3")]


def test_a_garbled_report_is_dropped(pair):
    client, acceptor = pair
    acceptor.link.sendall(wire("35=8|34=2|11=a").replace(b"11=a", b"11=x"))
    acceptor.says("35=8|34=2|11=a")
    assert client.receive()[11] == "a"


def test_a_resend_request_is_answered_with_the_orders_and_gap_fills(pair):
    client, acceptor = pair
    client.order("buy", 100, "ZVZZT")
    acceptor.says("35=2|34=2|7=1|16=0", "35=8|34=3")
    client.receive()
    client.send("0")
    assert acceptor.heard(4, 35, 34, 43, 36) == [
        ("D", "2", None, None),
        ("4", "1", "Y", "2"),
        ("D", "2", "Y", None),
        ("0", "3", None, None),
    ]


def test_a_number_that_is_too_low_is_an_error(pair):
    client, acceptor = pair
    acceptor.says("35=8|34=1")
    with pytest.raises(FixError, match="is 1 where 2 was due"):
        client.receive()


def test_the_venues_last_words_are_in_the_error(pair):
    client, acceptor = pair
    acceptor.says("35=5|34=2|58=going home")
    acceptor.link.shutdown(socket.SHUT_WR)
    with pytest.raises(FixError, match="closed the connection: going home"):
        client.settle()


def test_silence_is_a_timeout(pair):
    with pytest.raises(TimeoutError):
        pair[0].receive(timeout_s=0)


def test_prices_go_out_exactly_and_a_series_by_its_parts(pair):
    client, acceptor = pair
    client.order("buy", 1, "ZVZZT", 0.00005, stop=Decimal("1E+2"))
    client.order("sell", 1, "ZVZZT 301220P00012500", 10.1, tif="ioc", tags={21: None})
    assert acceptor.heard(2, 40, 44, 99, 59, 21, 55, 200, 205, 201, 202) == [
        ("4", "0.00005", "100", None, "1", "ZVZZT", None, None, None, None),
        ("2", "10.1", None, "3", None, "ZVZZT", "203012", "20", "0", "12.5"),
    ]


def test_text_cannot_forge_a_field(pair):
    client, _ = pair
    with pytest.raises(ValueError, match="holds SOH"):
        client.order("buy", 100, "ZVZZT\x0138=999")
    assert client.next_out == 2
