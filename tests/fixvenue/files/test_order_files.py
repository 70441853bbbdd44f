"""Databento's mbo and LOBSTER's messages, from the file to the book."""

import zipfile

import pytest

from fixvenue.errors import UserError
from fixvenue_exchange.reports import Fill
from fixvenue_exchange.terms import Peg
from tests.support.market import start_market_fixture  # noqa: F401

MBO_HEADER = "ts_recv,ts_event,publisher_id,action,side,price,size,order_id,flags,symbol\n"
NAME = "ZVZZT_2026-03-04_34200000_57600000_{}_1.csv"


def mbo(*records, publisher=2):
    """Each record is the Eastern time, action, side, price, size, order id and perhaps flags."""
    lines = []
    for record in records:
        at, action, side, price, size, order_id, flags, *_ = [*record.split(), "0"]
        moment = f"2026-03-04T{at}-05:00"
        cells = (moment, moment, publisher, action, side, price, size, order_id, flags, "ZVZZT")
        lines.append(",".join(map(str, cells)) + "\n")
    return MBO_HEADER + "".join(lines)


def execution(at, price, size, order_id):
    """Of a bid."""
    tail = f"{price} {size}"
    return f"{at} T A {tail} 0", f"{at} F B {tail} {order_id}", f"{at} C B {tail} {order_id}"


OPENING = ("10:00:00 R N 0 0 0", "10:00:00 A B 20.00 300 1", "10:00:00 A A 20.05 200 2")
QUEUE = mbo(
    *OPENING,
    "10:00:02 A B 20.00 500 3",
    *execution("10:00:03", "20.00", 300, 1),
    *execution("10:00:04", "20.00", 150, 3),
    "10:00:05 M A 20.04 100 2",
    "10:00:06 T N 20.02 100 0",
)
MESSAGES = """\
36000.5,1,11,100,200000,1
36001,4,7,50,200500,-1
36002,1,12,200,200100,1
36003.25,3,12,200,200100,1
36004,5,0,100,200200,1
"""
LEVELS = """\
200500,300,200000,100
200500,250,200000,100
200500,250,200100,200
200500,250,199900,400
200500,250,199900,400
"""


@pytest.fixture
def play(start_market, tmp_path):
    async def play(files, tapes=None, members=True, **options):
        files = {"tape.csv": files} if isinstance(files, str) else files
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        paths = [tmp_path / name for name in tapes or files]
        return await start_market("replay", tapes=paths, paused=True, members=members, **options)

    return play


def book(rig):
    return rig.engine.displayed_levels(True), rig.engine.displayed_levels(False)


def fills(rig):
    return [(fill.price, fill.size) for fill in rig.reports if isinstance(fill, Fill)]


def trades(rig):
    return [trade[2:] for trade in rig.trades]


async def test_a_users_order_fills_after_the_real_one_ahead_and_before_the_one_behind(play):
    rig = await play(QUEUE)
    await rig.clock_to("10:00:01")
    rig.order("buy", 100, "20.00")
    await rig.clock_to("10:00:03")
    assert fills(rig) == []
    await rig.clock_to("10:00:04")
    assert fills(rig) == [(20_0000, 100)]
    await rig.clock_to("10:00:06")
    assert book(rig) == ([(20_0000, 350)], [(20_0400, 100)])
    assert sum(size for _, _, size in trades(rig)) == 550
    assert rig.engine.market.last_sale == 20_0200


async def test_shares_that_a_user_takes_stay_taken(play):
    rig = await play(mbo(*OPENING, "10:00:02 C A 20.05 50 2", "10:00:03 A B 19.00 100 3"))
    await rig.clock_to("10:00:01")
    rig.order("buy", 200, "20.05")
    rig.order("sell", 300, "20.00")
    await rig.clock_to("10:00:03")
    assert book(rig) == ([(19_0000, 100)], [])


async def test_a_hidden_execution_fills_a_users_better_price_but_no_worse_one(play):
    rig = await play(QUEUE)
    await rig.clock_to("10:00:05")
    rig.order("buy", 100, "20.01")
    rig.order("buy", 40, "20.03")
    await rig.clock_to("10:00:06")
    assert fills(rig) == [(20_0300, 40)]


async def test_a_hidden_execution_at_the_midpoint_fills_a_users_midpoint_peg(play):
    rig = await play(mbo(*OPENING, "10:00:06 T A 20.025 100 0"))
    await rig.clock_to("10:00:05")
    rig.order("buy", 40, peg=Peg.MIDPOINT)
    await rig.clock_to("10:00:06")
    assert fills(rig) == [(20_0250, 40)]


@pytest.mark.parametrize(("publisher", "venue"), [(2, "INET"), (5, "AWAY")])
async def test_without_members_the_book_is_an_away_quote(play, publisher, venue):
    rig = await play(QUEUE.replace("00,2,", f"00,{publisher},"), members=False)
    await rig.clock_to("10:00:06")
    quote = rig.engine.market.quotes[venue]
    assert (quote.bid, quote.bid_size, quote.ask, quote.ask_size) == (20_0000, 350, 20_0400, 100)
    assert trades(rig) == [(venue, 20_0000, 300), (venue, 20_0000, 150), (venue, 20_0200, 100)]
    assert book(rig) == ([], [])


