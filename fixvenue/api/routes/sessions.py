"""FIX sessions: their state, their sequence numbers, and why logons were refused."""

from datetime import UTC, datetime
from typing import Annotated, Literal, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, ConfigDict, Field, model_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.codec import SECOND_NS
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.orders.desk import Desk
from fixvenue_gateway.session import HOUSE, Session

router = APIRouter(tags=["sessions"])

SequenceNumber = Annotated[int, Field(strict=True, ge=1, le=10**15)]


class SessionState(BaseModel):
    comp_id: str = Field(description="The client's SenderCompID.")
    state: Literal["logged_on", "logging_out", "disconnected"]
    begin_string: str = Field(description="The FIX version of its latest Logon.")
    next_in: int = Field(description="The MsgSeqNum that the venue expects next.")
    next_out: int = Field(description="The MsgSeqNum that the venue will send next.")
    peer: str | None = Field(description="The client's address, while it is connected.")
    heartbeat_s: int | None = Field(description="HeartBtInt, while it is connected.")
    last_disconnect: str | None = Field(description="Why its latest connection ended.")
    firm: str
    cancel_on_disconnect: bool
    drop_copy: list[str] = Field(description="The sessions whose reports it receives.")


class Refusal(BaseModel):
    time: datetime = Field(description="Real time, not the venue's clock.")
    comp_id: str | None = Field(description="The SenderCompID that was given, if any.")
    reason: str


class Sessions(BaseModel):
    sessions: list[SessionState]
    refused_logons: list[Refusal] = Field(description="The latest, newest first.")


class SequenceNumbers(BaseModel):
    model_config = ConfigDict(extra="forbid")

    next_in: SequenceNumber | None = Field(default=None, description="The next one to expect.")
    next_out: SequenceNumber | None = Field(default=None, description="The next one to send.")

    @model_validator(mode="after")
    def _sets_something(self) -> Self:
        if self.next_in is None and self.next_out is None:
            raise ValueError("give next_in, next_out or both")
        return self


@router.get("/api/sessions")
async def list_sessions(venue: VenueDep) -> Sessions:
    """Every session that is configured or has logged on, and the logons that were refused."""
    venue.scheduler.flush()
    gateway = venue.fix.gateway
    return Sessions(
        sessions=[_state(each) for name, each in sorted(gateway.sessions.items()) if name != HOUSE],
        refused_logons=[
            Refusal(
                time=datetime.fromtimestamp(notice.time_ns / SECOND_NS, UTC),
                comp_id=notice.comp_id or None,
                reason=notice.text,
            )
            for notice in reversed(gateway.refusals)
        ],
    )


@router.put("/api/sessions/{comp_id:path}/sequence-numbers")
async def set_sequence_numbers(
    comp_id: str, numbers: SequenceNumbers, venue: VenueDep
) -> SessionState:
    """Set either number, connected or not. Lowering `next_out` forgets the messages from it on."""
    gateway = venue.fix.gateway
    session = _find(gateway, comp_id)
    gateway.set_sequence_numbers(session, numbers.next_in, numbers.next_out)
    venue.scheduler.flush()
    return _state(session)


@router.post("/api/sessions/{comp_id:path}/reset")
async def reset_session(comp_id: str, venue: VenueDep) -> SessionState:
    """Close the connection, forget the stored messages and restart both numbers at 1.

    Orders stay, unless the session cancels on disconnect.
    """
    gateway = venue.fix.gateway
    session = _find(gateway, comp_id)
    if session.connection is not None:
        gateway.disconnect(session)
    gateway.set_sequence_numbers(session, 1, 1)
    venue.scheduler.flush()
    return _state(session)


@router.get("/api/sessions/{comp_id:path}")
async def get_session(comp_id: str, venue: VenueDep) -> SessionState:
    """One session."""
    venue.scheduler.flush()
    return _state(_find(venue.fix.gateway, comp_id))


@router.delete("/api/sessions/{comp_id:path}")
async def delete_session(comp_id: str, venue: VenueDep) -> SessionState:
    """Cancel the session's open orders, log it out, and forget its numbers, messages and ClOrdIDs.

    The answer is its last state. A session in the settings stays listed, as if it had never
    logged on.
    """
    gateway, desk = venue.fix.gateway, venue.desk
    session = _find(gateway, comp_id)
    gateway.faults.clear(session=comp_id)
    _cancel_open_orders(desk, comp_id)
    if session.connection is not None and session.connection.conversation is not None:
        session.connection.conversation.log_out("the session has been deleted", wait=False)
        _cancel_open_orders(desk, comp_id)  # those of requests that a fault was holding
    if desk.has_open_orders(session):
        venue.scheduler.flush()
        raise HTTPException(
            409, f"{comp_id} has shares at another venue: delete it again when they are back"
        )
    state = _state(session)
    gateway.forget(session, "by the venue's operator")
    venue.scheduler.flush()
    return state


def _cancel_open_orders(desk: Desk, comp_id: str) -> None:
    desk.exchange.scheduler.drain()
    for ticket in desk.member(comp_id).open_tickets():
        desk.cancel_unasked(ticket, Reason.ADMIN)
    desk.exchange.scheduler.drain()


def _find(gateway: Gateway, comp_id: str) -> Session:
    if comp_id not in gateway.sessions or comp_id == HOUSE:
        raise HTTPException(404, f"no session {comp_id!r} is configured or has logged on")
    return gateway.sessions[comp_id]


def _state(session: Session) -> SessionState:
    connection = session.connection
    state: Literal["logged_on", "logging_out", "disconnected"] = "disconnected"
    if connection is not None:
        state = "logging_out" if connection.logging_out else "logged_on"
    return SessionState(
        comp_id=session.comp_id,
        state=state,
        begin_string=session.begin_string,
        next_in=session.next_in,
        next_out=session.next_out,
        peer=connection.peer if connection else None,
        heartbeat_s=connection.heartbeat_ns // SECOND_NS if connection else None,
        last_disconnect=session.last_disconnect or None,
        firm=session.config.firm,
        cancel_on_disconnect=session.config.cancel_on_disconnect,
        drop_copy=list(session.config.drop_copy),
    )
