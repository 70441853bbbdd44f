"""The feed's sockets under the rules of Windows and macOS, played by a stand-in."""

import errno
import ipaddress
import socket
import sys

import pytest

from fixvenue.pitch.channels import UdpChannel
from fixvenue_marketdata.feed.sockets import DatagramSender

BUFFER_LIMIT_BYTES = 3 << 20


class StrictSocket:
    def __init__(self):
        self.bound = self.joined = self.sent = None
        self.buffer_bytes = 1 << 16

    def getsockopt(self, level, option):
        return self.buffer_bytes

    def setsockopt(self, level, option, value):
        if level == socket.SOL_SOCKET and option in (socket.SO_RCVBUF, socket.SO_SNDBUF):
            if value > BUFFER_LIMIT_BYTES:
                raise OSError(errno.ENOBUFS, "No buffer space available")
            self.buffer_bytes = value
        elif (level, option) == (socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP):
            assert self.bound
            self.joined = socket.inet_ntoa(value[:4])

    def bind(self, address):
        if sys.platform == "win32" and ipaddress.ip_address(address[0] or 0).is_multicast:
            raise OSError(errno.EADDRNOTAVAIL, "The requested address is not valid in its context")
        self.bound = address

    def setblocking(self, flag):
        pass

    def sendto(self, data, address):
        self.sent = data

    def close(self):
        pass


@pytest.fixture
def link(monkeypatch):
    link = StrictSocket()
    monkeypatch.setattr(socket, "socket", lambda *_: link)
    return link


@pytest.mark.parametrize(("platform", "host"), [("win32", ""), ("darwin", "239.255.0.1")])
def test_the_reader_joins_with_the_largest_buffer_that_it_is_given(link, platform, host):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        UdpChannel("239.255.0.1:30001", "127.0.0.1")
    assert (link.bound, link.joined, link.buffer_bytes) == ((host, 30001), "239.255.0.1", 2 << 20)


def test_the_venue_sends_though_its_buffer_size_is_refused(link):
    DatagramSender(("127.0.0.1", 30001), "127.0.0.1", 0).send(b"block")
    assert link.sent == b"block"
