"""The QuickFIX example with one bug at a time, to show what certification catches.

    fixvenue certify --only replace --unattended &
    python certify_quickfix_faulty.py stale-orig-cl-ord-id

Each bug's docstring begins with the case that it fails.
"""

import itertools
import sys

import quickfix as fix
from certify_quickfix import Broker, arguments, run


def type_of(message):
    return message.getHeader().getField(35)


class RejectsReports(Broker):
    """limit-order: does not know ContraBroker(375), and sends a Reject of the fill."""

    def book(self, report):
        if 375 not in report:
            return super().book(report)
        reject = fix.Message()
        reject.getHeader().setField(fix.MsgType("3"))
        for tag, value in {45: report[34], 371: "375", 58: "<b>Unknown</b> tag"}.items():
            reject.setField(fix.StringField(tag, value))
        return fix.Session.sendToTarget(reject, self.session_id)


class ReusesIds(Broker):
    """fill-or-kill: uses a ClOrdID again once its order is done."""

    def fields_for(self, msg_type, terms, first_cl_ord_id):
        if not any(order.is_open for order in self.orders.values()):
            self.ids = (f"Q{number}" for number in itertools.count(1))
        return super().fields_for(msg_type, terms, first_cl_ord_id)


class KeepsFirstId(Broker):
    """replace: names an order by its first ClOrdID after a replace has given it another."""

    def fields_for(self, msg_type, terms, first_cl_ord_id):
        fields = super().fields_for(msg_type, terms, first_cl_ord_id)
        return fields | {41: first_cl_ord_id} if 41 in fields else fields


class MissesHeartbeats(Broker):
    """heartbeat: promises a Heartbeat every second. Run it with --heartbeat 30."""

    def toAdmin(self, message, session_id):  # noqa: N802
        super().toAdmin(message, session_id)
        if type_of(message) == "A":
            message.setField(fix.HeartBtInt(1))


class FillsTooFar(Broker):
    """gap-from-client: its gap fills skip one number too many."""

    def toAdmin(self, message, session_id):  # noqa: N802
        super().toAdmin(message, session_id)
        if type_of(message) == "4":
            message.setField(fix.NewSeqNo(int(message.getField(36)) + 1))


class CountsTwice(Broker):
    """resent-report: books every fill that arrives, whatever its ExecID."""

    def book(self, report):
        super().book(report | {17: report[34]})


class IgnoresBusts(Broker):
    """trade-bust: keeps a fill that the venue has broken."""

    def book(self, report):
        if report.get(20) != "1":
            super().book(report)


class DropsMaxFloor(Broker):
    """reserve: loses MaxFloor on the way out, so the whole order is displayed."""

    def send(self, msg_type, terms, first_cl_ord_id):
        super().send(msg_type, {t: v for t, v in terms.items() if t != 111}, first_cl_ord_id)


# These cases are in the plan under --rules 2026.


class SendsAuctionOrdersAsDay(Broker):
    """limit-on-close: knows no TimeInForce for the open or the close, and sends a Day order."""

    def send(self, msg_type, terms, first_cl_ord_id):
        day = {59: "0"} if terms.get(59) in ("2", "7") else {}
        super().send(msg_type, terms | day, first_cl_ord_id)


class ClosesOnCancelRequest(Broker):
    """limit-on-close: counts an order as cancelled as soon as it has asked."""

    def send(self, msg_type, terms, first_cl_ord_id):
        if msg_type == "F" and first_cl_ord_id:
            self.orders[first_cl_ord_id].is_open = False
        super().send(msg_type, terms, first_cl_ord_id)


class IgnoresUnaskedCancels(Broker):
    """limit-on-open: books a cancel only if it asked for one."""

    def book(self, report):
        if report.get(150) != "4" or 41 in report:
            super().book(report)


class ClosesOnHalt(Broker):
    """halt-auction: watches the symbol, and takes a halt to cancel its orders, as in 2014."""

    def send(self, msg_type, terms, first_cl_ord_id):
        if not self.orders:
            request = fix.Message()
            request.getHeader().setField(fix.MsgType("e"))
            for tag, value in {324: "status", 55: terms[55], 263: "1"}.items():
                request.setField(fix.StringField(tag, value))
            fix.Session.sendToTarget(request, self.session_id)
        super().send(msg_type, terms, first_cl_ord_id)

    def book(self, report):
        if report.get(326) == "2":
            for order in self.orders.values():
                order.is_open = False
        super().book(report)


class IgnoresRiskRejections(Broker):
    """risk-rejection: does not know OrdRejReason(103)=3, and leaves the order open."""

    def book(self, report):
        if report.get(103) != "3":
            super().book(report)


class PurgesOneSymbol(Broker):
    """purge: puts a Symbol on every cancel, as FIX asks, so its purge spares all the others."""

    def send(self, msg_type, terms, first_cl_ord_id):
        self.symbol = terms.get(55) or getattr(self, "symbol", None)
        super().send(msg_type, terms | {55: self.symbol}, first_cl_ord_id)


class IgnoresPurgeSummary(Broker):
    """purge-summary: waits for a report on each order, and none comes."""

    def book(self, report):
        if report.get(150) != "M":
            super().book(report)


class PutsCommasInIds(Broker):
    """limit-order: makes ClOrdIDs that only the rules of 2014 allow."""

    def __init__(self, is_bats):
        super().__init__(is_bats)
        self.ids = (f"Q,{number}" for number in itertools.count(1))


BUGS = {
    "rejects-valid-report": RejectsReports,
    "reused-cl-ord-id": ReusesIds,
    "stale-orig-cl-ord-id": KeepsFirstId,
    "missed-heartbeat": MissesHeartbeats,
    "wrong-gap-fill": FillsTooFar,
    "double-counted-fill": CountsTwice,
    "ignored-bust": IgnoresBusts,
    "dropped-instruction": DropsMaxFloor,
    "auction-order-as-day": SendsAuctionOrdersAsDay,
    "assumed-cancel": ClosesOnCancelRequest,
    "ignored-unasked-cancel": IgnoresUnaskedCancels,
    "assumed-halt-cancel": ClosesOnHalt,
    "ignored-risk-rejection": IgnoresRiskRejections,
    "narrowed-purge": PurgesOneSymbol,
    "ignored-purge-summary": IgnoresPurgeSummary,
    "comma-in-cl-ord-id": PutsCommasInIds,
}

if __name__ == "__main__":
    parser = arguments()
    parser.add_argument("bug", choices=BUGS)
    options = parser.parse_args()
    sys.exit(run(BUGS[options.bug], options))
