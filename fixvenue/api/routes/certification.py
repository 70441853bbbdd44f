"""The certification that is running: what to do next, and where to give the figures it asks for."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Final, cast

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field, field_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.routes.venue import Done
from fixvenue.certification.progress import Progress, read_figure
from fixvenue.settings.base import Section
from fixvenue.venue.venue import Venue

if TYPE_CHECKING:
    from fixvenue.certification.board import Board

router = APIRouter(tags=["Certification"])

WAIT_LIMIT_S: Final = 60


class StepBody(Section):
    step: int = Field(description="The current step's `number`.")


class AnswerBody(StepBody):
    value: Decimal = Field(max_digits=30, description="The figure that the step asks for.")

    @field_validator("value", mode="before")
    @classmethod
    def _as_a_person_writes_it(cls, value: object) -> object:
        figure = read_figure(value) if isinstance(value, str) else None
        return value if figure is None else figure


class RetryBody(Section):
    case: str = Field(description="The name of a case that failed or was skipped.")


@router.get("/api/certification")
async def certification(
    venue: VenueDep,
    after: Annotated[
        int | None, Query(description="Wait for a step with a greater number, or the end.")
    ] = None,
    wait_s: Annotated[float, Query(ge=0, le=WAIT_LIMIT_S, description="At most this long.")] = 20,
) -> Progress:
    """The current step and the state of every case. 404 unless this is `fixvenue certify`."""
    board = _board(venue)
    if after is not None:
        await board.wait_for_step(after, wait_s)
    return board.progress


@router.post("/api/certification/answer")
async def answer_question(venue: VenueDep, body: AnswerBody) -> Done:
    """Gives the figure that the current step asks for. A wrong one fails the case."""
    try:
        _board(venue).answer(body.step, body.value)
    except ValueError as error:
        raise HTTPException(409, str(error)) from None
    return Done()


@router.post("/api/certification/skip")
async def skip_case(venue: VenueDep, body: StepBody) -> Done:
    """Gives up the current case, or at a `decide` step goes on to the next."""
    try:
        _board(venue).skip(body.step)
    except ValueError as error:
        raise HTTPException(409, str(error)) from None
    return Done()


@router.post("/api/certification/retry")
async def retry_case(venue: VenueDep, body: RetryBody) -> Done:
    """Runs a case again, as soon as the current one is over. Only in an attended run."""
    try:
        _board(venue).retry(body.case)
    except ValueError as error:
        raise HTTPException(409, str(error)) from None
    return Done()


def _board(venue: Venue) -> "Board":
    if venue.certification is None:
        raise HTTPException(404, "no certification is running: start one with `fixvenue certify`")
    return cast("Board", venue.certification)
