from collections import Counter
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

from fixvenue.api.collector import cycle_histogram
from fixvenue_exchange.tasks import Stats


def scrape(venue):
    with build_opener(ProxyHandler({})).open(f"{venue.url}/metrics") as answer:
        assert answer.headers["content-type"].startswith("text/plain; version=0.0.4")
        families = text_string_to_metric_families(answer.read().decode())
    return Counter(
        {
            " ".join([sample.name.removeprefix("fixvenue_"), *sample.labels.values()]): sample.value
            for family in families
            for sample in family.samples
        }
    )


def test_the_metrics_follow_what_happens(venue):
    client = venue.connect()
    before = scrape(venue)
    client.order("buy", 300, "ZVZZT", "10.00")
    client.order("sell", 100, "ZVZZT", "10.00")
    client.order("buy", 100, "NOSUCH", "10.00")
    client.order("buy", 100, "ZVZZT", "10.00", tags={54: None})
    client.settle()
    after = scrape(venue)
    growth = after - before
    assert (growth["fix_messages_total in"], growth["fix_messages_total out"]) == (5, 7)
    assert (growth["rejections_total unknown_symbol"], growth["fills_total"]) == (1, 2)
    assert growth["fix_session_events_total rejected"] == 1
    assert (after["sessions_connected"], after["open_orders"], after["healthy"]) == (1, 1, 1)
    assert growth["queue_items_total"] >= 2 and after["queue_depth_peak"] >= 1
    assert growth["feed_messages_total"] >= 2 and growth["processing_seconds_sum"] > 0
    assert after["processing_seconds_count"] == after["processing_seconds_bucket +Inf"] > 0


def test_a_cycle_falls_in_the_first_bucket_that_holds_it():
    stats = Stats()
    for time_us in (0, 127, 128, 10**7):
        stats.cycle_buckets[time_us.bit_length()] += 1
    buckets = {each.labels.get("le"): each.value for each in cycle_histogram(stats).samples}
    bounds = ("6.4e-05", "0.000128", "0.000256", "4.194304", "+Inf")
    assert [buckets[bound] for bound in bounds] == [1, 2, 3, 3, 4]
