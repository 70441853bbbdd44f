"""The feed's auction messages and attribution, as the public reader gives them."""

from decimal import Decimal

import pytest

from fixvenue import FeedReader

pytestmark = pytest.mark.fixvenue(rules=2026)


def of_kind(feed, kind):
    return [each for each in feed.catch_up() if (each.kind, each.symbol) == (kind, "ZJZZT")]


def test_updates_forecast_the_close_and_a_summary_follows(venue):
    venue.quote("ZJZZT", "10.00", "10.04")
    client = venue.connect()
    client.order("buy", 500, "ZJZZT", tif="close")
    client.order("sell", 200, "ZJZZT", "10.01", tif="close")
    client.order("sell", 300, "ZJZZT", "10.09")
    client.settle()
    with FeedReader(venue.url) as feed:
        venue.set_clock("15:00:00")
        update = of_kind(feed, "auction_update")[-1]
        assert (update.auction_type, update.buy_shares, update.sell_shares) == ("C", 500, 200)
        assert (update.indicative_price, update.auction_only_price) == (
            Decimal("10.09"),
            update.reference_price,
        )
        venue.set_clock("16:00:00")
        (summary,) = of_kind(feed, "auction_summary")
        assert (summary.auction_type, summary.size, summary.price) == ("C", 500, Decimal("10.09"))
        assert feed.book("ZJZZT").asks == []


def test_the_status_tells_queuing_from_quoting(venue):
    def status():
        feed.catch_up()
        return feed.book("ZJZZT").status

    with FeedReader(venue.url) as feed:
        venue.set_clock("03:00:00")
        venue.quote("ZJZZT", "10.00", "10.04")
        assert status() == "A"
        venue.set_clock("10:00:00")
        venue.halt("ZJZZT")
        assert status() == "H"
        venue.resume("ZJZZT")
        assert status() == "Q"
        venue.set_clock("10:05:00")
        assert status() == "T"


def test_an_attributed_order_names_its_participant_live_and_in_a_spin(venue):
    client = venue.connect()
    with FeedReader(venue.url) as early:
        for attribution in "YRN":
            client.order("buy", 100, "ZJZZT", "10.00", mpid="ABCD", tags={9732: attribution})
        client.settle()
        with FeedReader(venue.url) as late:
            for feed in (early, late):
                assert [each.attribution for each in of_kind(feed, "add")] == ["ABCD", "RTAL", ""]
