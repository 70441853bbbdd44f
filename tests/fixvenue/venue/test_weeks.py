"""A shared venue that runs for weeks: daily resets, old sessions, and a store that shrinks."""

from datetime import datetime, timedelta

import pytest

from fixvenue import FixError, LocalVenue
from fixvenue.client import ControlError
from fixvenue.errors import UserError
from fixvenue.settings.loading import load_settings
from tests.support.reports import send_together, shown

START = datetime.fromisoformat("2030-01-14T10:00:00-05:00")
BUY = "55=ZVZZT|54=1|40=2|44=9.00|38=100"


@pytest.fixture
def start(tmp_path):
    venues = []

    def start(settings="", stored=True):
        folder = ["--data-dir", tmp_path / "data"] * stored
        venue = LocalVenue(*folder, settings=settings)
        venues.append(venue)
        go_to(venue, 0)
        return venue

    yield start
    for venue in venues:
        venue.close()


def go_to(venue, day, hours=0):
    venue.set_clock((START + timedelta(days=day, hours=hours)).isoformat())


def crash(venue):
    venue.kill()
    venue.start()


def trade(client, *names):
    send_together(client, *(f"D 11={name}|{BUY}|59=3" for name in names))
    return client.settle()


def kept(venue, comp_id):
    """The ClOrdIDs of the acknowledgements that can still be resent."""
    sent = venue.request("GET", f"/api/sent-messages?session={comp_id}")["messages"]
    return [each.split("\x0111=")[1].split("\x01")[0] for each in sent if "\x01150=0\x01" in each]


def numbers(venue, comp_id):
    session = venue.session(comp_id)
    return session.next_in, session.next_out


def comp_ids(venue):
    return [session.comp_id for session in venue.sessions()]


@pytest.mark.parametrize("stored", [True, False])
def test_messages_and_done_orders_go_after_the_remembered_days(start, stored):
    venue = start("[limits]\nremembered_days = 2", stored)
    for day in range(5):
        go_to(venue, day)
        client = venue.connect(f"B{day}")
        trade(client, f"own{day}")
        client.logout()
        if stored:
            crash(venue)
    assert [kept(venue, f"B{day}") for day in range(5)] == [[], [], ["own2"], ["own3"], ["own4"]]
    assert sorted(order.cl_ord_id for order in venue.orders()) == ["own2", "own3", "own4"]


def test_a_jump_of_the_clock_counts_as_one_day(start):
    venue = start("[limits]\nremembered_days = 1")
    trade(venue.connect("B"), "a")
    go_to(venue, 400)
    assert kept(venue, "B") == ["a"]
    go_to(venue, 401)
    assert kept(venue, "B") == []


def test_messages_under_reused_numbers_are_not_taken_for_old_ones(start):
    venue = start("[limits]\nremembered_days = 1")
    trade(venue.connect("B"), "a", "b", "c")
    go_to(venue, 1)
    venue.reset_session("B")
    trade(venue.connect("B"), "new")
    crash(venue)
    go_to(venue, 2)
    assert kept(venue, "B") == ["new"]


def test_the_file_shrinks_when_its_messages_go(start, tmp_path):
    def size():
        return sum(file.stat().st_size for file in (tmp_path / "data").iterdir())

    venue = start("[limits]\nremembered_days = 1")
    client = venue.connect("B")
    trade(client, *range(2500))
    go_to(venue, 1)
    assert size() > 1_500_000
    go_to(venue, 2)
    assert size() < 200_000
    send_together(client, f"D 11=open|{BUY}")
    client.settle()
    crash(venue)
    assert [order.cl_ord_id for order in venue.orders()] == ["open"]


