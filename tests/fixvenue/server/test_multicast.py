"""Real multicast. Each test runs a function of this file in a network namespace of its own."""

import fcntl
import socket
import struct
import subprocess
import sys

import pytest

from fixvenue import FeedReader, LocalVenue

pytestmark = pytest.mark.netns

GROUP = "239.255.0.1:30001"
_SET_INTERFACE_FLAGS, _UP = 0x8914, 0x1


def isolated(function, *arguments):
    command = ["unshare", "--net", "--map-root-user", sys.executable, __file__, function.__name__]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


def follow_the_group():
    with (
        LocalVenue("--feed", GROUP) as venue,
        FeedReader(venue.url, transport="udp") as attentive,
        FeedReader(venue.url, transport="udp") as lossy,
    ):
        client = venue.connect()
        first = client.order("buy", 300, "ZVZZT", "10.00")
        client.order("buy", 200, "ZVZZT", "10.00")
        client.settle()
        assert lossy._channels[GROUP].read(5)
        client.replace(first, 400)
        client.order("sell", 50, "ZVZZT", "10.00")
        client.settle()
        for reader in (attentive, lossy):
            reader.catch_up()
            (level,) = reader.book("ZVZZT").bids
            print(level.price, *level.orders.values(), reader.spins, reader.gaps_filled)


def trade_without_multicast(interface):
    with LocalVenue("--feed", GROUP, settings=f"[feed]\ninterface = '{interface}'") as venue:
        client = venue.connect()
        client.order("buy", 100, "ZVZZT", "10.00")
        assert client.settle()[0][39] == "0"
        print(venue.log())


def test_members_of_the_group_rebuild_the_book_and_fill_a_gap():
    assert isolated(follow_the_group).splitlines() == ["10.00 150 400 1 0", "10.00 150 400 1 1"]


@pytest.mark.parametrize("interface", ["0.0.0.0", "192.0.2.1"])
def test_with_no_way_out_fix_works_and_the_log_says_once_what_to_do(interface):
    assert isolated(trade_without_multicast, interface).count("Set feed.interface") == 1


if __name__ == "__main__":
    with socket.socket() as control:
        fcntl.ioctl(control, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    globals()[sys.argv[1]](*sys.argv[2:])
