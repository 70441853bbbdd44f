"""A QuickFIX client that passes `fixvenue certify` unattended.

    pip install quickfix-ssl
    fixvenue certify --timeout 120 --unattended &
    python certify_quickfix.py && wait $!

The stock dictionary lacks a purge's summary. For `--rules 2026`, give it the venue's:

    fixvenue dictionary > FIX42.xml
    python certify_quickfix.py --dictionary FIX42.xml

`Broker` stands for your system: a FIX engine and its own books. `follow` is the part to copy. It
reads each step from the venue's API and has the broker do it. Nothing here imports fixvenue.
"""

import argparse
import itertools
import json
import os
import sys
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import quickfix as fix

STARTUP_LIMIT_S = 30
STOCK_DICTIONARY = Path(sys.prefix, "share", "quickfix", "FIX42.xml")
CLOSED = ("2", "3", "4", "8", "C")  # OrdStatus: filled, done, cancelled, rejected, expired


@dataclass
class Order:
    cl_ord_id: str  # the latest that the venue accepted
    sign: int
    quantity: int
    is_open: bool = True
    fills: dict[str, tuple[int, Decimal]] = field(default_factory=dict)  # by ExecID

    @property
    def filled(self):
        return sum(size for size, _ in self.fills.values())

    @property
    def position(self):
        return self.sign * self.filled

    @property
    def leaves(self):
        return self.quantity - self.filled if self.is_open else 0

    @property
    def average_price(self):
        return sum(size * price for size, price in self.fills.values()) / Decimal(self.filled or 1)


class Broker(fix.Application):
    def __init__(self, is_bats):
        super().__init__()
        self.is_bats = is_bats
        self.session_id = None
        self.orders = {}  # by every ClOrdID that each has had
        self.ids = (f"Q{number}" for number in itertools.count(1))

    # What the steps ask for

    def log_on(self):
        fix.Session.lookupSession(self.session_id).logon()

    def log_out(self):
        fix.Session.lookupSession(self.session_id).logout()

    def send(self, msg_type, terms, first_cl_ord_id):
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        for tag, value in self.fields_for(msg_type, terms, first_cl_ord_id).items():
            part = message.getHeader() if tag == 115 else message  # OnBehalfOfCompID
            part.setField(fix.StringField(tag, value))
        fix.Session.sendToTarget(message, self.session_id)

    def fields_for(self, msg_type, terms, first_cl_ord_id):
        if msg_type == "1":
            return {112: next(self.ids)}
        if msg_type == "H":
            return terms | {11: self.orders[first_cl_ord_id].cl_ord_id}
        cl_ord_id = next(self.ids)
        fields = terms | {11: cl_ord_id, 60: time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())}
        if 7700 in terms:  # a purge names no order
            return fields
        if msg_type == "D":
            order = Order(cl_ord_id, 1 if terms[54] == "1" else -1, int(terms[38]))
        else:
            order = self.orders[first_cl_ord_id]
            fields[41] = order.cl_ord_id
        if msg_type != "F":
            fields[21] = "1"
            if self.is_bats:
                fields[47] = "C" if 167 in terms else "A"
        self.orders[cl_ord_id] = order
        return fields

    def figure(self, name, first_cl_ord_id):
        return getattr(self.orders[first_cl_ord_id], name)

    # The books

    def book(self, report):
        if report.get(150) == "M":  # a purge's summary, which may be all that is said of its orders
            for order in self.orders.values():
                order.is_open = False
        order = self.orders.get(report.get(11))
        if order is None or report[35] == "9" or report.get(20) == "3":
            return
        if report.get(20) == "1":
            order.fills.pop(report[19], None)
        elif report.get(20) == "2":
            if report[19] in order.fills:  # from now on it goes by the correction's ExecID
                size, _ = order.fills.pop(report[19])
                order.fills[report[17]] = size, Decimal(report.get(9620) or report[31])
        else:
            if report[150] in ("1", "2"):  # keyed by ExecID, so a repeat changes nothing
                order.fills[report[17]] = int(report[32]), Decimal(report[31])
            elif report[150] in ("5", "D"):
                order.cl_ord_id, order.quantity = report[11], int(report[38])
            order.is_open = report[39] not in CLOSED

    # QuickFIX calls these, on its own thread

    def onCreate(self, session_id):  # noqa: N802
        self.session_id = session_id

    def toAdmin(self, message, session_id):  # noqa: N802
        if self.is_bats:
            message.getHeader().setField(fix.SenderSubID("0001"))
            message.getHeader().setField(fix.TargetSubID("TEST"))

    def toApp(self, message, session_id):  # noqa: N802
        Broker.toAdmin(self, message, session_id)

    def fromApp(self, message, session_id):  # noqa: N802
        pairs = (each.split("=", 1) for each in message.toString().split("\x01") if each)
        self.book({int(tag): value for tag, value in pairs})

    def ignore(self, *_):
        pass

    onLogon = onLogout = fromAdmin = ignore  # noqa: N815


