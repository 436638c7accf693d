"""The addresses of the board of beds."""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from neuroscan.ui.server.api import endpoint, static_files
from neuroscan.workflows.access import User


def _get_tiles(user: User, request: Request, body: bytes) -> Response:
    # Imported late, since it brings the signal code and the first page must not wait.
    from neuroscan.ui.beds.tiles import tiles

    asked = request.query_params
    return JSONResponse(tiles(user, with_names="names" in asked, with_trends="trends" in asked))


ROUTES = [
    static_files("/beds/frontend", Path(__file__).with_name("frontend")),
    # A wall display asks by itself, which must not keep an idle session open.
    endpoint("/beds/tiles", _get_tiles, counts_as_activity=False),
]
