"""Serves the API's reference page."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fixvenue.api.reference import render_reference

router = APIRouter(include_in_schema=False)

_NOTHING_BUT_THE_PAGE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@router.get("/docs")
async def reference(request: Request) -> HTMLResponse:
    page = render_reference(request.app.openapi(), str(request.base_url).rstrip("/"))
    return HTMLResponse(page, headers={"Content-Security-Policy": _NOTHING_BUT_THE_PAGE})