def follow(api, broker):
    """Does each step once, and gives the run's last state."""
    done = 0
    while (progress := api(f"/api/certification?after={done}"))["state"] == "running":
        step = progress["step"]
        if step is None or step["number"] <= done:
            continue
        done = step["number"]
        if step["action"] == "send":
            terms = {int(tag): value for tag, value in step["fields"].items()}
            broker.send(step["msg_type"], terms, step["order"])
        elif step["action"] == "answer":
            value = broker.figure(step["figure"], step["order"])
            api("/api/certification/answer", {"step": done, "value": str(value)})
        elif step["action"] == "log-on":
            broker.log_on()
        elif step["action"] == "log-out":
            broker.log_out()
    return progress["state"]


def open_api(url):
    """Waits for the venue, and gives a function that calls it."""
    headers = {"Content-Type": "application/json"}
    if token := os.environ.get("FIXVENUE_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def api(path, body=None):
        request = urllib.request.Request(url + path, body and json.dumps(body).encode(), headers)
        with direct.open(request, timeout=60) as answer:
            return json.load(answer)

    deadline_s = time.monotonic() + STARTUP_LIMIT_S
    while True:
        try:
            api("/api/certification")
            return api
        except urllib.error.HTTPError as error:
            sys.exit(f"{url}: {error.read().decode()}")
        except OSError as error:
            if time.monotonic() > deadline_s:
                sys.exit(f"no venue at {url}: {error}")
            time.sleep(0.1)


def session_settings(options, venue):
    settings = {
        "ConnectionType": "initiator",
        "BeginString": "FIX.4.2",
        "SenderCompID": options.sender,
        "TargetCompID": venue["comp_id"],
        "SocketConnectHost": urllib.parse.urlsplit(options.url).hostname,
        "SocketConnectPort": venue["ports"]["fix"],
        "SocketNodelay": "Y",
        "HeartBtInt": options.heartbeat,
        "ReconnectInterval": 1,
        "StartTime": "00:00:00",
        "EndTime": "00:00:00",
        "DataDictionary": options.dictionary,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "session.cfg")
        lines = "".join(f"{key}={value}\n" for key, value in settings.items())
        path.write_text(f"[DEFAULT]\n{lines}[SESSION]\n")
        return fix.SessionSettings(str(path))


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--url", default="http://127.0.0.1:8080", help="the venue's control API")
    parser.add_argument("--sender", default="BROKER1", help="SenderCompID")
    parser.add_argument("--heartbeat", type=int, default=2, help="HeartBtInt, in seconds")
    parser.add_argument(
        "--dictionary",
        default=STOCK_DICTIONARY,
        help="for bats or 2026, one from `fixvenue dictionary`",
    )
    return parser


def run(make_broker, options):
    api = open_api(options.url.rstrip("/"))
    venue = api("/api/venue")
    broker = make_broker(venue["dialect"] == "bats")
    settings, store = session_settings(options, venue), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(broker, store, settings)
    initiator.start()
    try:
        state = follow(api, broker)
    finally:
        initiator.stop(True)
    print(f"certification {state}")
    return 0 if state == "passed" else 1


if __name__ == "__main__":
    sys.exit(run(Broker, arguments().parse_args()))
