"""The lockouts that firms have put on themselves, each until an order of theirs releases it."""

from typing import Final

from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Handling
from fixvenue_gateway.orders.requests import Level, Refusal
from fixvenue_gateway.quoting import quoted

LOCKOUT_LIMIT: Final = 100_000  # of all firms together

Lockout = tuple[str, str, str, str]  # firm, MPID, level, and the symbol or risk group


class Lockouts:
    def __init__(self, field_names: dict[str, str]) -> None:
        self.held: set[Lockout] = set()
        self.changed: set[Lockout] | None = None  # kept only for a store
        self._field_names = field_names

    def clear(self) -> None:
        self.held.clear()
        if self.changed is not None:
            self.changed.clear()

    def impose(self, firm: str, mpid: str, level: Level, names: list[str]) -> None:
        """Raises Refusal."""
        if len(self.held) + len(names) > LOCKOUT_LIMIT:
            raise Refusal(Reason.ADMIN, f"the venue holds its limit of {LOCKOUT_LIMIT} lockouts")
        self.set_all([(firm, mpid, level.value, name) for name in names], True)

    def set_all(self, lockouts: list[Lockout], held: bool) -> None:
        for lockout in lockouts:
            if held:
                self.held.add(lockout)
            elif lockout in self.held:
                self.held.remove(lockout)
            else:
                continue
            self._note(lockout)

    def of_firm(self, firm: str) -> list[Lockout]:
        return sorted(lockout for lockout in self.held if lockout[0] == firm)

    def check(self, symbol: str, handling: Handling) -> None:
        """Raises Refusal."""
        for level in Level:
            lockout = _over(level, symbol, handling)
            if lockout in self.held:
                _, mpid, _, name = lockout
                scope = f"MPID {quoted(mpid)}"
                if name:
                    scope = f"{level.value.replace('_', ' ')} {quoted(name)} of {scope}"
                reason = Reason.SYMBOL_LOCKED_OUT if level is Level.SYMBOL else Reason.LOCKED_OUT
                release = self._field_names[f"release_{level.value}"]
                raise Refusal(reason, f"a purge locked out {scope}; send an order with {release}")

    def _note(self, lockout: Lockout) -> None:
        if self.changed is not None:
            self.changed.add(lockout)


def lockouts_over(levels: list[Level], symbol: str, handling: Handling) -> list[Lockout]:
    return [_over(level, symbol, handling) for level in levels]


def _over(level: Level, symbol: str, handling: Handling) -> Lockout:
    """The lockout at that level which would stop such an order."""
    name = "" if level is Level.MPID else symbol if level is Level.SYMBOL else handling.risk_group
    return handling.firm, handling.mpid or handling.firm, level.value, name
