"""The HTTP application: every protocol's routes behind one guard."""

from collections.abc import Sequence

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from hybrid_tts.errors import HybridTTSError
from hybrid_tts.server.cors import with_cors
from hybrid_tts.server.guard import Guard
from hybrid_tts.server.limits import as_request_error
from hybrid_tts.server.marytts_routes import marytts_routes, marytts_voices, wants_marytts_voices
from hybrid_tts.server.openai_routes import openai_routes
from hybrid_tts.server.page_routes import page_routes
from hybrid_tts.server.piper_routes import piper_routes, piper_voices
from hybrid_tts.server.service import Service
from hybrid_tts.web.messages import error_reply, json_reply


async def _error_handler(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        reply = error_reply(f"{error.detail}; check the address and method", error.status_code)
        reply.headers.update(error.headers or {})
        return reply
    refused = as_request_error(error)
    return error_reply(str(refused), refused.status, refused.field)


def make_app(
    service: Service,
    key: str | None = None,
    *,
    shows_paths: bool = False,
    cors_origins: Sequence[str] = (),
) -> ASGIApp:
    # FastAPI's own documentation pages load scripts from elsewhere.
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.add_middleware(Guard, service=service, key=key)
    for kind in (HTTPException, HybridTTSError):
        app.add_exception_handler(kind, _error_handler)
    for routes in (openai_routes, piper_routes, marytts_routes):
        app.include_router(routes(service))
    app.include_router(page_routes(service, shows_paths))

    @app.get("/voices")
    async def voices(request: Request) -> Response:
        if wants_marytts_voices(request):
            return marytts_voices(service)
        return json_reply(piper_voices(service))

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Response:
        return json_reply({"status": "ok"})

    return with_cors(app, cors_origins)
