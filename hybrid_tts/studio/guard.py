"""Keeping other web sites out of the studio, and bodies within their limits."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hybrid_tts.studio.uploads import MAX_UPLOAD_BYTES
from hybrid_tts.web.messages import (
    RequestError,
    check_host,
    check_key,
    check_origin,
    error_reply,
    page_headers,
    read_body,
)

MAX_JSON_BYTES = 1 << 20
BODY_SECONDS = 300
_LIMITS = {"application/json": MAX_JSON_BYTES, "application/octet-stream": MAX_UPLOAD_BYTES}
_HEADERS = page_headers(
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "media-src blob: data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
) | {"Cross-Origin-Resource-Policy": "same-origin", "Referrer-Policy": "same-origin"}


class Guard:
    """On loopback, `key` is None and only loopback's own names are answered."""

    def __init__(self, app: ASGIApp, address: str, key: str | None) -> None:
        self._app, self._address, self._key = app, address, key

    def _check(self, headers: Headers, is_page: bool) -> None:
        if self._key is None:
            check_host(headers, self._address)
        if is_page:
            return
        check_origin(headers)
        if self._key is not None:
            check_key(headers, self._key)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():  # the page for talking has its own policy
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers, is_get = Headers(scope=scope), scope["method"] in ("GET", "HEAD")
        try:
            self._check(headers, is_get and not scope["path"].startswith("/api/"))
            # Another site's form cannot send these types.
            limit = 0 if is_get else _LIMITS.get(headers.get("content-type", "").partition(";")[0])
            if limit is None:
                raise RequestError(f"send {' or '.join(_LIMITS)}", 415)
            waiting = [await read_body(headers, receive, limit, BODY_SECONDS)]
        except RequestError as error:
            return await error_reply(str(error), error.status)(scope, receive, send_with_headers)
        except ClientDisconnect:
            return None

        async def replay() -> Message:
            return {"type": "http.request", "body": waiting.pop()} if waiting else await receive()

        await self._app(scope, replay, send_with_headers)
