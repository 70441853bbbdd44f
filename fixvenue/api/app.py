"""The control API as an ASGI application: the routes, their guard, and one shape for errors."""

import asyncio
from collections.abc import Mapping
from functools import cache
from typing import Any

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.types import Scope

import fixvenue
from fixvenue.api.guard import Guard
from fixvenue.discovery import public_modules
from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.settings.mistakes import key_of, what_is_wrong
from fixvenue.venue.venue import Venue
from fixvenue_exchange.link.values import Objection, QueryRefused

PROBLEM_LIMIT = 10  # mistakes in one request that are told

_STATUS_CODES = {
    Objection.NOT_FOUND: 404,
    Objection.CONFLICT: 409,
    Objection.INVALID: 422,
    Objection.FAILED: 500,
    Objection.UNAVAILABLE: 503,
}
_DESCRIPTION = (
    "JSON in and out. Prices are decimal strings going out, and strings or numbers coming in. "
    "A call returns once all that it caused has been handed to the FIX sessions and the feed. "
    "A refused call changes nothing."
)


class Problem(BaseModel):
    detail: str = Field(description="What was wrong.")


def create_app(venue: Venue, ports: Mapping[str, int]) -> FastAPI:
    # FastAPI's own reference pages load their scripts from the network, so ours is a route.
    app = FastAPI(
        title="fixvenue control API",
        version=fixvenue.__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": Problem, "description": "Refused, with the cause."}},
    )
    app.state.venue, app.state.ports = venue, ports
    app.state.closing = asyncio.Event()  # tells a route that streams to finish
    for module in public_modules("fixvenue.api.routes"):
        app.include_router(module.router)
    app.add_middleware(Guard, host=venue.settings.host, settings=venue.settings.http)
    app.exception_handler(RequestValidationError)(_invalid_request)
    app.exception_handler(405)(_wrong_method)
    app.router.default = _no_such_path
    app.exception_handler(QueryRefused)(_refused_by_unit)
    app.exception_handler(UserError)(_user_error)
    app.exception_handler(Exception)(_internal_error)
    describe = app.openapi
    app.openapi = cache(lambda: _with_token(describe()))  # type: ignore[method-assign]
    return app


def _with_token(description: dict[str, Any]) -> dict[str, Any]:
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    description["security"] = [{}, {"token": []}]
    return description


async def _invalid_request(_: Request, invalid: RequestValidationError) -> JSONResponse:
    problems = []
    for error in invalid.errors()[:PROBLEM_LIMIT]:
        if error["type"] == "json_invalid":
            problems.append(f"the body is not JSON: {error['ctx']['error']}")
        else:
            problems.append(f"{key_of(error['loc'][1:]) or 'the body'}: {what_is_wrong(error)}")
    return JSONResponse({"detail": printable("; ".join(problems))}, 422)


async def _no_such_path(scope: Scope, *_: object) -> None:
    raise HTTPException(404, f"there is nothing at {scope['path']!r}; /docs lists the calls")


async def _wrong_method(request: Request, error: HTTPException) -> JSONResponse:
    problem = f"{request.scope['path']!r} does not take {request.method}; /docs lists the calls"
    return JSONResponse({"detail": problem}, 405, error.headers)


async def _refused_by_unit(_: Request, refusal: QueryRefused) -> JSONResponse:
    return JSONResponse({"detail": refusal.text}, _STATUS_CODES[refusal.objection])


async def _user_error(_: Request, error: UserError) -> JSONResponse:
    return JSONResponse({"detail": printable(str(error))}, 422)


async def _internal_error(_: Request, __: Exception) -> JSONResponse:
    return JSONResponse({"detail": "an internal error: see the venue's log"}, 500)
