"""A page's own files, and those that the pages share."""

from pathlib import Path

from starlette.responses import Response

from hybrid_tts.web.guards import RequestError

_SHARED = Path(__file__).with_name("page")  # the look, and the calls to the server
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_headers(content_security_policy: str) -> dict[str, str]:
    return {
        "Cache-Control": "no-store",
        "Content-Security-Policy": content_security_policy,
        "X-Content-Type-Options": "nosniff",
    }


def asset_reply(folder: Path, name: str, headers: dict[str, str]) -> Response:
    """`name` is only compared with the folder's entries, so it cannot lead out of the folder."""
    for path in (*folder.iterdir(), *_SHARED.iterdir()):
        if path.name == name and path.suffix in _TYPES:
            return Response(path.read_bytes(), 200, headers, _TYPES[path.suffix])
    raise RequestError("the page has no such file; start from /", 404)
