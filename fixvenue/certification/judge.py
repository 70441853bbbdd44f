"""The rules that a client must keep whatever the case, judged from the messages alone.

The venue forgives much that would cost a broker money: it takes a ClOrdID again once its order is
done, and believes any gap fill. The judge keeps its own account of both sides' sequence numbers
and of each order's chain of ids, and holds the client to that.
"""

from collections import deque
from dataclasses import dataclass
from typing import Final, TypeVar

from fixvenue.certification.instructions import type_name
from fixvenue.client.message import Message
from fixvenue.fix_text import split_fields
from fixvenue_gateway.codec import is_number
from fixvenue_gateway.dictionary import SESSION_TYPES
from fixvenue_gateway.faults import CUT
from fixvenue_gateway.notices import Notice, NoticeKind

MEMORY_LIMIT: Final = 20_000  # messages each way, and ClOrdIDs, that later ones are checked against
# Engines check their timers once a second, which is more than the venue allows a short interval.
EXACT_HEARTBEAT_S: Final = 10

_ENVELOPE: Final = frozenset(
    {8, 9, 10, 34, 43, 49, 50, 52, 56, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 369}
)
_NEEDING_NEW_IDS: Final = ("D", "F", "G")
# A client may ask for market data, status or anything else that enters no order, at any time.
_ORDER_REQUESTS: Final = (*_NEEDING_NEW_IDS, "E", "s", "AB")
_REPORTS: Final = ("8", "9", "UCC")

Key = TypeVar("Key")
Item = TypeVar("Item")


@dataclass(frozen=True)
class Seen:
    notice: Notice
    message: Message

    @property
    def number(self) -> int:
        return self.integer(34)

    def integer(self, tag: int) -> int:
        digits = self.message.get(tag, "")
        return int(digits) if is_number(digits) else 0


@dataclass(frozen=True)
class Offence:
    reason: str
    evidence: list[Notice]


