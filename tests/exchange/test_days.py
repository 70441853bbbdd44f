"""A venue that never closes still ends its days, and a series ends with its expiry date."""

from datetime import date

from fixvenue_exchange.engine import Engine
from fixvenue_exchange.listing import Series
from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.profiles import BZX, OPTIONS
from fixvenue_exchange.timetable import SECOND, Timetable
from tests.support.script import DAY, Player, at

HOUR_MS = 3_600_000


def always_open(profile, **listing):
    player = Player(profile, **listing)
    timetable = Timetable(profile.hours, always_open=True)
    player.engine = Engine(profile, player.listing, timetable, player.ids, 1, player.now_ns)
    return player


def enter_until_next_week(player, line):
    command = player.parse(f"{line} until=12:00:00")
    command.terms.handling.expire_ns = at("12:00:00") + 7 * 86_400 * SECOND
    player.engine.handle(command)
    player.engine.take_reports()


def test_at_midnight_every_order_expires_but_one_that_names_a_later_time():
    player = always_open(BZX)
    player.transcript(["buy day 100 9.00", "buy stop 100 stop=11.00", "buy late 100 9.00 gtx"])
    enter_until_next_week(player, "buy week 100 9.50")
    assert player.play("time 23:59:59") == []
    assert player.play("wait 1000") == ["day cancelled X", "stop cancelled X", "late cancelled X"]
    assert player.play("bids") == ["9.50x100"]


def test_a_series_trades_through_its_expiry_date_and_no_longer():
    player = always_open(OPTIONS, series=Series("ZVZZT", DAY, True, 10 * DOLLAR))
    enter_until_next_week(player, "buy a 1 1.00")
    assert player.play(f"wait {14 * HOUR_MS}") == ["a cancelled X"]
    assert player.play("buy b 1 1.00") == ["b rejected Y"]


def test_an_expired_series_is_rejected_on_the_timetable_too():
    player = Player(OPTIONS, series=Series("ZVZZT", date(2030, 1, 14), True, 10 * DOLLAR))
    assert player.play("buy a 1 1.00") == ["a rejected Y"]
