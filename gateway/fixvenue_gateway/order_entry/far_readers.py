"""Drop copies between gateways. Each gateway's drop-copy session gets every gateway's reports."""

from fixvenue_exchange.link.gateways import ReportCopy
from fixvenue_gateway.dictionary import FIX42, FIX44
from fixvenue_gateway.session import Services, Session
from fixvenue_gateway.sessions import Sessions


class FarReader(Session):
    """Stands for a drop-copy session at the other gateways, in one version of FIX."""

    def __init__(self, comp_id: str, services: Services, begin_string: str) -> None:
        super().__init__(comp_id, services)
        self.set_version(begin_string, "")

    def send(self, msg_type: str, body: str, reply_header: str = "") -> None:
        copy = ReportCopy(self.comp_id, self.begin_string, msg_type, body, reply_header)
        self._services.link.tell_gateways(copy)


def readers_named(comp_id: str, sessions: Sessions) -> list[Session]:
    """Only its own gateway knows which version a session speaks, so the others are sent both."""
    readers, services = [sessions.open(comp_id)], sessions.services
    if services.link.is_shared:
        readers += [FarReader(comp_id, services, version) for version in (FIX42, FIX44)]
    return readers


def pass_on(copy: ReportCopy, sessions: Sessions) -> None:
    if sessions.config.of_session(copy.reader).drop_copy:
        session = sessions.open(copy.reader)
        if session.begin_string == copy.version:
            session.send(copy.msg_type, copy.body, session.sub_ids + copy.header)
