"""Serves the console's files. They hold no data, so they need no token."""

from functools import cache
from pathlib import Path
from typing import Final

from fastapi import APIRouter, HTTPException
from fastapi.responses import RedirectResponse, Response

import fixvenue.console

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES: Final = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
# Trusted Types make the browser refuse to read any string as markup, whoever wrote it.
_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS: Final = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}


@router.get("/")
async def console_page() -> Response:
    return _serve("index.html")


@router.get("/favicon.ico")
async def console_icon() -> Response:
    return _serve("icon.svg")


@router.get("/console")
@router.get("/console/")
async def console_alias() -> Response:
    return RedirectResponse("/")


@router.get("/console/{name:path}")
async def console_file(name: str) -> Response:
    return _serve(name)


def _serve(name: str) -> Response:
    path = _files().get(name)
    if path is None:
        raise HTTPException(404, f"the console has no file {name!r}")
    return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix], headers=_HEADERS)


@cache
def _files() -> dict[str, Path]:
    """A request only ever picks from these: its own path never reaches the file system."""
    folder = Path(fixvenue.console.__file__).parent
    paths = (path for path in folder.rglob("*") if path.suffix in _MEDIA_TYPES)
    return {path.relative_to(folder).as_posix(): path for path in paths}
