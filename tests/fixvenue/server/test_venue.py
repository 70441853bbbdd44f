import socket

from fixvenue.server.venue import Venue
from fixvenue.settings.model import Settings
from fixvenue_exchange.commands import Command
from fixvenue_gateway.orders.house import enter_house_order
from fixvenue_gateway.orders.tickets import CANCELLED, NEW, REJECTED

BUY = {54: "1", 38: "100", 40: "2", 44: "10.00"}


async def test_an_engine_that_raises_halts_its_symbol_and_answers_everything(caplog):
    with socket.socket(type=socket.SOCK_DGRAM) as feed:
        feed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{feed.getsockname()[1]}"
        settings = Settings(
            ephemeral_ports=True, feed={"address": address}, market={"mode": "manual"}
        )
        venue = Venue(settings, stop=lambda code: None)
        await venue.start()
        before = enter_house_order(venue.desk, "ZVZZT", BUY)
        venue.exchange.submit("ZVZZT", Command())  # no engine knows what to do with this
        after = enter_house_order(venue.desk, "ZVZZT", BUY)
        elsewhere = enter_house_order(venue.desk, "ZWZZT", BUY)
        venue.scheduler.flush()
        assert (before.status, after.status, elsewhere.status) == (CANCELLED, REJECTED, NEW)
        assert venue.exchange.activate("ZVZZT").state.halted
        assert "ZVZZT is halted after an internal error" in venue.problems[0]
        assert "unknown command" in caplog.text
        venue.reset()
        assert venue.problems == []
        await venue.close()