async def test_the_book_is_entered_at_the_open_and_again_after_a_halt_or_a_reset(play):
    early = ("04:00:00 R N 0 0 0", "04:00:01 A B 20.00 300 1")
    rig = await play(mbo(*early, "10:00:00 A A 20.05 200 2", "10:00:02 C B 20.00 100 1"))
    for _ in range(2):
        await rig.clock_to("10:00:00")
        assert book(rig) == ([(20_0000, 300)], [(20_0500, 200)])
        for halted in (True, False):
            rig.sip.set_halt("ZVZZT", halted)
            rig.scheduler.drain()
        await rig.clock_to("10:00:02")
        assert book(rig) == ([(20_0000, 200)], [(20_0500, 200)])
        rig.reset()


async def test_a_restart_finds_the_book_as_the_tape_had_it(play):
    rig = await play(QUEUE)
    rig.market.replay.stop()
    rig.market.replay.fast_forward(6, 0)
    rig.market.replay.start()
    assert book(rig) == ([(20_0000, 500)], [(20_0500, 200)])


async def test_a_book_that_is_crossed_for_an_auction_makes_no_trades(play):
    rig = await play(mbo(*OPENING, "10:00:01 A B 20.10 100 3", "10:00:02 C B 20.10 100 3"))
    await rig.clock_to("10:00:02")
    assert (trades(rig), book(rig)) == ([], ([(20_0000, 300)], [(20_0500, 200)]))


async def test_a_top_of_book_record_replaces_its_side(play):
    rig = await play(mbo("10:00:00 A B 20.00 300 0 64", "10:00:01 A B 19.99 100 0 64"))
    await rig.clock_to("10:00:01")
    assert book(rig) == ([(19_9900, 100)], [])
    assert "does not begin with a clear" in rig.market.tape_report.warnings[0]


async def test_lobsters_levels_supply_the_orders_that_its_messages_never_show(play):
    rig = await play({NAME.format("message"): MESSAGES, NAME.format("orderbook"): LEVELS})
    await rig.clock_to("10:00:02")
    assert book(rig) == ([(20_0100, 200), (20_0000, 100)], [(20_0500, 250)])
    await rig.clock_to("10:00:04")
    assert book(rig) == ([(19_9900, 400)], [(20_0500, 250)])
    assert trades(rig) == [("BATS", 20_0500, 50), ("BATS", 20_0200, 100)]
    assert rig.market.tape_report.warnings == []


async def test_lobsters_zip_plays_as_it_comes(play, tmp_path):
    with zipfile.ZipFile(tmp_path / "sample.zip", "w") as archive:
        archive.writestr(NAME.format("orderbook"), LEVELS)
        archive.writestr(NAME.format("message"), MESSAGES)
        archive.writestr("LOBSTER_SampleFiles_ReadMe.txt", "Columns")
    rig = await play({}, ["sample.zip"])
    await rig.clock_to("10:00:04")
    assert book(rig) == ([(19_9900, 400)], [(20_0500, 250)])


async def test_lobsters_messages_alone_play_with_a_warning_and_lose_passed_orders(play):
    rig = await play({NAME.format("message"): MESSAGES + "36005,1,13,100,199800,-1\n"})
    await rig.clock_to("10:00:05")
    assert book(rig) == ([], [(19_9800, 100)])
    assert len(trades(rig)) == 2
    assert "orderbook file is not beside it" in rig.market.tape_report.warnings[0]


async def test_lobsters_halts_halt_the_symbol(play):
    halts = "36005,7,0,0,-1,-1\n36006,7,0,0,0,-1\n36007,7,0,0,1,-1\n"
    rig = await play({NAME.format("message"): MESSAGES + halts})
    await rig.clock_to("10:00:06")
    assert rig.engine.market.halt is not None
    await rig.clock_to("10:00:07")
    assert rig.engine.market.halt is None


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({NAME.format("orderbook"): LEVELS}, "Give the message file"),
        ({"renamed.csv": MESSAGES}, "name its symbol with --tape-symbols"),
        ({NAME.format("message"): "36000,1,11,100,20.01,1\n"}, "dollars times 10,000"),
        (
            {NAME.format("message"): MESSAGES[26:], NAME.format("orderbook"): LEVELS},
            "must match row for row",
        ),
        (mbo("10:00:00 A B 20.00 300 6.4105E+12"), "a spreadsheet has rounded the order id"),
    ],
)
async def test_a_file_that_would_play_wrongly_is_refused_with_the_remedy(play, files, words):
    with pytest.raises(UserError, match=words):
        await play(files)


async def test_a_damaged_first_message_is_reported_though_there_is_no_header(play):
    rig = await play({NAME.format("message"): MESSAGES.replace("36000.5", "NaN")})
    assert "line 1: skipped" in rig.market.tape_report.warnings[0]


async def test_a_tape_plays_in_the_listing_that_has_another_spelling(play):
    symbols = [{"symbol": "BAC-B", "round_lot": 10}]
    quotes = "time,symbol,venue,bid,bid_size,ask,ask_size\n2026-03-04 10:00,BAC^B,NYSE,19,10,21,10"
    files = {"orders.csv": QUEUE.replace("ZVZZT", "BAC PRB"), "quotes.csv": quotes}
    rig = await play(files, symbols=symbols)
    rig.symbol = "BAC-B"
    await rig.clock_to("10:00:01")
    assert book(rig) == ([(20_0000, 300)], [(20_0500, 200)])
    assert rig.engine.market.quotes["NYSE"].bid == 19_0000
    assert not {"BAC.PRB", "BAC^B"} & rig.exchange.listings.keys()
