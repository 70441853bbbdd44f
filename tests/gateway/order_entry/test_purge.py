"""A purge cancels a firm's orders on all its sessions, and may lock them out."""

import pytest

from fixvenue.client.initiator import utc_timestamp
from tests.support.reports import reconnect, send_together, shown

SETTINGS = """
[fix]
firm = "ACME"
strict = true

[[sessions]]
comp_id = "DESK1"

[[sessions]]
comp_id = "DESK2"

[[sessions]]
comp_id = "RIVAL"
firm = "RIVAL"

[[sessions]]
comp_id = "KILL"
purge = true

[[sessions]]
comp_id = "COPY"
drop_copy = ["DESK1"]
"""
BUY = "54=1|38=100|40=2|44=10"
ORDERS = {
    "plain": f"55=ZVZZT|{BUY}",
    "mpid": f"115=ABCD|55=ZVZZT|{BUY}",
    "cleared": f"55=ZWZZT|{BUY}|439=ABCD",
    "group": f"55=ZWZZT|{BUY}|439=ABCD|7699=7",
}

pytestmark = pytest.mark.fixvenue(settings=SETTINGS)


def enter_all(broker, suffix=""):
    """Gives the names of those that are rejected, with the reason letter."""
    send_together(broker, *(f"D {body}|11={name}{suffix}" for name, body in ORDERS.items()))
    return [f"{m[11].removesuffix(suffix)} {m[58][0]}" for m in broker.settle() if m[150] == "8"]


def purge(client, fields):
    send_together(client, f"F {fields}")
    return client.settle()


@pytest.mark.parametrize(
    ("fields", "cancelled"),
    [
        ("7700=A", ["cleared", "group", "mpid", "plain"]),
        ("7700=A|55=ZVZZT", ["mpid", "plain"]),
        ("115=ABCD|7700=F", ["cleared", "group", "mpid"]),
        ("115=ACME|7700=FM", ["plain"]),
        ("115=ABCD|7700=FMN|55=ZWZZT", ["cleared", "group"]),
        ("7700=A|7699=007", ["group"]),
        ("7700=A|7698=1|7699=8", []),
    ],
)
def test_what_it_cancels(venue, fields, cancelled):
    *desks, rival = (venue.connect(name) for name in ("DESK1", "DESK2", "RIVAL"))
    for broker in (*desks, rival):
        assert enter_all(broker) == []
    assert purge(venue.connect("KILL"), fields) == []
    for desk in desks:
        assert sorted(shown(desk.settle(), 11, 150, 58)) == [
            f"11={name}|150=4|58=U: by the firm's purge" for name in cancelled
        ]
    assert rival.settle() == []


def test_several_risk_groups(venue):
    desk, kill = venue.connect("DESK1"), venue.connect("KILL")
    send_together(desk, *(f"D 11={n}|{ORDERS['plain']}|7699={n}" for n in (1, 2, 3)))
    desk.settle()
    kill.send("F", [(7700, "A"), (7698, 2), (7699, 1), (7699, 3), (60, utc_timestamp())])
    assert kill.settle() == []
    assert shown(desk.settle(), 11) == ["11=1", "11=3"]


@pytest.mark.parametrize(("style", "reports"), [("S", 0), ("B", 4)])
def test_a_summary(venue, style, reports):
    desk, copy = venue.connect("DESK1"), venue.connect("COPY")
    enter_all(desk)
    copy.settle()
    answers = purge(venue.connect("KILL"), f"7700=A{style}|7695=p1")
    assert shown(answers, 35, 20, 150, 7695, 7696) == ["35=8|20=3|150=M|7695=p1|7696=4"]
    assert (len(desk.settle()), len(copy.settle())) == (reports, 4)


@pytest.mark.parametrize(
    ("sender", "fields", "words"),
    [
        ("DESK2", "7700=A", "purge = true"),
        ("KILL", "7700=X", "must be A or F"),
        ("KILL", "7700=F", "OnBehalfOfCompID(115)"),
        ("KILL", "7700=AS", "MassCancelID(7695)"),
        ("KILL", "7700=AML", "a lockout needs"),
        ("KILL", "7700=A|55=ZVZZT|7699=1", "not both"),
        ("KILL", "7700=A|55=NOSUCH", "NOSUCH"),
        ("KILL", "7700=A|25017=2", "MatchingUnit(25017)"),
    ],
)
def test_one_that_is_rejected_cancels_nothing(venue, sender, fields, words):
    desk = venue.connect("DESK1")
    enter_all(desk)
    answers = purge(venue.connect(sender), fields)
    assert shown(answers, 35, 39, 434, 102) == ["35=9|39=8|434=1|102=2"]
    assert words in answers[0][58]
    assert desk.settle() == []


def test_one_that_is_resent_is_ignored(venue):
    desk, kill = venue.connect("DESK1"), venue.connect("KILL")
    purge(kill, "11=p|7700=A")
    enter_all(desk)
    assert purge(kill, "97=Y|11=p|7700=A") == desk.settle() == []


@pytest.mark.parametrize(
    ("scope", "locked", "letter", "others"),
    [
        ("", ["mpid f", "cleared f", "group f"], "F", "SC"),
        ("|55=ZWZZT", ["cleared s", "group s"], "S", "FC"),
        ("|7699=7", ["group f"], "C", "FS"),
    ],
)
def test_a_lockout_lasts_until_its_reset(start_venue, tmp_path, scope, locked, letter, others):
    venue = start_venue("--data-dir", str(tmp_path / "data"), settings=SETTINGS)

    def crash(broker):
        venue.kill()
        venue.start()
        return reconnect(venue, broker)

    purge(venue.connect("KILL"), f"115=ABCD|7700=FML{scope}")
    desk = venue.connect("DESK1")
    assert enter_all(venue.connect("RIVAL")) == []
    assert enter_all(desk, "1") == locked
    desk = crash(desk)
    send_together(desk, f"D 11=wrong|{ORDERS['group']}|7692={others}")
    assert desk.settle()[0][58].endswith(f"send an order with RiskReset(7692)={letter}")
    assert enter_all(desk, "2") == locked
    send_together(desk, f"D 11=reset|{ORDERS['group']}|7692={letter}")
    assert shown(desk.settle(), 150) == ["150=0"]
    assert enter_all(crash(desk), "3") == []
