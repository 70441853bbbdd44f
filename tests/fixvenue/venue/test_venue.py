import pytest

from fixvenue_exchange.commands import Command
from fixvenue_exchange.terms import Side
from fixvenue_gateway.order_entry.house import HouseOrder, enter_house_order
from fixvenue_gateway.steps import follow
from tests.support.in_process import running_venue


@pytest.fixture
async def parts(monkeypatch):
    monkeypatch.delenv("DELAY_FIXVENUE_LINK", raising=False)  # which would refuse a bare Command
    async with running_venue() as venue:
        yield venue


async def buy(venue, symbol):
    order = HouseOrder(venue.link.listings[symbol], Side.BUY, 100, 100_000)
    return await follow(enter_house_order(venue.orders, order, {}), venue.link)


async def test_an_engine_that_raises_halts_its_symbol_and_answers_everything(parts, caplog):
    before = await buy(parts, "ZVZZT")
    parts.link.send("ZVZZT", Command())  # no engine knows what to do with this
    after, elsewhere = await buy(parts, "ZVZZT"), await buy(parts, "ZWZZT")
    await parts.sync()
    assert (before.status, after.status, elsewhere.status) == ("cancelled", "rejected", "new")
    assert "ZVZZT is halted after an internal error" in parts.problems[0]
    assert "unknown command" in caplog.text
    await parts.reset()
    assert parts.problems == []
