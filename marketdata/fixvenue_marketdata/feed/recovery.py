"""The gap request proxy and the spin server. `serve` acts on what their clients have sent."""

from collections import Counter
from collections.abc import Callable
from hmac import compare_digest
from struct import Struct
from typing import Final, NamedTuple

from fixvenue_marketdata.feed.blocks import IDLE_HEARTBEAT, NO_UNIT, unsequenced
from fixvenue_marketdata.feed.clients import SILENCE_LIMIT_S, Client
from fixvenue_marketdata.feed.images import Image, Images
from fixvenue_marketdata.feed.mappings import Mappings
from fixvenue_marketdata.feed.sequencer import Sequencer, sequence_at

GAP_COUNT_LIMIT: Final = 100  # messages in one request

_LOGIN: Final = 0x01
_GAP_REQUEST: Final = 0x03
_SPIN_REQUEST: Final = 0x81
_DEFINITION_REQUEST: Final = 0x84
_REQUEST_LENGTHS: Final = {_LOGIN: 22, _GAP_REQUEST: 9, _SPIN_REQUEST: 6, _DEFINITION_REQUEST: 6}

_LOGIN_FIELDS: Final = Struct("<2x4s4s2x10s")
_LOGIN_RESPONSE: Final = Struct("<BBc")
_GAP_FIELDS: Final = Struct("<2xBIH")
_GAP_RESPONSE: Final = Struct("<BBBIHc")
_WITH_SEQUENCE: Final = Struct("<BBI")
_SPIN_RESPONSE: Final = Struct("<BBIIc")
_DEFINITIONS_FINISHED: Final = b"\x02\x86"


class Allowance(NamedTuple):
    """How many gap requests one login may make in each period."""

    period_s: int
    requests: int
    status: bytes  # of a request beyond them


GAP_ALLOWANCES: Final = {
    2014: [Allowance(1, 2000, b"S")],
    2026: [Allowance(86_400, 100_000, b"D"), Allowance(60, 1500, b"M"), Allowance(1, 320, b"S")],
}


class RecoveryServer:
    """What the two have in common: logins, heartbeats and the end of a silent client."""

    def __init__(self, logins: dict[bytes, bytes]) -> None:
        """`logins` maps a padded sub id and user name to a padded password. Empty admits all."""
        self.clients: list[Client] = []
        self._logins = logins

    def logged_in(self) -> list[Client]:
        return [client for client in self.clients if client.login]

    def serve(self, new_second: bool) -> bool:
        """True if there is more to write at once."""
        for client in self.clients:
            try:
                for message in client.take_messages():
                    self._handle(client, message)
            except ValueError as error:
                client.close(str(error))
        self.after_requests(new_second)
        more = False
        for client in self.clients:
            more = client.write_waiting() or more
            if new_second:
                self._pass_second(client)
        self.clients = [client for client in self.clients if not client.closed]
        return more

    def on_login(self, client: Client) -> None:
        """For a server that speaks first."""

    def on_request(self, client: Client, message: bytes) -> None:
        """A type that a server does not know is skipped, as everywhere in PITCH."""

    def after_requests(self, new_second: bool) -> None:
        """For what a server does unasked."""

    def _handle(self, client: Client, message: bytes) -> None:
        kind = message[1]
        if len(message) < _REQUEST_LENGTHS.get(kind, 0):
            raise ValueError(f"a message of type {kind:#04x} has only {len(message)} bytes")
        if client.login:
            self.on_request(client, message)
            return
        if kind != _LOGIN:
            raise ValueError(f"its first message has type {kind:#04x} and is not a Login")
        sub_id, username, password = _LOGIN_FIELDS.unpack_from(message)
        status, refusal = self._check_login(sub_id, username, password)
        client.reply(_LOGIN_RESPONSE.pack(3, 0x02, status))
        if refusal:
            raise ValueError(f"{refusal} (sub id {sub_id!r}, user {username!r})")
        client.login = sub_id + username
        self.on_login(client)

    def _check_login(self, sub_id: bytes, username: bytes, password: bytes) -> tuple[bytes, str]:
        if self._logins:
            if sub_id not in [login[:4] for login in self._logins]:
                return b"S", "no login has that sub id"
            expected = self._logins.get(sub_id + username)
            if expected is None or not compare_digest(expected, password):
                return b"N", "the user name or password is wrong"
        if sub_id + username in [client.login for client in self.clients]:
            return b"B", "that session is in use"
        return b"A", ""

    def _pass_second(self, client: Client) -> None:
        client.silent_s += 1
        if client.silent_s > SILENCE_LIMIT_S:
            client.close(f"it sent nothing for {SILENCE_LIMIT_S} seconds")
        elif client.login and not client.written_to:
            client.write(IDLE_HEARTBEAT)
        client.written_to = False


