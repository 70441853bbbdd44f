"""QuickFIX hands a message to the application only if its stock dictionary allows all of it."""

import queue
from pathlib import Path

import pytest
import quickfix

DICTIONARIES = Path(quickfix.__file__).parents[3] / "share" / "quickfix"
SERIES = "ZVZZT301220C00010000"


class Subscriber(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.events = queue.Queue()

    def onLogon(self, session):  # noqa: N802
        self.events.put("logon")

    def fromApp(self, message, session):  # noqa: N802
        self.events.put(message.getHeader().getField(35))

    def toAdmin(self, message, session):  # noqa: N802
        if message.getHeader().getField(35) == "3":
            self.events.put(message.toString())

    def _ignore(self, *_):
        pass

    onCreate = onLogout = toApp = fromAdmin = _ignore  # noqa: N815

    def expect(self, *wanted):
        assert sorted(self.events.get(timeout=10) for _ in wanted) == sorted(wanted)


def filled(target, fields):
    for tag, value in fields.items():
        target.setField(tag, value)
    return target


def request(msg_type, fields, groups=()):
    message = filled(quickfix.Message(), fields)
    message.getHeader().setField(35, msg_type)
    for count_tag, entry in groups:
        message.addGroup(filled(quickfix.Group(count_tag, next(iter(entry))), entry))
    return message


def subscription(name, depth, instrument):
    groups = [*((267, {269: entry_type}) for entry_type in "012"), (146, instrument)]
    return request("V", {262: name, 263: "1", 264: depth, 265: "1"}, groups)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize(
    "symbol", ["BRK.B", pytest.param(SERIES, marks=pytest.mark.fixvenue(profile="options"))]
)
def test_every_kind_of_answer_is_valid(venue, tmp_path, version, symbol):
    instrument = {55: "BRK", 65: "B"}
    if symbol == SERIES:
        instrument = {55: "ZVZZT", 167: "OPT", 200: "203012", 201: "1", 202: "10"}
        instrument |= {205: "20"} if version == "FIX.4.2" else {541: "20301220"}
    venue.list_symbol(symbol)
    (tmp_path / "client.cfg").write_text(
        f"[SESSION]\nConnectionType=initiator\nBeginString={version}\nSenderCompID=QF\n"
        f"TargetCompID=BATS\nSocketConnectHost=127.0.0.1\nSocketConnectPort={venue.fix_port}\n"
        "HeartBtInt=30\nStartTime=00:00:00\nEndTime=00:00:00\nUseDataDictionary=Y\n"
        f"DataDictionary={DICTIONARIES / version.replace('.', '')}.xml\n"
    )
    client, store = Subscriber(), quickfix.MemoryStoreFactory()
    settings = quickfix.SessionSettings(str(tmp_path / "client.cfg"))
    initiator = quickfix.SocketInitiator(client, store, settings)

    def send(message):
        quickfix.Session.sendToTarget(message, quickfix.SessionID(version, "QF", "BATS"))

    initiator.start()
    try:
        client.expect("logon")
        send(subscription("NBBO", "1", instrument))
        send(subscription("NONE", "1", {55: "NOPE"}))
        send(request("e", {324: "STATUS", 263: "1", **instrument}))
        send(request("e", {324: "NONE", 263: "0", 55: "NOPE"}))
        send(request("e", {324: "NONE", 263: "2", 55: "NOPE"}))
        client.expect("W", "Y", "f", "f", "j")
        venue.quote(symbol, "1.00", "1.20")
        venue.trade(symbol, "1.10")
        trader = venue.connect()
        trader.order("buy", 100, symbol, "1.05")
        trader.settle()
        client.expect("X", "X", "X")
        send(subscription("DEPTH", "0", instrument | {207: "BATS"}))
        client.expect("W")
        venue.halt(symbol)
        client.expect("X", "X", "f")
        if symbol != SERIES:
            venue.set_bands(symbol, "1.00", "1.20")
            venue.restrict_short_sales(symbol)
            client.expect("f", "f")
    finally:
        venue.reset()
        initiator.stop(True)
