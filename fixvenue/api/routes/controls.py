"""A session's risk controls while the venue runs, and its firm's lockouts."""

from dataclasses import asdict, fields, replace

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.settings.fix import CompId, SessionControls
from fixvenue.venue.venue import Venue
from fixvenue_gateway.config import ENTRY_RULES, SessionConfig
from fixvenue_gateway.orders.limits import RiskLimits
from fixvenue_gateway.orders.members import HOUSE
from fixvenue_gateway.session import Session

router = APIRouter(tags=["Sessions"])


class Lockout(BaseModel):
    mpid: str
    symbol: str | None
    risk_group: str | None


class Lockouts(BaseModel):
    lockouts: list[Lockout]


class ControlsInForce(BaseModel):
    controls: SessionControls = Field(description="By their names in the settings.")


@router.get("/api/controls/{comp_id:path}")
async def get_controls(comp_id: CompId, venue: VenueDep) -> ControlsInForce:
    """The controls that a session has, or will have when it logs on."""
    return _in_force(await _config_of(venue, comp_id))


@router.put("/api/controls/{comp_id:path}")
async def set_controls(comp_id: CompId, body: SessionControls, venue: VenueDep) -> ControlsInForce:
    """Change the controls that are given, until a reset or a restart. It need not have logged on.

    A cutoff that is new counts the open orders, and the fills from now on.
    """
    config = await _config_of(venue, comp_id)
    given = {name: getattr(body, name) for name in body.model_fields_set}
    if "firm" in given:
        given["firm"] = body.firm or comp_id
    limits = {each.name: given.pop(each.name) for each in fields(RiskLimits) if each.name in given}
    config = replace(config, risk=replace(config.risk, **limits), **given)
    if not config.cancel_on_halt and not ENTRY_RULES[venue.settings.rules].orders_survive_halts:
        raise HTTPException(409, "cancel_on_halt = false needs --rules 2026")
    venue.order_entry.reconfigure(_open(venue, comp_id), config)
    return _in_force(config)


@router.get("/api/lockouts/{comp_id:path}")
async def list_lockouts(comp_id: CompId, venue: VenueDep) -> Lockouts:
    """What purges have locked out, of this session's firm."""
    firm = (await _config_of(venue, comp_id)).firm
    return Lockouts(
        lockouts=[
            Lockout(
                mpid=mpid,
                symbol=name if level == "symbol" else None,
                risk_group=name if level == "risk_group" else None,
            )
            for _, mpid, level, name in venue.orders.lockouts.of_firm(firm)
        ]
    )


@router.delete("/api/lockouts/{comp_id:path}")
async def release_lockouts(comp_id: CompId, venue: VenueDep) -> Lockouts:
    """Release every lockout of this session's firm, without a RiskReset(7692)."""
    firm = (await _config_of(venue, comp_id)).firm
    venue.orders.release(venue.orders.lockouts.of_firm(firm))
    return await list_lockouts(comp_id, venue)


async def _config_of(venue: Venue, comp_id: str) -> SessionConfig:
    await venue.sync()
    settings = venue.gateway.config
    if comp_id == HOUSE:
        raise HTTPException(404, f"{HOUSE} is the venue's own account, and has no session")
    if settings.listed and comp_id not in settings.listed:
        raise HTTPException(404, f"no session {comp_id!r} is in [[sessions]]")
    session = venue.gateway.sessions.by_comp_id.get(comp_id)
    if session is not None:
        return session.config
    return replace(settings.defaults, firm=settings.defaults.firm or comp_id)


def _open(venue: Venue, comp_id: str) -> Session:
    sessions = venue.gateway.sessions
    sessions.make_room_for(comp_id)
    if comp_id not in sessions.by_comp_id and sessions.is_full():
        raise HTTPException(409, "the venue holds its limit of sessions (fix.max_sessions)")
    return sessions.open(comp_id)


def _in_force(config: SessionConfig) -> ControlsInForce:
    limits = asdict(config.risk)
    others = SessionControls.model_fields.keys() - limits.keys()
    controls = limits | {name: getattr(config, name) for name in others}
    return ControlsInForce(controls=SessionControls.model_construct(**controls))