class GapProxy(RecoveryServer):
    def __init__(
        self, logins: dict[bytes, bytes], sequencer: Sequencer, send: Callable[[bytes], None]
    ) -> None:
        super().__init__(logins)
        self._sequencer = sequencer
        self._send = send
        self._resent = False  # in this second
        self._seconds = 0
        self._spent: dict[Allowance, Counter[bytes]] = {}  # by login, in this period
        self.follow_rules(2014)

    def follow_rules(self, year: int) -> None:
        self._spent = {allowance: Counter() for allowance in GAP_ALLOWANCES[year]}

    def on_request(self, client: Client, message: bytes) -> None:
        if message[1] == _GAP_REQUEST:
            unit, sequence, count = _GAP_FIELDS.unpack_from(message)
            status = self._resend(client, unit, sequence, count)
            client.reply(_GAP_RESPONSE.pack(10, 0x04, unit, sequence, count, status))

    def after_requests(self, new_second: bool) -> None:
        if new_second:
            # Nobody may have chosen the gap destination, so it is silent until somebody logs in.
            if not self._resent and self.logged_in():
                self._send(IDLE_HEARTBEAT)
            self._resent = False
            self._seconds += 1
            for allowance, spent in self._spent.items():
                if self._seconds % allowance.period_s == 0:
                    spent.clear()

    def _resend(self, client: Client, unit: int, sequence: int, count: int) -> bytes:
        if unit != self._sequencer.unit:
            return b"I"
        if count > GAP_COUNT_LIMIT:
            return b"C"
        for allowance, spent in self._spent.items():
            if spent[client.login] >= allowance.requests:
                return allowance.status
        for spent in self._spent.values():
            spent[client.login] += 1
        datagrams = self._sequencer.replay(sequence, count)
        for datagram in datagrams:
            self._send(datagram)
            self._resent = True
        return b"A" if datagrams else b"O"


class SpinServer(RecoveryServer):
    def __init__(
        self,
        logins: dict[bytes, bytes],
        sequencer: Sequencer,
        images: Images,
        mappings: Mappings | None,
    ) -> None:
        super().__init__(logins)
        self._sequencer = sequencer
        self._images = images
        self._mappings = mappings

    def on_login(self, client: Client) -> None:
        self._announce([client], urgent=True)

    def on_request(self, client: Client, message: bytes) -> None:
        kind = message[1]
        if kind not in (_SPIN_REQUEST, _DEFINITION_REQUEST):
            return
        sequence = _WITH_SEQUENCE.unpack_from(message)[2]
        if client.bulk or client.awaited_position:
            client.reply(_SPIN_RESPONSE.pack(11, kind + 1, 0, 0, b"S"))
        elif kind == _DEFINITION_REQUEST:
            self._send_definitions(client, sequence)
        else:
            position = self._sequencer.position_of(sequence)
            image = self._images.at_or_after(position)
            if image is None:
                client.awaited_position = position
            else:
                self._send_image(client, image)

    def after_requests(self, new_second: bool) -> None:
        clients = self.logged_in()
        if not clients:
            self._images.forget()
        elif new_second:
            awaiting = [client for client in clients if client.awaited_position]
            self._announce(clients, urgent=bool(awaiting))
            for client in awaiting:
                position, client.awaited_position = client.awaited_position, 0
                image = self._images.at_or_after(position)
                if image is None:
                    client.reply(_SPIN_RESPONSE.pack(11, 0x82, sequence_at(position), 0, b"O"))
                else:
                    self._send_image(client, image)

    def _announce(self, clients: list[Client], urgent: bool) -> None:
        image = self._images.announce(self._sequencer.next_position - 1, urgent)
        for client in clients:
            if not client.bulk:
                client.reply(_WITH_SEQUENCE.pack(6, 0x80, sequence_at(image.position)))

    def _send_image(self, client: Client, image: Image) -> None:
        sequence = sequence_at(image.position)
        client.reply(_SPIN_RESPONSE.pack(11, 0x82, sequence, image.orders(), b"A"))
        client.bulk.extend(image.blocks())
        client.bulk.extend(unsequenced([_WITH_SEQUENCE.pack(6, 0x83, sequence)], NO_UNIT))

    def _send_definitions(self, client: Client, sequence: int) -> None:
        if sequence:
            client.reply(_SPIN_RESPONSE.pack(11, 0x85, 0, 0, b"O"))
            return
        listed = [] if self._mappings is None else self._mappings.listed()
        client.reply(_SPIN_RESPONSE.pack(11, 0x85, 0, len(listed), b"A"))
        client.bulk.extend(unsequenced([*listed, _DEFINITIONS_FINISHED], NO_UNIT))
