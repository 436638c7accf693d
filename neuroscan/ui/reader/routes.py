"""The reader's addresses. `endpoint` checks each request as a page is checked."""

from importlib import import_module
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute

from neuroscan.ui.server.api import endpoint, static_files
from neuroscan.workflows.access import User

FRONTEND = Path(__file__).with_name("frontend")
HANDLERS = (
    ("GET", "/opening", "get_opening"),
    ("GET", "/file-warnings", "get_file_warnings"),
    ("GET", "/news/{revision:int}", "get_news"),
    ("POST", "/growth", "get_growth"),
    ("POST", "/block/{number:int}", "get_block"),
    ("POST", "/trends", "get_trends"),
    ("POST", "/similar", "find_similar"),
    ("POST", "/gallery", "get_gallery"),
    ("POST", "/command", "run_command"),
    ("POST", "/clip", "make_clip"),
    ("POST", "/place", "save_place"),
    ("POST", "/display", "save_display"),
    ("POST", "/montage", "save_montage"),
    ("POST", "/montage/delete", "delete_montage"),
)
# A reader that is left following a recording asks for these by itself, which must not keep an idle session open.
# One that somebody is paging through also saves their place.
_UNASKED = ("get_news", "get_growth", "get_block", "get_trends")


def _route(method: str, path: str, name: str) -> BaseRoute:
    """The handlers are imported on first use, since they bring the signal code and the first page must not wait."""

    def handler(user: User, request: Request, body: bytes) -> Response:
        return getattr(import_module("neuroscan.ui.reader.handlers"), name)(user, request, body)

    return endpoint(f"/reader/{{record_id:int}}{path}", handler, method=method, counts_as_activity=name not in _UNASKED)


ROUTES = [static_files("/reader/frontend", FRONTEND), *(_route(*line) for line in HANDLERS)]
