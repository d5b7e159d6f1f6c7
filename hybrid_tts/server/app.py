"""The HTTP application: every protocol's routes behind one guard."""

import asyncio
import logging
import re
from collections.abc import Sequence
from contextlib import nullcontext

from fastapi import APIRouter, FastAPI, Request, Response
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.server import asterics_routes as asterics
from hybrid_tts.server import limits
from hybrid_tts.server.limits import as_request_error
from hybrid_tts.server.marytts_routes import marytts_routes
from hybrid_tts.server.openai_routes import openai_routes
from hybrid_tts.server.page_routes import page_routes, talk_routes
from hybrid_tts.server.piper_routes import has_text_query, piper_routes
from hybrid_tts.server.service import Service
from hybrid_tts.web.messages import (
    RequestError,
    check_host,
    check_key,
    check_origin,
    error_reply,
    json_reply,
    read_body,
)
from hybrid_tts.web.talking import talk_page

_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]+)?")
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}
# Open WebUI asks for the names of voices and models without its key.
_OPEN_PATHS = ("/", "/health", "/talk", "/v1/audio/voices", "/v1/audio/models")
_PRIVATE_NETWORK = "access-control-request-private-network"

log = logging.getLogger(__name__)


def _is_speech(scope: Scope) -> bool:
    path = scope["path"]
    is_spoken_get = path == "/process" or path.startswith(asterics.SPEECH)
    return scope["method"] == "POST" or is_spoken_get or has_text_query(Request(scope))


def _is_open(scope: Scope) -> bool:
    path = scope["path"]
    return scope["method"] in ("GET", "HEAD") and (
        path in _OPEN_PATHS or path.startswith(("/page/", "/talk/"))
    )


class Guard:
    """Checks the key and the limits, and cancels a request whose client has left.

    A private server answers its own page and no other site's.
    """

    def __init__(self, app: ASGIApp, service: Service, key: str | None, is_private: bool) -> None:
        self._app, self._service, self._key, self._is_private = app, service, key, is_private

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        try:
            scope = asterics.as_routed(scope)
            headers, is_speech = Headers(scope=scope), _is_speech(scope)
            if self._is_private:
                check_host(headers)
                if scope["path"].startswith("/api/"):
                    check_origin(headers)
            if self._key is not None and (is_speech or not _is_open(scope)):
                is_asterics = scope["path"].startswith(asterics.PREFIX)
                check_key(headers, self._key, asterics.KEY_REMEDY if is_asterics else None)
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


class _Cors(CORSMiddleware):
    """Lets a public site reach this computer only if its origin was named, which "*" is not.

    Starlette's own option for this is recent, and makes no such distinction.
    """

    def preflight_response(self, request_headers: Headers) -> Response:
        if _PRIVATE_NETWORK not in request_headers:
            return super().preflight_response(request_headers)
        if request_headers["origin"] not in self.allow_origins:
            return error_reply("this origin was not named; give it to --cors-origin", 400)
        others = {
            name: value for name, value in request_headers.items() if name != _PRIVATE_NETWORK
        }
        reply = super().preflight_response(Headers(others))
        reply.headers["Access-Control-Allow-Private-Network"] = "true"
        return reply


def parse_origin(text: str) -> str:
    """The origin as a browser writes it, since the two are compared as strings."""
    origin = text.lower().removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        raise SettingsError(
            f"{text!r:.60} is not an origin; give --cors-origin a scheme and a host, with no "
            "path, as in http://localhost:3000"
        )
    return origin.removesuffix(_DEFAULT_PORTS.get(origin.partition(":")[0], ""))


async def _error_handler(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        reply = error_reply(f"{error.detail}; check the address and method", error.status_code)
        reply.headers.update(error.headers or {})
        return reply
    refused = as_request_error(error)
    return error_reply(str(refused), refused.status, refused.field)


def guarded_app(
    service: Service, key: str | None, routers: Sequence[APIRouter], *, is_private: bool = False
) -> FastAPI:
    # FastAPI's own documentation pages load scripts from elsewhere.
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.add_middleware(Guard, service=service, key=key, is_private=is_private)
    for kind in (HTTPException, HybridTTSError):
        app.add_exception_handler(kind, _error_handler)
    for router in routers:
        app.include_router(router)
    return app


def make_app(
    service: Service,
    key: str | None = None,
    *,
    cors_origins: Sequence[str] = (),
) -> ASGIApp:
    kinds = (
        openai_routes,
        piper_routes,
        marytts_routes,
        asterics.asterics_routes,
        page_routes,
        talk_routes,
    )
    app = guarded_app(service, key, [*(routes(service) for routes in kinds), talk_page("/talk")])

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Response:
        return json_reply({"status": "ok"})

    # Outermost, so that preflights need no key and errors get the headers too.
    cors = _Cors(
        app,
        allow_origins=cors_origins,
        allow_methods=["GET", "HEAD", "POST"],
        allow_headers=["*"],  # OpenAI's clients add many of their own
        expose_headers=["Retry-After"],
    )
    return cors if cors_origins else app
