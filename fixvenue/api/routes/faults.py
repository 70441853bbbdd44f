"""Faults: things that go wrong on purpose, for one session or all, once or until cleared."""

from functools import lru_cache
from typing import Final, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, model_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue.scenarios.fault_names import FaultName
from fixvenue.settings.base import Section
from fixvenue.settings.fix import CompId
from fixvenue.venue.venue import Venue
from fixvenue_gateway.dictionary import FIX44, load_dictionary
from fixvenue_gateway.faults import FAULT_LIMIT, Fault, FaultKind
from fixvenue_gateway.orders.members import HOUSE

router = APIRouter(tags=["Faults"])

_COUNT_LIMIT: Final = 1_000_000_000


class FaultBody(Section):
    kind: FaultName
    session: CompId | None = Field(default=None, description="A CompID. By default, every session.")
    count: int | None = Field(
        default=None,
        ge=1,
        le=_COUNT_LIMIT,
        description="How many times it applies. By default, once.",
    )
    until_cleared: bool = Field(default=False, description="It applies until it is cleared.")
    delay_ms: int = Field(default=0, ge=0, description="For the two delays, in real time.")
    msg_types: tuple[str, ...] = Field(
        default=(), description="The MsgTypes to affect. By default, application messages."
    )
    text: str = Field(default="", max_length=200, description="Text(58), for reject_orders.")

    @model_validator(mode="after")
    def _has_only_its_own_terms(self) -> Self:
        if self.until_cleared and self.count is not None:
            raise ValueError("give count or until_cleared, not both")
        foreign = {
            "reject_orders": ("delay_ms", "msg_types"),
            "drop_datagrams": ("session", "delay_ms", "msg_types", "text"),
        }.get(self.kind, ("text",))
        for name in foreign:
            if getattr(self, name):
                raise ValueError(f"{self.kind} takes no {name}")
        return self


class FaultState(BaseModel):
    kind: FaultName
    session: str | None = Field(default=None, description="Null for every session.")
    count: int | None = Field(description="Uses left; null if it lasts until cleared.")
    delay_ms: int = 0
    msg_types: tuple[str, ...] = ()
    text: str = ""


class FaultList(BaseModel):
    faults: list[FaultState] = Field(description="Those in force after the call.")


def _listed(faults: list[Fault]) -> FaultList:
    return FaultList(
        faults=[
            _state(
                each.kind.value, each.session, each.count, each.delay_ms, each.msg_types, each.text
            )
            for each in faults
        ]
    )


@lru_cache(maxsize=4 * FAULT_LIMIT)
def _state(*terms: object) -> FaultState:
    """Takes the fields in order. Most calls list all the faults, and few have changed."""
    return FaultState.model_validate(dict(zip(FaultState.model_fields, terms, strict=True)))


@router.get("/api/faults")
async def list_faults(venue: VenueDep) -> FaultList:
    """The faults in force. One whose count is spent is gone, but a hold stays until cleared."""
    await venue.sync()
    return _listed(venue.gateway.faults.active)


@router.post("/api/faults")
async def set_fault(venue: VenueDep, body: FaultBody, brief: bool = False) -> FaultList:
    """Sets a fault. It strikes nothing that came before it, and may name a session not yet seen.

    With `brief`, the answer lists this fault alone.
    """
    _check_aim(venue, body)
    count = None if body.until_cleared else body.count or 1
    fault = Fault(
        FaultKind(body.kind), body.session, count, body.delay_ms, body.msg_types, body.text
    )
    try:
        await venue.add_fault(fault)
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
    await venue.sync()
    return _listed([fault] if brief else venue.gateway.faults.active)


@router.delete("/api/faults")
async def clear_faults(
    venue: VenueDep, kind: FaultName | None = None, session: str | None = None
) -> FaultList:
    """Clears all faults, or those of a kind or set for a session, and lets go what they held."""
    await venue.clear_faults(session, kind)
    return await list_faults(venue)


def _check_aim(venue: Venue, body: FaultBody) -> None:
    """A fault that could never strike is a mistake."""
    listed = venue.gateway.config.listed
    if body.session == HOUSE:
        raise HTTPException(422, f"{HOUSE} has no FIX session, so it cannot have a fault")
    if listed and body.session is not None and body.session not in listed:
        raise HTTPException(404, f"no session is named {body.session}")
    for msg_type in body.msg_types:
        if msg_type not in load_dictionary(FIX44, bats=True, options=False).messages:
            raise HTTPException(422, f"msg_types: {msg_type[:20]!r} is not a MsgType(35)")
