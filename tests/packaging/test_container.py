import secrets
from decimal import Decimal

import pytest

from fixvenue import Control, FeedReader, FixClient
from tests.support.checkout import ROOT, wait_until
from tests.support.containers import available_engine

pytestmark = [pytest.mark.container, pytest.mark.timeout(2400)]  # a fixture compiles


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    engine = available_engine()
    engine.build(tmp_path_factory.mktemp("context"))
    with engine.network():
        yield engine


@pytest.fixture
def volume(engine):
    name = f"fixvenue-test-{secrets.token_hex(4)}"
    engine("volume", "create", name)
    yield name
    engine("volume", "rm", name)


@pytest.fixture
def start(engine, volume):
    started = []

    def start():
        flags = [f"--publish=127.0.0.1::{port}" for port in (9878, 8080)]
        flags += ["--publish=127.0.0.1:30003-30005:30003-30005", f"--volume={volume}:/data"]
        flags += ["--env=FIXVENUE_MARKET=manual", "--env=FIXVENUE_DATA_DIR=/data"]
        name = engine.start(*flags, "--env=FIXVENUE_TOKEN=key")
        started.append(name)
        wait_until(lambda: engine.passes_health_check(name), "the health check")
        return name, Control(f"127.0.0.1:{engine.published(name, 8080)}", "key")

    yield start
    for name in started:
        print(engine.logs(name))
        engine("rm", "--force", name)


def test_it_trades_feeds_stops_cleanly_and_keeps_its_orders_on_a_volume(engine, start):
    name, venue = start()
    assert venue.info().compiled
    assert engine("exec", name, "id", "-u").strip() == "10001"

    broker = FixClient(port=engine.published(name, 9878))
    broker.logon()
    with FeedReader(venue.url, token="key") as feed:
        resting = broker.order("buy", 300, "ZVZZT", "10.00")
        broker.order("sell", 100, "ZVZZT", "10.00")
        assert [report[150] for report in broker.settle()].count("2") == 1
        traded = [message for message in feed.catch_up() if message.kind == "executed"]
    assert [(each.size, each.price) for each in traded] == [(100, Decimal("10.00"))]

    engine("stop", name)
    assert broker.receive().type == "5"
    broker.disconnect()
    assert engine.inspect(name)["State"]["ExitCode"] == 0

    name, venue = start()
    (order,) = venue.orders(cl_ord_id=resting)
    assert (order.filled, order.leaves) == (100, 200)
    with FixClient(port=engine.published(name, 9878), sender="BROKER2") as other:
        other.order("sell", 200, "ZVZZT", "10.00")
        assert other.settle()[-1][14] == "200"


def test_compose_runs_three_venues_and_a_reader_of_the_multicast_feed(engine):
    project = f"fixvenue{secrets.token_hex(4)}"

    def compose(*arguments):
        return engine.compose("-f", ROOT / "docker-compose.yml", "-p", project, *arguments)

    def reader_says(text):
        label = "--filter=label=com.docker.compose"
        name = engine("ps", "-aq", f"{label}.project={project}", f"{label}.service=feed-reader")
        return text in engine.logs(name.strip())

    try:
        compose("up", "--detach", "--no-build")
        for port, profile in ((8080, "bzx"), (8081, "byx"), (8082, "options")):
            venue = Control(f"127.0.0.1:{port}")
            wait_until(venue.healthy, profile)
            info = venue.info()
            assert info.profile == profile
            with FixClient(port=info.ports["fix"], target=info.comp_id) as broker:
                assert broker.settle() == []

        wait_until(lambda: reader_says("Joined"), "the reader to join")
        Control().list_symbol("QUIET")
        with FixClient() as broker:
            broker.order("buy", 700, "QUIET", "10.00")
        wait_until(lambda: reader_says("add QUIET B 700 10.00"), "the order on the feed", 10)
    finally:
        compose("down")


def test_the_cluster_profile_is_one_venue_behind_two_gateways(engine, tmp_path):
    engine.build_nats(tmp_path)
    flags = ["-f", ROOT / "docker-compose.yml", "-p", f"fixvenue{secrets.token_hex(4)}"]
    flags += ["--profile", "cluster"]
    try:
        engine.compose(*flags, "up", "--detach", "--no-build", "gateway-1", "gateway-2")
        east, west = Control("127.0.0.1:8083"), Control("127.0.0.1:8084")
        wait_until(lambda: east.healthy() and west.healthy(), "both gateways")
        east.list_symbol("QUIET")
        east.house_order("buy", 700, "QUIET", "10.00")
        with FixClient(port=west.info().ports["fix"]) as broker, FeedReader(west.url) as feed:
            broker.order("buy", 200, "QUIET", "10.00")
            broker.settle()
            feed.catch_up()
            assert list(feed.sequences) == [1, 2]
            assert list(feed.book("QUIET").bids[-1].orders.values()) == [700, 200]
    finally:
        engine.compose(*flags, "down")
