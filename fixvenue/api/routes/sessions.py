"""FIX sessions: their state, their sequence numbers, and why logons were refused."""

from datetime import UTC, datetime
from typing import Annotated, Literal, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, ConfigDict, Field, model_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue.venue.venue import Venue
from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.codec import SECOND_NS
from fixvenue_gateway.session import Session

router = APIRouter(tags=["Sessions"])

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
    await venue.sync()
    gateway = venue.gateway
    return Sessions(
        sessions=[_state(each) for _, each in sorted(gateway.sessions.by_comp_id.items())],
        refused_logons=[
            Refusal(
                time=datetime.fromtimestamp(notice.time_ns / SECOND_NS, UTC),
                comp_id=notice.comp_id or None,
                reason=notice.text,
            )
            for notice in reversed(gateway.monitor.refusals)
        ],
    )


@router.put("/api/sessions/{comp_id:path}/sequence-numbers")
async def set_sequence_numbers(
    comp_id: str, numbers: SequenceNumbers, venue: VenueDep
) -> SessionState:
    """Set either number, connected or not. Lowering `next_out` forgets the messages from it on."""
    session = await _find(venue, comp_id)
    session.renumber(numbers.next_in, numbers.next_out)
    await venue.sync()
    return _state(session)


@router.post("/api/sessions/{comp_id:path}/reset")
async def reset_session(comp_id: str, venue: VenueDep) -> SessionState:
    """Close the connection, forget the stored messages and restart both numbers at 1.

    Orders stay, unless the session cancels on disconnect.
    """
    session = await _find(venue, comp_id)
    venue.gateway.disconnect(session)
    await venue.sync()
    session.renumber(1, 1)
    await venue.sync()
    return _state(session)


@router.get("/api/sessions/{comp_id:path}")
async def get_session(comp_id: str, venue: VenueDep) -> SessionState:
    """One session."""
    return _state(await _find(venue, comp_id))


@router.delete("/api/sessions/{comp_id:path}")
async def delete_session(comp_id: str, venue: VenueDep) -> SessionState:
    """Cancel the session's open orders, log it out, and forget its numbers, messages and ClOrdIDs.

    The answer is its last state. A session in the settings stays listed, as if it had never
    logged on.
    """
    session = await _find(venue, comp_id)
    await venue.clear_faults(comp_id, None)
    await _cancel_open_orders(venue, comp_id)
    venue.gateway.log_out(session, "the session has been deleted", wait=False)
    await _cancel_open_orders(venue, comp_id)  # those of requests that a fault was holding
    if venue.orders.has_open_orders(comp_id):
        raise HTTPException(
            409, f"{comp_id} has shares at another venue: delete it again when they are back"
        )
    session = await _find(venue, comp_id)
    if session.protocol is not None or venue.orders.has_open_orders(comp_id):
        raise HTTPException(409, f"{comp_id} has logged on again: stop its client first")
    state = _state(session)
    venue.gateway.sessions.forget(session, "by the venue's operator")
    await venue.sync()
    return state


async def _cancel_open_orders(venue: Venue, comp_id: str) -> None:
    await venue.sync()
    if member := venue.orders.members.get(comp_id):
        venue.orders.cancel_all(member, Reason.ADMIN)
        await venue.sync()


async def _find(venue: Venue, comp_id: str) -> Session:
    """As it is once all that is under way has been done."""
    await venue.sync()
    session = venue.gateway.sessions.by_comp_id.get(comp_id)
    if session is None:
        raise HTTPException(404, f"no session {comp_id!r} is configured or has logged on")
    return session


def _state(session: Session) -> SessionState:
    protocol = session.protocol
    state: Literal["logged_on", "logging_out", "disconnected"] = "disconnected"
    if protocol is not None:
        state = "logging_out" if protocol.logging_out else "logged_on"
    return SessionState(
        comp_id=session.comp_id,
        state=state,
        begin_string=session.begin_string,
        next_in=session.next_in,
        next_out=session.next_out,
        peer=session.peer if protocol else None,
        heartbeat_s=protocol.heartbeat_ns // SECOND_NS if protocol else None,
        last_disconnect=session.last_disconnect or None,
        firm=session.config.firm,
        cancel_on_disconnect=session.config.cancel_on_disconnect,
        drop_copy=list(session.config.drop_copy),
    )
