"""Response rules: set answers to orders, cancels and replaces."""

from typing import Any

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.settings.responses import ResponseRule
from fixvenue.venue.venue import Venue
from fixvenue_gateway.orders.responses.rules import fits

router = APIRouter(tags=["Response rules"])


class RuleState(BaseModel):
    id: int = Field(description="Its number, by which histories name it.")
    name: str | None = None
    when: dict[str, Any] = {}
    then: list[dict[str, Any]]
    count: int | None = Field(default=None, description="How often it may be used; null if always.")
    used: int = Field(description="How often it has been.")


class RuleList(BaseModel):
    responses: list[RuleState] = Field(description="After the call, in the order they are tried.")


@router.get("/api/responses")
async def list_responses(venue: VenueDep) -> RuleList:
    """The response rules. One whose count is spent stays listed, and matches nothing."""
    await venue.sync()
    return _listed(venue)


@router.post("/api/responses")
async def add_response(venue: VenueDep, body: ResponseRule) -> RuleList:
    """Adds a rule behind the others, but ahead of auto-fill. It has the highest `id`."""
    listed, session = venue.gateway.config.listed, body.when.session
    if listed and not any(fits(comp_id, session) for comp_id in listed):
        raise HTTPException(404, f"no session is named {session}")
    await venue.sync()
    try:
        venue.orders.responder.rules.add(body.rule())
    except ValueError as error:
        raise HTTPException(409, str(error)) from None
    answer = _listed(venue)
    await venue.sync()
    return answer


@router.delete("/api/responses")
async def clear_responses(venue: VenueDep) -> RuleList:
    """Removes every rule, those of the settings too. Answers that have begun carry on."""
    await venue.sync()
    venue.orders.responder.rules.remove()
    return await list_responses(venue)


@router.delete("/api/responses/{rule_id}")
async def remove_response(venue: VenueDep, rule_id: int) -> RuleList:
    """Removes one rule. Answers that have begun carry on."""
    await venue.sync()
    rules = venue.orders.responder.rules
    if all(rule.number != rule_id for rule in rules.in_force):
        raise HTTPException(404, f"no response rule has the id {rule_id}")
    rules.remove(rule_id)
    return await list_responses(venue)


def _listed(venue: Venue) -> RuleList:
    rules = venue.orders.responder.rules.in_force
    return RuleList(responses=[RuleState(id=r.number, used=r.used, **r.given) for r in rules])
