"""A real QuickFIX initiator that validates all it receives. It is polled, so it has no thread."""

import itertools
import sys
import time
from pathlib import Path

import quickfix

TIMEOUT_S = 20


def stock_dictionary(version):
    name = f"share/quickfix/{version.replace('.', '')}.xml"
    beside_the_module = Path(quickfix.__file__).parents[3] / name
    return beside_the_module if beside_the_module.exists() else Path(sys.prefix) / name


def fields_of(message):
    return dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1])


class QuickFixClient(quickfix.Application):
    def __init__(self, folder, venue, version, dictionary, bats=False):
        super().__init__()
        self.received = []  # what passed validation, session messages too
        self.sent = []
        self._bats = bats
        self._barriers = itertools.count()
        self._read = 0
        self._id = quickfix.SessionID(version, "QF", venue.comp_id)
        settings = {
            "ConnectionType": "initiator",
            "BeginString": version,
            "SenderCompID": "QF",
            "TargetCompID": venue.comp_id,
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": venue.fix_port,
            "SocketNodelay": "Y",
            "HeartBtInt": 30,
            "ReconnectInterval": 1,
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "UseDataDictionary": "Y",
            "DataDictionary": dictionary,
        }
        path = folder / "initiator.cfg"
        lines = [f"{key}={value}" for key, value in settings.items()]
        path.write_text("\n".join(["[DEFAULT]", *lines, "[SESSION]", ""]))
        self._settings = quickfix.SessionSettings(str(path))
        self._store = quickfix.MemoryStoreFactory()
        self._initiator = quickfix.SocketInitiator(self, self._store, self._settings)

    def __enter__(self):
        self.wait(self._initiator.isLoggedOn)
        return self

    def __exit__(self, *_):
        self.session.disconnect()
        self._initiator.stop(True)
        del self._initiator  # frees the session's name for the next client

    @property
    def session(self):
        return quickfix.Session.lookupSession(self._id)

    def send(self, text):
        """`text` is like `35=D|11=a`. Groups are not supported."""
        message = quickfix.Message()
        for field in text.strip("|").split("|"):
            tag, value = field.split("=")
            (message.getHeader() if tag == "35" else message).setField(int(tag), value)
        self.send_message(message)

    def send_message(self, message):
        assert quickfix.Session.sendToTarget(message, self._id)

    def settle(self):
        """The application messages since the last call, up to a TestRequest's answer."""
        barrier = f"B{next(self._barriers)}"
        self.send(f"35=1|112={barrier}")
        self.wait(lambda: any(each.get("112") == barrier for each in self.received[self._read :]))
        new, self._read = self.received[self._read :], len(self.received)
        return [each for each in new if each["35"] not in "01245A"]

    def rejects(self):
        return [each for each in self.sent + self.received if each["35"] in ("3", "j")]

    def wait(self, done):
        deadline = time.monotonic() + TIMEOUT_S
        while not done():
            assert time.monotonic() < deadline, (self.sent[-3:], self.received[-3:])
            self._initiator.poll(0.01)

    def _going(self, message, _session):
        if self._bats:
            message.getHeader().setField(50, "0001")
            message.getHeader().setField(57, "TEST")
        self.sent.append(fields_of(message))

    def _coming(self, message, _session):
        self.received.append(fields_of(message))

    def _nothing(self, _session):
        pass

    toAdmin = toApp = _going  # noqa: N815
    fromAdmin = fromApp = _coming  # noqa: N815
    onCreate = onLogon = onLogout = _nothing  # noqa: N815
