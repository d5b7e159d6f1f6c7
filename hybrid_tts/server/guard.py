"""What every HTTP request passes first: the key, the limits, and a watch for its client leaving."""

import asyncio
import hashlib
import hmac
import logging
from contextlib import nullcontext

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hybrid_tts.server import limits
from hybrid_tts.server.limits import Refusal
from hybrid_tts.server.messages import error_reply
from hybrid_tts.server.service import Service

log = logging.getLogger(__name__)


def _is_open(scope: Scope) -> bool:
    path = scope["path"]
    return scope["method"] in ("GET", "HEAD") and (
        path in ("/", "/health") or path.startswith("/page/")
    )


def _check_key(headers: Headers, key: str) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    digests = (hashlib.sha256(each.encode()).digest() for each in (given.strip(), key))
    if not (hmac.compare_digest(*digests) and scheme.lower() == "bearer"):
        raise Refusal("the API key is missing or wrong; send Authorization: Bearer KEY", 401)


async def _read_body(headers: Headers, receive: Receive) -> bytes | None:
    """None if the client leaves first."""
    most, body = limits.MAX_BODY_BYTES, bytearray()
    declared = int(headers.get("content-length", 0))
    try:
        async with asyncio.timeout(limits.STALL_SECONDS):
            while max(declared, len(body)) <= most:
                message = await receive()
                if message["type"] == "http.disconnect":
                    return None
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= most:
                    return bytes(body)
    except TimeoutError:
        raise Refusal("the body did not arrive in time; send it all at once", 408) from None
    raise Refusal(f"the body is past the limit of {most} bytes; send the text in parts", 413)


class Guard:
    def __init__(self, app: ASGIApp, service: Service, key: str | None) -> None:
        self._app, self._service, self._key = app, service, key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        is_speech = scope["method"] == "POST" or scope["path"] == "/process"
        try:
            if self._key is not None and not _is_open(scope):
                _check_key(headers, self._key)
            if (body := await _read_body(headers, receive)) is not None:
                with self._service.place() if is_speech else nullcontext():
                    await self._answer(scope, body, receive, send)
        except Refusal as refusal:
            await error_reply(str(refusal), refusal.status)(scope, receive, send)

    async def _answer(self, scope: Scope, body: bytes, receive: Receive, send: Send) -> None:
        inbox: asyncio.Queue[Message] = asyncio.Queue()
        inbox.put_nowait({"type": "http.request", "body": body})
        is_sent = False

        async def send_in_time(message: Message) -> None:
            nonlocal is_sent
            async with asyncio.timeout(limits.STALL_SECONDS):
                await send(message)
            is_sent = message["type"] == "http.response.body" and not message.get("more_body")

        answer = asyncio.ensure_future(self._app(scope, inbox.get, send_in_time))
        # With the body read, the only message left is that the exchange is over.
        over = asyncio.ensure_future(receive())
        try:
            await asyncio.wait([answer, over], return_when=asyncio.FIRST_COMPLETED)
            if is_sent or answer.done():
                await answer
        except TimeoutError:
            log.warning("Dropped a client that stopped reading.")
        finally:
            answer.cancel()
            over.cancel()
