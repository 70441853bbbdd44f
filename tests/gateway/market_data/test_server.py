import pytest

from fixvenue_gateway.market_data.server import SUBSCRIPTION_LIMIT

NOT_SHOWN = {8, 9, 10, 34, 49, 52, 56, 60, 272, 273}
SERIES = "ZVZZT301220C00010000"


def send(client, text):
    msg_type, *fields = (field.split("=", 1) for field in text.split("|"))
    client.send(msg_type[1], [(int(tag), value) for tag, value in fields])


def answers(client):
    return [
        "|".join(f"{tag}={value}" for tag, value in message.fields if tag not in NOT_SHOWN)
        for message in client.settle()
        if message.type != "8"
    ]


def ask(client, text):
    send(client, text)
    return answers(client)


def request(options="263=1|264=1", types="012", instrument="55=ZVZZT", name="R"):
    entry_types = "".join(f"|269={each}" for each in types)
    return f"35=V|262={name}|{options}|267={len(types)}{entry_types}|146=1|{instrument}"


@pytest.fixture
def client(venue):
    return venue.connect()


def test_the_nbbo_has_the_size_of_every_venue(venue, client):
    venue.quote("ZVZZT", "10.00", "10.05", bid_size=200)
    venue.trade("ZVZZT", "10.02", 300)
    client.order("buy", 100, "ZVZZT", "10.00")
    assert ask(client, request()) == [
        "35=W|262=R|55=ZVZZT|268=3|269=0|270=10.00|271=300|276=D|290=1"
        "|269=1|270=10.05|271=100|276=D|290=1|269=2|270=10.02|271=300"
    ]
    venue.quote("ZVZZT", "9.99", "10.06", venue="NYSE")
    venue.quote("ZVZZT", "10.00", "10.05", bid_size=500)
    venue.quote("ZVZZT", "10.00", "10.04", bid_size=500)
    assert answers(client) == [
        "35=X|262=R|268=1|279=1|269=0|55=ZVZZT|270=10.00|271=600|276=D",
        "35=X|262=R|268=2|279=2|269=1|55=ZVZZT|270=10.05|271=0|276=D"
        "|279=0|269=1|55=ZVZZT|270=10.04|271=100|276=D",
    ]


def test_only_last_sales_are_sent(venue, client):
    assert ask(client, request(types="2")) == ["35=W|262=R|55=ZVZZT|268=0"]
    venue.trade("ZVZZT", "10.01", 99)
    venue.trade("ZVZZT", "10.02", 100, venue="NYSE")
    assert answers(client) == ["35=X|262=R|268=1|279=0|269=2|55=ZVZZT|270=10.02|271=100|275=NYSE"]


def test_depth_shows_displayed_size_and_a_level_that_comes_into_view(venue, client):
    venue.quote("ZVZZT", "10.00", "10.05")
    best = client.order("buy", 100, "ZVZZT", "9.99")
    client.order("buy", 900, "ZVZZT", "9.98", tags={111: 200})
    client.order("buy", 500, "ZVZZT", "9.98", tags={9479: "I"})
    client.order("buy", 50, "ZVZZT", "9.97")
    assert ask(client, request("263=1|264=2", "01")) == [
        "35=W|262=R|55=ZVZZT|268=2|269=0|270=9.99|271=100|275=BATS|290=1"
        "|269=0|270=9.98|271=200|275=BATS|290=2"
    ]
    client.cancel(best)
    assert answers(client) == [
        "35=X|262=R|268=2|279=2|269=0|278=ZVZZT:0:9.99|55=ZVZZT|270=9.99|271=0|275=BATS"
        "|279=0|269=0|278=ZVZZT:0:9.97|55=ZVZZT|270=9.97|271=50|275=BATS"
    ]


def test_subscribers_of_different_depths_each_keep_their_own(client):
    def told_of_a_bid_at(price):
        client.order("buy", 100, "ZVZZT", price)
        return [answer.split("|")[1] for answer in answers(client)]

    for name, depth in (("TWO", 2), ("ALL", 0), ("FOUR", 4)):
        ask(client, request(f"263=1|264={depth}", "0", name=name))
    assert (
        told_of_a_bid_at("9.99") == told_of_a_bid_at("9.98") == ["262=TWO", "262=ALL", "262=FOUR"]
    )
    assert told_of_a_bid_at("9.97") == told_of_a_bid_at("9.96") == ["262=ALL", "262=FOUR"]
    assert told_of_a_bid_at("9.95") == ["262=ALL"]
    ask(client, request("263=2|264=0", name="ALL"))
    assert told_of_a_bid_at("9.95") == []
    assert told_of_a_bid_at("9.96") == ["262=FOUR"]