def test_the_daily_reset_logs_out_and_restarts_the_numbers(start):
    venue = start('[[sessions]]\ncomp_id = "A"\ndaily_reset = "12:00"\n[[sessions]]\ncomp_id = "B"')
    first, second = venue.connect("A"), venue.connect("B")
    send_together(first, f"D 11=stays|{BUY}")
    first.settle()
    go_to(venue, 0, hours=1.99)
    assert numbers(venue, "A") == (4, 4)
    go_to(venue, 0, hours=2)
    assert (numbers(venue, "A"), numbers(venue, "B")) == ((1, 1), (2, 2))
    assert "daily reset at 12:00:00" in venue.session("A").last_disconnect
    assert (kept(venue, "A"), second.settle()) == ([], [])
    assert [order.cl_ord_id for order in venue.orders(open=True)] == ["stays"]
    crash(venue)
    venue.connect("A")
    crash(venue)
    assert numbers(venue, "A") == (2, 2)
    go_to(venue, 1, hours=2)
    assert numbers(venue, "A") == (1, 1)


def test_the_daily_reset_follows_a_clock_that_is_put_back(start):
    venue = start("[fix]\ndaily_reset = 12:00:00")
    go_to(venue, -100)
    venue.connect("A")
    go_to(venue, -100, hours=3)
    assert numbers(venue, "A") == (1, 1)


@pytest.mark.parametrize("value", ['"25:00"', '"17"', "1700", "true", '"17:00Z"'])
def test_a_daily_reset_must_be_a_time_of_day(tmp_path, value):
    (tmp_path / "venue.toml").write_text(f"[fix]\ndaily_reset = {value}")
    with pytest.raises(UserError, match="Eastern time of day"):
        load_settings(tmp_path / "venue.toml")


@pytest.mark.parametrize("restart", [False, True])
def test_a_deleted_session_leaves_nothing_to_the_next_of_its_name(start, restart):
    venue = start()
    client = venue.connect("JOB/1")
    trade(client, "done")
    send_together(client, f"D 11=open|{BUY}")
    client.settle()
    venue.delete_session("JOB/1")
    if restart:
        crash(venue)
    assert [(order.cl_ord_id, order.status) for order in venue.orders(open=True)] == []
    assert (len(venue.orders(session="JOB/1")), comp_ids(venue)) == (2, [])
    with pytest.raises(ControlError, match="no session"):
        venue.delete_session("JOB/1")
    client = venue.connect("JOB/1")
    send_together(client, "F 11=x|41=done")
    assert (shown(client.settle(), 102), kept(venue, "JOB/1")) == (["102=1"], [])


def test_a_session_with_shares_away_cannot_be_deleted_yet(start):
    venue = start()
    venue.set_away_venue("NYSE", latency_ms=500)
    venue.quote("ZVZZT", "8.99", "9.00", venue="NYSE")
    client = venue.connect("B")
    send_together(client, f"D 11=routed|{BUY}")
    client.settle()
    with pytest.raises(ControlError, match="shares at another venue"):
        venue.delete_session("B")
    go_to(venue, 0, hours=1)
    venue.delete_session("B")
    assert comp_ids(venue) == []


def test_a_new_comp_id_takes_the_place_of_the_longest_idle(start):
    venue = start("[fix]\nmax_sessions = 4")
    busy = venue.connect("BUSY")
    send_together(busy, f"D 11=open|{BUY}")
    busy.logout()
    venue.connect("ON")
    later, sooner = venue.connect("LATER"), venue.connect("SOONER")
    trade(sooner, "done")
    sooner.logout()
    later.logout()
    venue.connect("NEW1")
    assert comp_ids(venue) == ["BUSY", "LATER", "NEW1", "ON"]
    venue.connect("NEW2")
    with pytest.raises(FixError):
        venue.connect("NEW3")
    (refusal,) = venue.request("GET", "/api/sessions")["refused_logons"]
    assert "are connected or have open orders" in refusal["reason"]
    crash(venue)
    assert len(venue.orders()) == 2
    assert comp_ids(venue) == ["BUSY", "NEW1", "NEW2", "ON"]
