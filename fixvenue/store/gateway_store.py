"""Restores the gateway and its order manager, and then stores what each cycle changes in them."""

import json
import sqlite3
from typing import Final

from fixvenue.store import done_orders, order_records
from fixvenue.store.database import Database, Part
from fixvenue.store.journal import Damage, Journal
from fixvenue.store.response_store import ResponseStore
from fixvenue_exchange.snapshot import compact_json
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.order_entry.echoes import parse_echo, plain_text
from fixvenue_gateway.orders.client_order import ClientOrder, Echo, Status
from fixvenue_gateway.orders.lockouts import Lockout
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.members import Member, member_of
from fixvenue_gateway.session import Session

_TRIM_EVERY: Final = 1000  # done orders


class GatewayStore(Part):
    def __init__(
        self, database: Database, journal: Journal, gateway: Gateway, manager: OrderManager
    ) -> None:
        self._sqlite = database.sqlite
        self._journal = journal
        self._gateway = gateway
        self._manager = manager
        self._blotter = manager.blotter
        self._changed: dict[int, ClientOrder] = {}
        self._changed_lockouts: set[Lockout] = set()
        self._newest_stored = 0  # no open order's record has a higher id
        self._done: list[str] = []  # records to be written
        self._done_count = 0
        self._restored_count = 0
        self._trimmed_at = 0
        self._days: list[int] = [0]  # as last written
        # For each CompID that was forgotten, the last row whose orders no longer belong to it.
        self._forgotten: dict[str, int] = journal.restored_under("forgotten ")
        self._newly_forgotten: list[str] = []
        self._wipe = False
        self._restore()
        self._responses = ResponseStore(journal, manager)
        journal.restored = {}
        self._blotter.changed = self._changed
        manager.lockouts.changed = self._changed_lockouts
        gateway.sessions.on_forget.append(self._note_forgotten)

    def reset(self) -> None:
        self._journal.drop_state()
        self._responses.reset()
        self._forgotten.clear()
        self._newly_forgotten = []
        self._done_count = self._trimmed_at = self._newest_stored = 0
        self._days = [0]
        self._wipe = True

    def gather(self) -> bool:
        journal, blotter = self._journal, self._blotter
        sessions = self._gateway.sessions.by_comp_id
        for session in self._gateway.take_changed():
            if sessions.get(session.comp_id) is session:
                journal.put(f"session {session.comp_id}", _session_json(session))
        if self._changed:
            self._gather_orders()
        self._responses.gather()
        while self._changed_lockouts:
            self._gather_lockout(self._changed_lockouts.pop())
        while self._newly_forgotten:
            comp_id = self._newly_forgotten.pop()
            self._forgotten[comp_id] = self._done_count
            journal.put(f"forgotten {comp_id}", str(self._done_count))
        if blotter.expired_count != self._days[0] or blotter.day_ends != self._days[1:]:
            self._days = [blotter.expired_count, *blotter.day_ends]
            journal.put("days", compact_json({"expired": self._days[0], "ends": self._days[1:]}))
            self._trimmed_at = -_TRIM_EVERY
        return journal.unsaved or bool(self._done) or self._wipe or self._gateway.store.unsaved

    def write(self, database: sqlite3.Connection) -> bool:
        blotter = self._blotter
        deletes = self._wipe or self._gateway.store.erasing
        if self._wipe:
            self._wipe = False
            done_orders.delete_up_to(database, 1 << 62)
        if self._done:
            done_orders.add(database, self._done_count, self._done)
            self._done = []
        if self._done_count >= self._trimmed_at + _TRIM_EVERY:
            self._trim(database)
        self._journal.put(
            "counts",
            f'{{"last_order_id":{blotter.last_order_id},"last_exec_id":{blotter.last_exec_id},'
            f'"done_orders":{self._done_count}}}',
        )
        self._journal.write(database)
        self._gateway.store.save()
        return deletes

    def _gather_orders(self) -> None:
        journal, stored_up_to = self._journal, self._newest_stored
        exposed: dict[str, Member] = {}
        for order_id, order in self._changed.items():
            member = member_of(order)
            if member.exposure is not None and order.status is not Status.PENDING_NEW:
                exposed[member.name] = member
            if order.done:
                self._done.append(order_records.encode(order))
                self._done_count += 1
                if order_id <= stored_up_to:
                    journal.drop(f"order {order_id}")
            else:
                journal.put(f"order {order_id}", order_records.encode(order))
                self._newest_stored = max(self._newest_stored, order_id)
        self._changed.clear()
        for member in exposed.values():
            self._gather_exposure(member)

    def _gather_exposure(self, member: Member) -> None:
        exposure = member.exposure
        if exposure is not None:
            traded = {"day": exposure.day, "bought": exposure.bought, "sold": exposure.sold}
            self._journal.put(f"traded {member.name}", compact_json(traded))

    def _gather_lockout(self, lockout: Lockout) -> None:
        key = f"lockout {compact_json(lockout)}"
        if lockout in self._manager.lockouts.held:
            self._journal.put(key, "{}")
        else:
            self._journal.drop(key)

    def _trim(self, database: sqlite3.Connection) -> None:
        self._trimmed_at = self._done_count
        last = self._done_count - self._blotter.remembered()
        done_orders.delete_up_to(database, last)
        for comp_id in [name for name, row in self._forgotten.items() if row <= last]:
            del self._forgotten[comp_id]
            self._journal.drop(f"forgotten {comp_id}")

    def _note_forgotten(self, session: Session) -> None:
        self._newly_forgotten.append(session.comp_id)
        self._journal.drop(f"session {session.comp_id}")
        self._journal.drop(f"traded {session.comp_id}")

    def _restore(self) -> None:
        journal, blotter = self._journal, self._blotter
        for comp_id, saved in journal.restored_under("session ").items():
            session = self._gateway.sessions.open(comp_id)
            sub_ids = Echo({int(tag): value for tag, value in saved["sub_ids"].items()})
            session.set_version(saved["begin_string"], plain_text(sub_ids))
            session.next_in, session.next_out = saved["next_in"], saved["next_out"]
            session.day_ends = saved["day_ends"]
        if counts := journal.restored.get("counts"):
            blotter.last_order_id = counts["last_order_id"]
            blotter.last_exec_id = counts["last_exec_id"]
            blotter.done_count = self._done_count = self._restored_count = counts["done_orders"]
        if days := journal.restored.get("days"):
            blotter.expired_count, blotter.day_ends = days["expired"], days["ends"]
        decoder = order_records.Decoder()
        for saved in sorted(journal.restored_under("order ").values(), key=lambda each: each["id"]):
            member = self._manager.member(saved["member"])
            order = member.orders[saved["cl_ord_id"]] = decoder.decode(saved, member)
            blotter.open(order)
            self._newest_stored = order.order_id
            if member.exposure is not None and order.status is not Status.PENDING_NEW:
                member.exposure.note(order.last, 0)
            for name in order.earlier_ids():
                member.orders.setdefault(name, order)
        if self._done_count:
            blotter.load_done = self._recall_done
        self._restore_risk()

    def _restore_risk(self) -> None:
        for key in self._journal.restored_under("lockout "):
            firm, mpid, level, name = json.loads(key)
            self._manager.lockouts.held.add((firm, mpid, level, name))
        for comp_id, saved in self._journal.restored_under("traded ").items():
            exposure = self._manager.member(comp_id).exposure
            if exposure is not None:
                exposure.day = saved["day"]
                exposure.bought, exposure.sold = saved["bought"], saved["sold"]

    def _recall_done(self) -> None:
        """Newest first, so that an order's latest record is the one that counts."""
        decoder = order_records.Decoder()
        try:
            for row, saved in done_orders.newest_first(self._sqlite, self._restored_count):
                name = saved["member"]
                is_orphan = row <= self._forgotten.get(name, 0)
                member = Member(name) if is_orphan else self._manager.member(name)
                self._blotter.remember_older(decoder.decode(saved, member))
        except (sqlite3.Error, Damage) as error:
            lost = f"some orders that were done before the restart are forgotten ({error})"
            self._gateway.store.note_damage(lost)


def _session_json(session: Session) -> str:
    sub_ids = compact_json(parse_echo(session.sub_ids).fields) if session.sub_ids else "{}"
    return (
        f'{{"begin_string":"{session.begin_string}","sub_ids":{sub_ids},'
        f'"next_in":{session.next_in_to_store},"next_out":{session.next_out},'
        f'"day_ends":{session.day_ends}}}'
    )
