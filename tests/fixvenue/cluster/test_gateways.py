"""Two gateways and two units, started one by one as on machines of their own."""

import json

import pytest

from fixvenue import FixError
from tests.support.cluster import ON_UNIT, Cluster, eventually
from tests.support.commands import fixvenue
from tests.support.reports import send_together, shown

pytestmark = pytest.mark.cluster

ONE, TWO = ON_UNIT[1], ON_UNIT[2]
SETTINGS = """
sessions = [
    { comp_id = "DESK1", firm = "ACME" },
    { comp_id = "DESK2", firm = "ACME" },
    { comp_id = "RIVAL" },
    { comp_id = "KILL", firm = "ACME", purge = true },
    { comp_id = "COPY", drop_copy = ["DESK1", "DESK2"] },
]
"""


@pytest.fixture(scope="module")
def _running(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        (cluster.folder / "venue.toml").write_text(SETTINGS)
        cluster.start_all("--config", cluster.folder / "venue.toml")
        yield cluster


@pytest.fixture
def cluster(_running):
    _running.control("east").reset()
    yield _running
    print(_running.logs())
    assert "Traceback" not in _running.logs()


def trade(cluster, symbol):
    buyer, seller = cluster.connect("east", "DESK1"), cluster.connect("west", "RIVAL")
    buyer.order("buy", 100, symbol, "10.00")
    accepted = buyer.sync()
    seller.order("sell", 100, symbol, "10.00")
    return buyer, seller, seller.sync(), accepted + buyer.sync()


@pytest.mark.parametrize("symbol", [ONE, TWO])
def test_their_sessions_trade_and_either_busts_it_for_both(cluster, symbol):
    buyer, seller, sold, bought = trade(cluster, symbol)
    assert shown(sold, 150, 14) == shown(bought, 150, 14) == ["150=0|14=0", "150=2|14=100"]
    assert len({report[17] for report in sold + bought}) == 4
    assert sold[0][37] != bought[0][37]
    cluster.control("west").bust_trade(sold[1][17])
    for client, reports in ((buyer, bought), (seller, sold)):
        assert shown(client.sync(), 20, 19, 14) == [f"20=1|19={reports[1][17]}|14=0"]


@pytest.mark.parametrize(("version", "filled"), [("FIX.4.2", "2"), ("FIX.4.4", "F")])
def test_a_drop_copy_has_both_gateways_reports_by_its_barrier(cluster, version, filled):
    copy = cluster.connect("west", "COPY", version=version)
    near = cluster.connect("west", "DESK2")
    near.order("buy", 100, TWO, "9.00")
    near.sync()
    *_, bought = trade(cluster, ONE)
    copies = copy.sync()
    assert shown(copies, 115, 150) == [
        "115=DESK2|150=0",
        "115=DESK1|150=0",
        f"115=DESK1|150={filled}",
    ]
    assert shown(copies[1:], 17, 37) == shown(bought, 17, 37)


def test_a_lockout_released_through_the_api_is_released_at_every_gateway(cluster):
    kill = cluster.connect("east", "KILL")
    kill.purge(mpid="ACME", lockout=True)
    kill.sync()
    eventually(lambda: cluster.control("west").lockouts("DESK2"))
    cluster.control("east").release_lockouts("KILL")
    eventually(lambda: not cluster.control("west").lockouts("DESK2"))


def test_a_purge_and_its_lockout_span_them_and_reach_one_that_joins_later(cluster):
    desks = [cluster.connect("east", "DESK1"), cluster.connect("west", "DESK2")]
    rival, kill = cluster.connect("west", "RIVAL"), cluster.connect("east", "KILL")

    def enter(client, **options):
        for symbol in (ONE, TWO):
            client.order("buy", 100, symbol, "10.00", **options)
        return "".join(report[150] for report in client.sync())

    assert [enter(client) for client in (*desks, rival)] == ["00"] * 3
    send_together(kill, "F 115=ACME|7700=FBL|7695=p")
    assert shown(kill.sync(), 7696) == ["7696=4"]
    assert [shown(client.sync(), 150) for client in desks] == [["150=4"] * 2] * 2
    assert [enter(client) for client in (*desks, rival)] == ["88", "88", "00"]

    late = cluster.member("late", "serve", "--config", cluster.folder / "venue.toml")
    eventually(lambda: cluster.present("late") == 5 and cluster.present("east") == 5)
    assert enter(newcomer := cluster.connect("late", "DESK1")) == "88"
    assert enter(desks[1], tags={7692: "F"}) == "00"
    assert enter(desks[0]) == enter(newcomer) == "00"

    # With no data folder, nobody could be told of its orders' fills.
    def resting():
        return cluster.control("east").symbol(ONE).book.bids[0].size

    assert resting() == 500
    assert late.stop() == 0
    eventually(lambda: resting() == 400)


def test_a_reset_at_one_is_a_reset_at_both(cluster):
    client = cluster.connect("west", "DESK2")
    client.order("buy", 100, TWO, "10.00")
    client.sync()
    cluster.control("east").reset()
    with pytest.raises(FixError):
        client.sync()
    west = cluster.control("west")
    assert west.orders() == west.symbol(TWO).book.bids == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["serve", "--venue", "byx"], "the profile is bzx there and byx here"),
        (["serve", "--rules", "2026"], "the year is 2014 there and 2026 here"),
        (["unit", "--index", "3", "--units", "3"], "the unit count is 2 there and 3 here"),
        (["unit", "--index", "2"], "there is already a unit 2"),
    ],
)
def test_a_process_that_disagrees_refuses_to_join(cluster, arguments, words):
    odd = cluster.member("odd", *arguments)
    assert odd.exit_code() == 2
    assert words in odd.log()
    assert cluster.control("east").healthy()


def test_load_workers_share_one_schedule(cluster, tmp_path):
    workers = [cluster.fixvenue(f"worker-{n}", "load-worker", "--nats", cluster.url) for n in "12"]
    for worker in workers:
        worker.says("waiting for a run")
    address = f"127.0.0.1:{cluster.processes['east'].ports()['fix']}"
    flags = [address, "--nats", cluster.url, "--quiet", "--rate", 300, "--duration", 1]

    refused = fixvenue("load", *flags, "--workers", 2, "--sender", "DESK1,NOBODY")
    assert refused.code == 2
    assert "the worker on" in refused.err and "cannot log on" in refused.err
    flags += ["--sender", "DESK2,RIVAL", "--json", tmp_path / "load.json", "--timeout", 30]
    outcome = fixvenue("load", *flags, "--workers", 2)
    assert outcome.code == 0, outcome
    result = json.loads((tmp_path / "load.json").read_text())
    assert (result["sent"], result["answered"]) == (300, 300), result
    assert [worker.stop() for worker in workers] == [0, 0]

    none = fixvenue("load", *flags, "--workers", 2, "--timeout", 0.3)
    assert "found 0 of 2 idle workers" in none.err
