"""Restores the response rules and the scripts under way, and then stores their changes."""

from dataclasses import asdict
from typing import Any, Final

from fixvenue.settings.responses import ResponseRule
from fixvenue.store.journal import Journal
from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.snapshot import compact_json
from fixvenue_exchange.terms import OrderType, Side
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.responses.rules import Action, Rule, Verb
from fixvenue_gateway.orders.responses.scripts import Script

_REPLACE_TERMS: Final = ("quantity", "limit", "stop", "max_floor", "cancel_if_refused")


class ResponseStore:
    """Make it once the orders are restored, and the settings' rules are in force."""

    def __init__(self, journal: Journal, manager: OrderManager) -> None:
        self._journal = journal
        self._blotter = manager.blotter
        self._rules, self._scripts = manager.responder.rules, manager.responder.scripts
        self._settings = [rule.given for rule in self._rules.in_force]
        self._stored: dict[int, int] = {}  # how often each stored rule had been used
        self._changed: set[int] = set()
        self._restore_rules()
        self._scripts.changed = self._changed
        for number, saved in journal.restored_under("script ").items():
            self._restore_script(int(number), saved)

    def reset(self) -> None:
        """The journal has dropped every record."""
        self._stored.clear()
        self._changed.clear()

    def gather(self) -> None:
        if self._rules.changed:
            self._gather_rules()
        while self._changed:
            number = self._changed.pop()
            script = self._scripts.running.get(number)
            if script is None:
                self._journal.drop(f"script {number}")
            else:
                self._journal.put(f"script {number}", compact_json(_save_script(script)))

    def _gather_rules(self) -> None:
        rules, journal = self._rules, self._journal
        rules.changed = False
        stored, self._stored = self._stored, {rule.number: rule.used for rule in rules.in_force}
        for number in stored.keys() - self._stored.keys():
            journal.drop(f"response {number}")
        for rule in rules.in_force:
            if stored.get(rule.number) != rule.used:
                saved = {"rule": rule.given, "used": rule.used, "last_resort": rule.last_resort}
                journal.put(f"response {rule.number}", compact_json(saved))
        if rules.last_number and (not stored or stored.keys() != self._stored.keys()):
            saved = {"settings": self._settings, "last_number": rules.last_number}
            journal.put("responses", compact_json(saved))

    def _restore_rules(self) -> None:
        """If the settings' rules have been changed since, they alone count."""
        journal, rules = self._journal, self._rules
        stored = {int(key): saved for key, saved in journal.restored_under("response ").items()}
        head = journal.restored.get("responses")
        if head is not None and head["settings"] == self._settings:
            restored = [_load_rule(number, saved) for number, saved in sorted(stored.items())]
            rules.in_force[:] = sorted(restored, key=lambda rule: rule.last_resort)
            rules.last_number = head["last_number"]
            self._stored = {rule.number: rule.used for rule in restored}
        else:
            for key in ("responses", *(f"response {number}" for number in stored)):
                journal.drop(key)

    def _restore_script(self, number: int, saved: dict[str, Any]) -> None:
        blotter, order_id = self._blotter, saved["order_id"]
        if order_id not in blotter.orders:
            blotter.recall()
        if order_id not in blotter.orders:
            self._journal.drop(f"script {number}")
            return
        actions = [Action(**each | {"verb": Verb(each["verb"])}) for each in saved["actions"]]
        request = _load_request(order_id, saved)
        order = blotter.orders[order_id]
        self._scripts.add(Script(number, order, saved["rule"], actions, request, saved["due_ns"]))


def _load_rule(number: int, saved: dict[str, Any]) -> Rule:
    rule = ResponseRule.model_validate(saved["rule"]).rule()
    rule.number, rule.used, rule.last_resort = number, saved["used"], saved["last_resort"]
    return rule


def _save_script(script: Script) -> dict[str, Any]:
    request = script.request
    saved: dict[str, Any] = {
        "order_id": script.order.order_id,
        "rule": script.label,
        "due_ns": script.due_ns,
        "actions": [{k: v for k, v in asdict(each).items() if v} for each in script.actions],
    }
    if isinstance(request, Cancel):
        saved["cancel"] = request.request
    elif request is not None:
        names = ("request", "side", "type", *_REPLACE_TERMS)
        saved["replace"] = {name: getattr(request, name) for name in names}
    return saved


def _load_request(order_id: int, saved: dict[str, Any]) -> Cancel | Replace | None:
    if "cancel" in saved:
        return Cancel(order_id, saved["cancel"], Reason.USER)
    if (change := saved.get("replace")) is None:
        return None
    side, order_type = change["side"], change["type"]
    return Replace(
        order_id, change["request"], side and Side(side), order_type and OrderType(order_type),
        *(change[name] for name in _REPLACE_TERMS),
    )  # fmt: skip
