"""Reading and checking HTTP requests; replying with JSON, an error or a page's file."""

import asyncio
import hashlib
import hmac
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

from fastapi import Request, Response
from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import Receive

from hybrid_tts.errors import HybridTTSError

_ERROR_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
_ERROR_CODES = {401: "invalid_api_key", 413: "body_too_large", 503: "server_busy"}
Shape = TypeVar("Shape", bound=BaseModel)
_SHARED = Path(__file__).with_name("page")  # the look, and the calls to the server
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".txt": "text/plain",
    ".webmanifest": "application/manifest+json",
}


class RequestError(HybridTTSError):
    """A request that is refused. `status` is HTTP's, and `field` is the one at fault."""

    def __init__(self, message: str, status: int = 400, field: str | None = None) -> None:
        super().__init__(message)
        self.status, self.field = status, field


def check_key(headers: Headers, key: str, remedy: str | None = None) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    digests = (hashlib.sha256(each.encode()).digest() for each in (given.strip(), key))
    if not (hmac.compare_digest(*digests) and scheme.lower() == "bearer"):
        remedy = remedy or "send Authorization: Bearer KEY"
        raise RequestError(f"the API key is missing or wrong; {remedy}", 401)


def _host_name(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname
    except ValueError:
        return None


def check_host(headers: Headers, address: str = "localhost") -> None:
    """A site can point its own name at this computer, and would then count as this origin."""
    names = ("localhost", "127.0.0.1", "::1", _host_name(address))
    if _host_name(headers.get("host", "")) not in names:
        raise RequestError("this server answers only at its own address; use localhost", 403)


def check_origin(headers: Headers) -> None:
    origin, site = headers.get("origin"), headers.get("sec-fetch-site", "none")
    is_own = origin is None or origin.partition("://")[2] == headers.get("host")
    if not is_own or site not in ("same-origin", "none"):
        raise RequestError("this server answers only its own page", 403)


async def read_body(headers: Headers, receive: Receive, max_bytes: int, seconds: float) -> bytes:
    """Raises ClientDisconnect if the client leaves first."""
    body, declared = bytearray(), int(headers.get("content-length", 0))
    try:
        async with asyncio.timeout(seconds):
            while max(declared, len(body)) <= max_bytes:
                message = await receive()
                if message["type"] == "http.disconnect":
                    raise ClientDisconnect
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= max_bytes:
                    return bytes(body)
    except TimeoutError:
        raise RequestError("the body did not arrive in time; send it all at once", 408) from None
    raise RequestError(f"the body is past the limit of {max_bytes} bytes; send less", 413)


class Body(BaseModel):
    """Other programs' clients send fields that mean nothing here, so those are ignored."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)


@contextmanager
def naming_the_field() -> Iterator[None]:
    """Turn pydantic's errors into a 400 that names the first wrong field."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        field = str(first["loc"][0])[:60] if first["loc"] else None
        message = f"{field or 'the JSON body'}: {first['msg']}; correct the request"
        raise RequestError(message, field=field) from None


async def read_json(request: Request, shape: type[Shape]) -> Shape:
    """Whatever the Content-Type, since Piper's clients often send none."""
    with naming_the_field():
        return shape.model_validate_json(await request.body())


def json_reply(data: Any, status: int = 200) -> Response:
    """In ASCII, since a folder's name need not be valid Unicode."""
    return Response(json.dumps(data), status, _ERROR_HEADERS.get(status), "application/json")


def error_reply(message: str, status: int, field: str | None = None) -> Response:
    """OpenAI's shape, on every route."""
    kind = "server_error" if status >= 500 else "invalid_request_error"
    error = {"message": message, "type": kind, "param": field, "code": _ERROR_CODES.get(status)}
    return json_reply({"error": error}, status)


def read_form(form: bytes) -> dict[str, str]:
    """The fields of a query or a URL-encoded body, without the empty ones."""
    try:
        return dict(parse_qsl(form.decode(), errors="strict"))
    except UnicodeError:
        raise RequestError("the form is not UTF-8; encode it as that") from None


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