class Judge:
    def __init__(self) -> None:
        self.connected = False
        self.heartbeat_s = 0
        self.may_disconnect = False  # until it next logs on
        self.may_hang_up = False  # at any time, because the case silences the venue
        self.must_carry_on = False  # its sequence numbers, when it logs on again
        self.may_tidy = False  # by cancelling or replacing the orders of earlier cases
        self.disconnects: list[str] = []  # why each connection of this case ended
        self.idle_heartbeats = 0  # those that answered no TestRequest
        self.resend_request: Seen | None = None  # the venue's latest
        self.offence: Offence | None = None
        self.requests: deque[Seen] = deque(maxlen=MEMORY_LIMIT)  # new ones, for a step to take
        # OrderStatusRequests since the latest report, and their answers.
        self.enquiries: deque[Seen] = deque(maxlen=MEMORY_LIMIT)
        self.statuses: deque[Message] = deque(maxlen=MEMORY_LIMIT)
        self.missed: dict[int, Seen] = {}  # by the client, and not yet resent
        self.highest = 0  # of the client's numbers
        self.owed = range(0)  # the numbers that the client has yet to resend or fill
        self._requests_heard = 0
        # Each report once, delivered or not, with the number of requests that came before it.
        self._reports: deque[tuple[int, Message]] = deque(maxlen=MEMORY_LIMIT)
        self._from_client: dict[int, Seen] = {}
        self._from_venue: dict[int, Seen] = {}
        self._uses: dict[str, Seen] = {}  # the request that brought each ClOrdID
        self._first_ids: dict[str, str] = {}  # from any ClOrdID to its order's first
        self._retired: dict[str, tuple[str, Seen]] = {}  # why it no longer names an order
        self._case_ids: dict[str, None] = {}  # the ClOrdIDs that this case has brought
        self._tests: dict[str, None] = {}  # the TestReqIDs that are still unanswered
        self._asked_to_reset = False  # in its latest Logon
        self._latest: list[Notice] = []  # the client's latest message, if any
        self._prods = 0  # times in a row that only a TestRequest got a word from the client

    def begin_case(self) -> None:
        self.may_disconnect = False
        self.disconnects, self._case_ids = [], {}
        self.enquiries.clear()

    def first_id_of(self, cl_ord_id: str) -> str | None:
        return self._first_ids.get(cl_ord_id)

    def take_reports(self) -> list[Message]:
        """A client may run ahead. What follows a request waits until a step has taken it."""
        taken, reports = self._requests_heard - len(self.requests), []
        while self._reports and self._reports[0][0] <= taken:
            reports.append(self._reports.popleft()[1])
        return reports

    def forgive(self) -> None:
        """One mistake fails one case: its consequences are not held against the next."""
        self.offence, self.missed = None, {}
        self.requests.clear()
        self._reports.clear()

    def hear(self, notice: Notice) -> None:
        kind = notice.kind
        if kind is NoticeKind.IN:
            self._latest = [notice]
            self._hear_client(Seen(notice, parse(notice.text)))
        elif kind in (NoticeKind.OUT, NoticeKind.UNSENT):
            self._hear_venue(Seen(notice, parse(notice.text)))
        elif kind is NoticeKind.LOGON:
            self.connected, self.may_disconnect = True, False
        elif kind is NoticeKind.DISCONNECT:
            self.connected, self.owed = False, range(0)
            self.disconnects.append(notice.text)
            if not (self.may_disconnect or self.may_hang_up or notice.text.endswith(CUT)):
                self._charge(f"the session was {notice.text}", *self._latest)
        elif kind is NoticeKind.MISSED_HEARTBEAT:
            self._prods += 1
            if self._prods > (self.heartbeat_s < EXACT_HEARTBEAT_S):
                interval = f"HeartBtInt(108) is {self.heartbeat_s}"
                self._charge(f"missed heartbeat: {notice.text}, and {interval}", *self._latest)
        elif kind is NoticeKind.GARBLED:
            self._charge(f"the venue {notice.text}")
        elif kind is NoticeKind.VIOLATION:
            self._charge(f"the venue ended the session: {notice.text}", *self._latest)

    def _charge(self, reason: str, *evidence: Seen | Notice | None) -> None:
        if self.offence is None:  # what follows the first is usually its consequence
            notices = [each.notice if isinstance(each, Seen) else each for each in evidence if each]
            self.offence = Offence(reason, notices)

    # The venue's messages

    def _hear_venue(self, seen: Seen) -> None:
        message = seen.message
        delivered = was_delivered(seen.notice)
        if message.get(43) == "Y":
            if delivered:
                following = seen.integer(36) if message.type == "4" else seen.number + 1
                resent = range(seen.number, following)
                self.missed = {n: each for n, each in self.missed.items() if n not in resent}
            return
        if message.type == "A" and seen.number == 1:
            self._start_again()
        _remember(self._from_venue, seen.number, seen)
        if not delivered:
            _remember(self.missed, seen.number, seen)
        elif message.type == "2":
            self.resend_request, self.owed = seen, range(seen.integer(7), self.highest)
        if message.type == "1":
            _remember(self._tests, message.get(112, ""), None)
        elif message.type == "3" or (message.type == "j" and message.get(372) in _ORDER_REQUESTS):
            what = f"message {seen.integer(45)} ({type_name(message.get(372, ''))})"
            subject = self._from_client.get(seen.integer(45))
            self._charge(f"the venue rejected {what}: {message.get(58)}", subject, seen)
        elif message.type == "8" and _is_status(message):
            self.statuses.append(message)
        elif message.type in _REPORTS and message.get(97) != "Y":
            self._reports.append((self._requests_heard, message))
            self.enquiries.clear()
            self.statuses.clear()
            if delivered:
                self._follow_ids(seen)

    def _start_again(self) -> None:
        lost = [seen for seen in self.missed.values() if seen.message.type in _REPORTS]
        if lost:
            who = "the client" if self._asked_to_reset else "the venue's reset_on_logon setting"
            self._charge(
                f"lost report: {who} reset the sequence numbers at Logon, so the client can never "
                f"recover message {lost[0].number}",
                lost[0],
                *self._latest,
            )
        self.missed, self._from_venue = {}, {}

    def _follow_ids(self, seen: Seen) -> None:
        message = seen.message
        if message.get(150) == "5" and 41 in message:
            _remember(self._retired, message[41], (f"was replaced by {message.get(11)}", seen))
        elif message.type == "9" and message.get(11) not in (None, message.get(41)):
            _remember(self._retired, message[11], ("was a request that the venue refused", seen))

    # The client's messages

    def _hear_client(self, seen: Seen) -> None:
        message = seen.message
        # Some engines put a TestReqID on every Heartbeat, so only the venue's own makes an answer.
        if message.type == "0" and message.get(112) in self._tests:
            del self._tests[message[112]]
        else:
            self._prods = 0
            self.idle_heartbeats += message.type == "0"
        if message.type == "A":
            self._hear_logon(seen)
        elif message.type == "4":
            self._check_sequence_reset(seen)
        elif message.get(43) == "Y":
            self._check_resent(seen)
        elif seen.number <= self.highest:
            earlier = self._from_client.get(seen.number)
            problem = f"MsgSeqNum(34) {seen.number} was used again without PossDupFlag(43)=Y"
            self._charge(f"wrong sequence number: {problem}", earlier, seen)
        else:
            if self.highest and seen.number > self.highest + 1:
                problem = f"MsgSeqNum(34) is {seen.number} where {self.highest + 1} was due"
                self._charge(f"wrong sequence number: {problem}", seen)
            self.highest = seen.number
            self._hear_new(seen)

    def _hear_logon(self, seen: Seen) -> None:
        self._asked_to_reset = seen.message.get(141) == "Y"
        goes_back = self._asked_to_reset or seen.number <= self.highest
        if goes_back and self.must_carry_on and not self.connected:
            flag = " and ResetSeqNumFlag(141)=Y" * self._asked_to_reset
            self._charge(
                f"wrong sequence number: the Logon has MsgSeqNum(34) {seen.number}{flag}, where "
                f"the client was to carry on from {self.highest + 1}",
                seen,
            )
        if goes_back:
            self._from_client = {}
        self.highest, self.heartbeat_s = seen.number, seen.integer(108)

    def _hear_new(self, seen: Seen) -> None:
        message = seen.message
        _remember(self._from_client, seen.number, seen)
        if message.type in ("3", "j", "Q"):
            self._hear_rejection(seen)
        elif message.type == "2":
            self._check_resend_request(seen)
        elif message.type == "H":
            self.enquiries.append(seen)
        elif message.type in _ORDER_REQUESTS:
            if message.get(97) == "Y" and message.get(11) in self._uses:
                return
            if message.type in _NEEDING_NEW_IDS and 11 in message:
                self._check_ids(seen)
            if not self._is_tidying(message):
                self.requests.append(seen)
                self._requests_heard += 1

    def _hear_rejection(self, seen: Seen) -> None:
        message, subject = seen.message, self._from_venue.get(seen.integer(45))
        if message.type == "Q":
            sent = (each for each in self._from_venue.values() if each.message.type in _REPORTS)
            subject = next((each for each in sent if each.message.get(17) == message.get(17)), None)
        words = f": {message[58]}" if 58 in message else ""
        tag = f", tag {message[371]}" if 371 in message else ""
        if subject is None:
            problem = f"sent a {type_name(message.type)} that names no message of the venue's"
        elif subject.number not in self.missed:
            what = "report" if subject.message.type in _REPORTS else "message"
            problem = f"rejected a valid {what} (number {subject.number}{tag})"
        elif subject.notice.kind is NoticeKind.OUT:
            problem = (
                f"rejected message {subject.number}, which the venue garbled on purpose. A wrong "
                "checksum is to be ignored, and the message asked for again"
            )
        else:
            problem = f"rejected message {subject.number}, which never reached it"
        self._charge(f"the client {problem}{words}", subject, seen)

    def _is_tidying(self, message: Message) -> bool:
        first_id = self._first_ids.get(message.get(41, ""))
        return self.may_tidy and first_id is not None and first_id not in self._case_ids

    def _check_ids(self, seen: Seen) -> None:
        cl_ord_id, original = seen.message[11], seen.message.get(41, "")
        if earlier := self._uses.get(cl_ord_id):
            problem = f"{cl_ord_id} was already used in message {earlier.number}"
            self._charge(f"reused ClOrdID(11): {problem}", earlier, seen)
        elif original in self._retired:
            why, report = self._retired[original]
            self._charge(f"stale OrigClOrdID(41): {original} {why}", report, seen)
        _remember(self._uses, cl_ord_id, seen)
        _remember(self._case_ids, cl_ord_id, None)
        _remember(self._first_ids, cl_ord_id, self._first_ids.get(original, cl_ord_id))

    def _check_resend_request(self, seen: Seen) -> None:
        first = min(self.missed, default=None)
        if first is not None and seen.integer(7) > first:
            problem = f"BeginSeqNo(7) is {seen.integer(7)}, but the client has not had {first}"
            self._charge(f"wrong ResendRequest: {problem}", self.missed[first], seen)

    def _check_resent(self, seen: Seen) -> None:
        message, original = seen.message, self._from_client.get(seen.number)
        problem = None
        if message.type in SESSION_TYPES and message.type != "3":
            problem = "a session message is to be covered by a gap fill, not sent again"
        elif 122 not in message:
            problem = "OrigSendingTime(122) is required with PossDupFlag(43)=Y"
        elif original is None:
            self._hear_new(seen)
        elif _body(original.message) != _body(message):
            problem = f"message {seen.number} is not what it was the first time"
        if problem:
            self._charge(f"wrong resend: {problem}", original, seen)
        self._cover(seen, seen.number + 1, "resend")

    def _check_sequence_reset(self, seen: Seen) -> None:
        message, following = seen.message, seen.integer(36)
        problem = None
        if message.get(123) != "Y":
            if self.owed:
                problem = "GapFillFlag(123) must be Y; a plain reset throws away what was missed"
        elif message.get(43) != "Y" and seen.number <= self.highest:
            problem = "PossDupFlag(43) must be Y"
        elif following <= seen.number:
            problem = f"NewSeqNo(36) is {following}, which is not above its own number"
        elif following > self.highest + 1 > seen.number:
            problem = (
                f"NewSeqNo(36) is {following}, but the next unused number is {self.highest + 1}"
            )
        if problem:
            self._charge(f"wrong gap fill: {problem}", self.resend_request, seen)
        self._cover(seen, following, "gap fill")
        self.highest = max(self.highest, following - 1)

    def _cover(self, seen: Seen, following: int, what: str) -> None:
        if self.owed and seen.number > self.owed.start:
            problem = f"it is numbered {seen.number}, which leaves out {self.owed.start}"
            self._charge(f"wrong {what}: {problem}", self.resend_request, seen)
        self.owed = range(max(self.owed.start, following), self.owed.stop)


def parse(wire: str) -> Message:
    return Message([(int(tag), value) for tag, value in split_fields(wire) if is_number(tag)])


def was_delivered(notice: Notice) -> bool:
    """A message that a fault garbled goes out, but the client must treat it as never sent."""
    wire = notice.text
    return notice.kind is NoticeKind.OUT and wire[-4:-1] == f"{sum(map(ord, wire[:-7])) % 256:03d}"


def _is_status(report: Message) -> bool:
    """A purge's summary has ExecTransType(20)=3 too."""
    return report.get(150) == "I" or (report.get(20) == "3" and report.get(150) != "M")


def _body(message: Message) -> list[tuple[int, str]]:
    return sorted(field for field in message.fields if field[0] not in _ENVELOPE)


def _remember(memory: dict[Key, Item], key: Key, item: Item) -> None:
    memory[key] = item
    if len(memory) > MEMORY_LIMIT:
        del memory[next(iter(memory))]
