"""After `docker build --tag fixvenue .` and `pip install testcontainers`, run this with pytest."""

import pytest
from testcontainers.core.container import DockerContainer
from testcontainers.core.wait_strategies import HttpWaitStrategy

from fixvenue import Control, FixClient


@pytest.fixture(scope="session")
def container():
    with (
        DockerContainer("fixvenue")
        .with_env("FIXVENUE_MARKET", "manual")
        .with_exposed_ports(9878, 8080)
        .waiting_for(HttpWaitStrategy(8080, "/health"))
    ) as running:
        yield running


def test_a_marketable_order_fills(container):
    host = container.get_container_host_ip()
    venue = Control(f"http://{host}:{container.get_exposed_port(8080)}")
    venue.reset()
    venue.quote("ZVZZT", "10.00", "10.02")
    with FixClient(host, container.get_exposed_port(9878)) as broker:
        broker.order("buy", 100, "ZVZZT", "10.02")
        _, fill = broker.settle()
    assert (fill[32], fill[31]) == ("100", "10.02")
