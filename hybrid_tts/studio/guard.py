"""Keeping other web sites out of the studio, and bodies within their limits."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hybrid_tts.studio.uploads import MAX_UPLOAD_BYTES
from hybrid_tts.web.messages import RequestError, check_key, error_reply, page_headers, read_body

MAX_JSON_BYTES = 1 << 20
BODY_SECONDS = 300
_LIMITS = {"application/json": MAX_JSON_BYTES, "application/octet-stream": MAX_UPLOAD_BYTES}
_HEADERS = page_headers(
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "media-src blob: data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
) | {"Cross-Origin-Resource-Policy": "same-origin", "Referrer-Policy": "same-origin"}


def _host_name(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname
    except ValueError:
        return None


class Guard:
    """On loopback, `key` is None and only loopback's own names are answered."""

    def __init__(self, app: ASGIApp, address: str, key: str | None) -> None:
        self._app, self._key = app, key
        self._names = {"localhost", "127.0.0.1", "::1", _host_name(address)}

    def _check(self, headers: Headers, is_page: bool) -> None:
        host = headers.get("host", "")
        # A site can point its own name at this computer, and would then count as this origin.
        if self._key is None and _host_name(host) not in self._names:
            raise RequestError("the studio answers only at its own address; use localhost", 403)
        if is_page:
            return
        origin, site = headers.get("origin"), headers.get("sec-fetch-site", "none")
        is_own = origin is None or origin.partition("://")[2] == host
        if not is_own or site not in ("same-origin", "none"):
            raise RequestError("the studio answers only its own page", 403)
        if self._key is not None:
            check_key(headers, self._key)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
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
