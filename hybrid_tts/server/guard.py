"""Middleware that checks the key and the limits, and cancels a request whose client has left."""

import asyncio
import logging
from contextlib import nullcontext

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hybrid_tts.server import limits
from hybrid_tts.server.piper_routes import has_text_query
from hybrid_tts.server.service import Service
from hybrid_tts.web.guards import RequestError, check_key, read_body
from hybrid_tts.web.messages import error_reply

log = logging.getLogger(__name__)


def _is_speech(scope: Scope) -> bool:
    return (
        scope["method"] == "POST" or scope["path"] == "/process" or has_text_query(Request(scope))
    )


def _is_page_or_health(scope: Scope) -> bool:
    path = scope["path"]
    return scope["method"] in ("GET", "HEAD") and (
        path in ("/", "/health") or path.startswith("/page/")
    )


class Guard:
    def __init__(self, app: ASGIApp, service: Service, key: str | None) -> None:
        self._app, self._service, self._key = app, service, key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        is_speech = _is_speech(scope)
        try:
            if self._key is not None and (is_speech or not _is_page_or_health(scope)):
                check_key(headers, self._key)
            body = await read_body(headers, receive, limits.MAX_BODY_BYTES, limits.STALL_SECONDS)
            with self._service.queue_slot() if is_speech else nullcontext():
                await self._answer(scope, body, receive, send)
        except ClientDisconnect:
            pass
        except RequestError as error:
            await error_reply(str(error), error.status)(scope, receive, send)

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
        # After the body, the only message is a disconnect, which also follows a finished reply.
        disconnect = asyncio.ensure_future(receive())
        try:
            await asyncio.wait([answer, disconnect], return_when=asyncio.FIRST_COMPLETED)
            if is_sent or answer.done():
                await answer
        except TimeoutError:
            log.warning("Dropped a client that stopped reading.")
        finally:
            answer.cancel()
            disconnect.cancel()
