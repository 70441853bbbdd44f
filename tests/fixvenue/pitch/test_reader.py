"""The public reader against a running venue, through losses, late joins and restarts."""

import socket
from decimal import Decimal

import pytest

from fixvenue import FeedReader

SERIES = "ZVZZT301220C00010000"


def trade_a_while(client, symbol="ZVZZT", rounds=3):
    for step in range(rounds):
        price = Decimal("9.90") + Decimal(step % 3) / 20
        first = client.order("buy", 300, symbol, price)
        client.order("buy", 500, symbol, price, tags={111: 100})
        client.order("sell", 200, symbol, price + 1)
        client.replace(first, 200)
        client.order("sell", 250, symbol, "9.90", tif="ioc")
        client.settle()


def assert_same_book(reader, venue, symbol="ZVZZT"):
    reader.catch_up()
    ours, theirs = reader.book(symbol), venue.symbol(symbol).book
    assert theirs.bids
    for side, expected in ((ours.bids, theirs.bids), (ours.asks, theirs.asks)):
        assert [(x.price, x.size) for x in side] == [(x.price, x.size) for x in expected]


def test_a_late_joiner_has_the_same_queues_as_one_who_saw_everything(venue):
    client = venue.connect()
    with FeedReader(venue.url) as early:
        trade_a_while(client)
        with FeedReader(venue.url) as late:
            trade_a_while(client)
            assert_same_book(early, venue)
            assert_same_book(late, venue)
            assert late.book("ZVZZT") == early.book("ZVZZT")
            assert late.book("ZVZZT").status == "T"


def test_an_execution_names_its_order_symbol_and_price(venue):
    client = venue.connect()
    with FeedReader(venue.url) as reader:
        client.order("buy", 100, "ZVZZT", "10.01")
        client.order("sell", 40, "ZVZZT", "10.00")
        accepted = client.settle()[0]
        (fill,) = (m for m in reader.catch_up() if m.kind == "executed")
    assert (fill.order_id, fill.symbol, fill.side) == (accepted[37], "ZVZZT", "B")
    assert (fill.size, fill.price) == (40, Decimal("10.01"))


def test_a_reset_empties_the_book_with_no_recovery(venue):
    trade_a_while(venue.connect())
    with FeedReader(venue.url) as reader:
        venue.reset()
        reader.catch_up()
        assert (reader.book("ZVZZT").bids, reader.spins) == ([], 1)


def lose_datagrams(reader):
    """Takes what is waiting from under the reader, as a lossy network would."""
    [live] = reader._channels.values()
    assert live.read(5)


@pytest.mark.parametrize(("history", "spins"), [(1000, 1), (5, 3)])
def test_a_late_udp_reader_recovers_lost_datagrams(start_venue, history, spins):
    venue = start_venue(settings=f"[feed]\ngap_history = {history}")
    client = venue.connect()
    trade_a_while(client)
    venue.feed_socket.close()
    venue.gap_socket.close()
    with FeedReader(venue.url, transport="udp") as reader:
        reader.poll()
        first = reader.sequence + 1
        trade_a_while(client, rounds=25)
        lose_datagrams(reader)
        trade_a_while(client)
        messages = reader.catch_up()
        trade_a_while(client)
        lose_datagrams(reader)  # the last ones, so that nothing after them shows the gap
        messages += reader.catch_up()
        assert_same_book(reader, venue)
        assert reader.spins == spins
        if spins == 1:
            assert [m.sequence for m in messages] == list(range(first, reader.sequence + 1))
            assert len(messages) > 100


def test_options_are_named_by_osi_symbol_even_if_the_mapping_is_lost(start_venue):
    venue = start_venue(profile="options")
    venue.feed_socket.close()  # the gap port stays taken, so the reader must spin
    with FeedReader(venue.url) as tcp, FeedReader(venue.url, transport="udp") as udp:
        client = venue.connect()
        venue.list_symbol(SERIES)
        trade_a_while(client, SERIES)
        lose_datagrams(udp)
        assert_same_book(tcp, venue, SERIES)
        assert_same_book(udp, venue, SERIES)
        assert (tcp.spins, udp.spins) == (1, 2)


def test_logins_and_the_end_of_the_session(start_venue):
    logins = '[feed]\nlogins = [{sub_id = "1", username = "FIRM", password = "secret"}]'
    venue = start_venue(settings=logins)
    with pytest.raises(PermissionError, match="password is wrong"):
        FeedReader(venue.url, login=("1", "FIRM", "guess"))
    with FeedReader(venue.url, login=("1", "FIRM", "secret")) as reader:
        reader.poll()
        assert venue.stop() == 0
        assert reader.poll(5)[-1].kind == "end_of_session"
        with pytest.raises(ConnectionError, match="ended its session"):
            reader.poll(5)


def test_a_reader_that_is_cut_off_joins_again(venue):
    with FeedReader(venue.url) as reader:
        reader._channels[1]._socket.shutdown(socket.SHUT_RDWR)
        trade_a_while(venue.connect())
        assert_same_book(reader, venue)
        assert reader.spins == 2


def test_a_restart_is_noticed_even_if_the_sequence_numbers_match(start_venue):
    venue = start_venue()

    def bid(price):
        client = venue.connect()
        client.order("buy", 100, "ZVZZT", price)
        client.settle()

    with FeedReader(venue.url) as reader:
        bid("10.00")
        venue.kill()
        venue.start()
        reader._control.url = venue.url  # only here does a restart change the port
        bid("11.00")
        assert_same_book(reader, venue)
