"""`serve --units 2`: one venue to its clients, whichever of its processes dies."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import time
from pathlib import Path
from urllib.request import urlopen

import pytest

from fixvenue import ControlError, FeedReader, LaunchError
from fixvenue_exchange.tasks import INBOX_LIMIT
from tests.support.cluster import ON_UNIT, eventually
from tests.support.commands import fixvenue
from tests.support.reports import reconnect, send_together, shown

pytestmark = [pytest.mark.cluster, pytest.mark.fixvenue("--units", "2")]

ONE, TWO = ON_UNIT[1], ON_UNIT[2]


def processes(venue):
    listed = venue.request("GET", "/api/processes")["processes"]
    return {f"{each['role']}-{each['number']}": each for each in listed}


def children(venue):
    pid = venue.process.pid
    return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def kill_unit(venue, number):
    """And waits for the one that replaces it."""
    name = f"unit-{number}"
    os.kill(pid := processes(venue)[name]["pid"], signal.SIGKILL)
    eventually(lambda: (now := processes(venue)[name])["pid"] != pid and now["present"])


def rest_on_both(client):
    names = [client.order("buy", 100, symbol, "10.00") for symbol in (ONE, TWO)]
    assert shown(client.sync(), 150) == ["150=0"] * 2
    return names


def test_a_barrier_waits_for_every_unit(venue):
    client = venue.connect()
    for _ in range(20):
        for symbol in (ONE, TWO):
            client.order("buy", 100, symbol, "10.00")
            client.order("sell", 100, symbol, "10.00")
        fills = [report for report in client.sync() if report[150] == "2"]
        assert sorted(fill[55] for fill in fills) == [ONE, ONE, TWO, TWO]
        assert len({fill[17] for fill in fills}) == 4


def test_the_clock_the_breaker_and_a_reset_reach_every_unit(venue):
    venue.set_clock(time(10))
    rest_on_both(client := venue.connect())
    assert venue.circuit_breaker(1)
    assert shown(client.sync(), 150) == ["150=4"] * 2
    assert [venue.symbol(symbol).halted for symbol in (ONE, TWO)] == [True, True]
    venue.set_clock(time(10, 30))
    assert [venue.symbol(symbol).halted for symbol in (ONE, TWO)] == [False, False]
    rest_on_both(client)
    venue.reset()
    assert [venue.symbol(symbol).book.bids for symbol in (ONE, TWO)] == [[], []]


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_the_feed_reader_follows_each_unit_through_a_gap_and_a_restart(start_venue, transport):
    venue = start_venue("--units", "2")
    venue.feed_socket.close()
    venue.gap_socket.close()
    with FeedReader(venue.url, transport=transport) as feed:
        feed.catch_up()
        venue.set_fault("drop_datagrams", until_cleared=True)
        rest_on_both(client := venue.connect())
        venue.clear_faults()
        added = {(m.unit, m.symbol) for m in feed.catch_up() if m.kind == "add"}
        assert added == {(1, ONE), (2, TWO)}
        assert (feed.spins, feed.gaps_filled) == (2, 2 if transport == "udp" else 0)

        kill_unit(venue, 2)
        client.order("buy", 300, TWO, "9.00")
        client.sync()
        eventually(lambda: feed.poll(0.1) and [each.size for each in feed.book(TWO).bids] == [300])
        assert [level.size for level in feed.book(ONE).bids] == [100]
        venue.stop()
        eventually(lambda: feed.poll(0.1) and feed.ended)


def test_watch_finds_a_symbols_unit(venue):
    venue.house_order("buy", 700, TWO, "9.87")
    outcome = fixvenue("watch", TWO, "--once", "--url", venue.url)
    assert "700" in outcome.out and "9.87" in outcome.out, outcome


def test_health_and_metrics_show_every_process(venue):
    names = ["gateway-1", "unit-1", "unit-2"]
    assert venue.request("GET", "/health")["processes"] == dict.fromkeys(names, "present")
    with urlopen(f"{venue.url}/metrics") as answer:
        lines = answer.read().decode().splitlines()
    assert [line for line in lines if line.startswith("fixvenue_process_up")] == [
        f'fixvenue_process_up{{process="{name}"}} 1.0' for name in names
    ]


def test_a_stalled_unit_is_refused_for_and_then_answers_what_it_was_sent(venue):
    client, pid = venue.connect(), processes(venue)["unit-2"]["pid"]
    _, resting = rest_on_both(client)
    venue.add_response({"quantity": 7}, [{"fill": "rest"}])
    os.kill(pid, signal.SIGSTOP)
    try:
        in_flight = client.order("sell", 40, TWO, "10.00")
        assert client.sync() == []
        client.cancel(in_flight)
        client.status(in_flight)
        assert shown(client.sync(), 35, 39) == ["35=9|39=A", "35=8|39=A"]
        client.order("buy", 100, TWO, "10.00")
        client.order("buy", 7, TWO, "10.00")
        client.cancel(resting)
        *refused, _ = client.order("buy", 100, ONE, "10.00") and client.sync()
        assert shown(refused, 35, 150) == ["35=8|150=8", "35=8|150=8", "35=9"]
        assert all("matching unit is away" in each[58] for each in refused)
        for call in (lambda: venue.request("GET", "/health"), lambda: venue.circuit_breaker(3)):
            with pytest.raises(ControlError, match="unit 2 is away"):
                call()
        assert not venue.symbol(ONE).halted
    finally:
        os.kill(pid, signal.SIGCONT)
    eventually(venue.healthy)
    assert sorted(shown(client.sync(), 11, 150)) == sorted(
        [f"11={in_flight}|150=0", f"11={in_flight}|150=2", f"11={resting}|150=1"]
    )


def test_a_slow_unit_pushes_back_and_loses_nothing(start_venue):
    venue = start_venue("--units", "2", settings="[cluster]\naway_after_s = 600")
    venue.record_messages(False)
    client, pid, count = venue.connect(timeout_s=120), processes(venue)["unit-2"]["pid"], 9_000
    orders = [f"D 11={n}|21=1|55={TWO}|54=1|38=100|40=2|44=10" for n in range(count)]

    def waiting():
        return processes(venue)["gateway-1"]["unacknowledged"]

    os.kill(pid, signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        try:
            sending = pool.submit(send_together, client, *orders)
            eventually(lambda: waiting() >= INBOX_LIMIT)
            assert max(waiting() for _ in range(50)) < 2 * INBOX_LIMIT < count
        finally:
            os.kill(pid, signal.SIGCONT)
        sending.result()
    assert shown(client.sync(), 11, 150) == [f"11={n}|150=0" for n in range(count)]


def test_with_no_data_folder_a_dead_units_orders_are_cancelled_and_its_clock_is_set(start_venue):
    venue = start_venue("--units", "2")
    venue.set_clock("2031-03-04T10:00:00")
    _, lost = rest_on_both(client := venue.connect())
    kill_unit(venue, 2)
    assert shown(client.sync(), 11, 150) == [f"11={lost}|150=4"]
    client.order("buy", 100, TWO, "10.00")
    assert client.sync()[0][60].startswith("20310304")


def test_with_one_every_order_outlives_each_kill(start_venue, tmp_path):
    venue = start_venue("--units", "2", "--data-dir", tmp_path)
    rest_on_both(client := venue.connect())
    kill_unit(venue, 1)
    os.kill(next(pid for pid in children(venue) if is_nats(pid)), signal.SIGKILL)
    eventually(lambda: "NATS is back" in venue.log() and venue.healthy())
    started = children(venue)
    assert len(started) == 3
    venue.kill()
    eventually(lambda: not any(map(is_running, started)))
    venue.start()
    client = reconnect(venue, client)
    for symbol in (ONE, TWO):
        client.order("sell", 500, symbol, "10.00", tif="ioc")
    assert [report[32] for report in client.sync() if report[150] in "12"] == ["100"] * 4
    started = children(venue)
    assert venue.stop() == 0
    assert not any(map(is_running, started))
    with pytest.raises(LaunchError, match="was made by 2 units: give --units 2"):
        start_venue("--units", "3", "--data-dir", tmp_path)


def is_nats(pid):
    return Path(f"/proc/{pid}/comm").read_text() == "nats-server\n"