def test_full_refreshes_of_this_venues_best_level(venue, client):
    venue.quote("ZVZZT", "10.00", "10.05")
    ask(client, request("263=1|264=1|265=0", "0", "55=ZVZZT|207=BATS"))
    client.order("buy", 100, "ZVZZT", "9.99")
    assert answers(client) == [
        "35=W|262=R|55=ZVZZT|207=BATS|268=1|269=0|270=9.99|271=100|275=BATS|290=1"
    ]


@pytest.mark.parametrize("ending", ["snapshot only", "unsubscribe", "disconnect", "reset"])
def test_updates_end(venue, client, ending):
    ask(client, request("263=0|264=1" if ending == "snapshot only" else "263=1|264=1"))
    if ending == "unsubscribe":
        assert ask(client, request("263=2|264=1")) == []
    elif ending == "disconnect":
        client.logout()
        client.logon(reset=False)
    elif ending == "reset":
        venue.reset()
        client = venue.connect()
    venue.quote("ZVZZT", "10.00", "10.05")
    assert answers(client) == []
    assert ask(client, request())[0].startswith("35=W")


@pytest.mark.parametrize(
    ("text", "rejection"),
    [
        (request().replace("146=1", "146=2") + "|55=NOPE", "281=0|58="),
        (request(instrument="55=ZVZZT|207=NYSE"), "281=0|58=SecurityExchange(207) must be BATS"),
        (request(name="LIVE"), "281=1|58=MDReqID(262)"),
        (request("263=1|264=-1"), "281=5|58=MarketDepth(264)"),
        (request("263=1|264=0|266=N"), "281=7|58=AggregatedBook(266)"),
        (request(types="78"), "281=8|58=MDEntryType(269)"),
        (request("263=2|264=1"), "|58=MDReqID(262)"),
    ],
)
def test_a_rejection_names_its_cause_and_subscribes_to_nothing(venue, client, text, rejection):
    ask(client, request(name="LIVE", instrument="55=ZWZZT"))
    (answer,) = ask(client, text)
    assert answer.startswith("35=Y")
    assert rejection in answer
    venue.quote("ZVZZT", "10.00", "10.05")
    assert answers(client) == []


def test_subscriptions_are_limited(client):
    for number in range(SUBSCRIPTION_LIMIT):
        send(client, request(name=number))
    *served, refused = ask(client, request())
    assert [answer[:4] for answer in served] == ["35=W"] * SUBSCRIPTION_LIMIT
    assert refused.startswith("35=Y|262=R|281=2")


def test_status_follows_bands_the_restriction_halts_and_the_day(venue, client):
    send(client, "35=e|324=S|55=ZVZZT|263=1")
    client.settle()
    venue.quote("ZVZZT", "10.00", "10.05")
    venue.set_bands("ZVZZT", "9.50", "10.50")
    venue.set_bands("ZVZZT", None, None)
    venue.restrict_short_sales("ZVZZT")
    venue.halt("ZVZZT")
    venue.resume("ZVZZT")
    venue.restrict_short_sales("ZVZZT", False)
    venue.set_clock("16:00:00")
    venue.set_clock("17:00:00")
    assert [each.removeprefix("35=f|324=S|55=ZVZZT|") for each in answers(client)] == [
        "336=REGULAR|325=Y|326=17|332=10.50|333=9.50",
        "336=REGULAR|325=Y|326=17",
        "336=REGULAR_SSR|325=Y|326=17",
        "336=REGULAR_SSR|325=Y|326=2",
        "336=REGULAR_SSR|325=Y|326=3",
        "336=REGULAR|325=Y|326=17",
        "336=AFTER_HOURS|325=Y|326=17",
        "336=CLOSED|325=Y|326=18",
    ]


def test_status_requests_that_cannot_be_served(client):
    assert ask(client, "35=e|324=S|55=NOPE|263=1") == ["35=f|324=S|55=NOPE|325=N|326=20"]
    assert "|379=S|380=1|" in ask(client, "35=e|324=S|55=ZVZZT|263=2")[0]
    ask(client, "35=e|324=S|55=ZVZZT|263=1")
    assert "is a live subscription" in ask(client, "35=e|324=S|55=ZWZZT|263=1")[0]


@pytest.mark.fixvenue(profile="options")
@pytest.mark.parametrize(
    ("version", "maturity"), [("FIX.4.2", "205=20"), ("FIX.4.4", "541=20301220")]
)
def test_a_series_is_named_in_the_versions_own_tags(venue, version, maturity):
    venue.list_symbol(SERIES)
    named = f"55=ZVZZT|167=OPT|200=203012|{maturity}|201=1|202=10.00"
    assert ask(venue.connect(version=version), request(instrument=named)) == [
        f"35=W|262=R|{named}|268=0"
    ]
