"""AsTeRICS Grid's external speech service. The browser plays the audio that it is sent."""

import re
from urllib.parse import unquote, unquote_to_bytes

from fastapi import APIRouter, Response
from starlette.types import Scope

from hybrid_tts.server.piper_routes import wav_reply
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.web.messages import RequestError, json_reply

PREFIX = "/asterics/"
SPEECH = PREFIX + "speakdata/"
KEY_REMEDY = "end the address with /asterics/key/KEY"
_START = re.compile(rb"/asterics/+(?:key/([^/]+)/+)?")  # the user's address may end in a slash


def as_routed(scope: Scope) -> Scope:
    """The request with its path still escaped, since the text in it may hold "/" or a line end.

    AsTeRICS Grid sets no headers, so a key in its address becomes the Authorization header.
    """
    if not (start := _START.match(scope["raw_path"])):
        if scope["path"].startswith(PREFIX):
            raise RequestError(f"the address is wrongly escaped; start it with {PREFIX}", 404)
        return scope
    key = [(b"authorization", b"Bearer " + unquote_to_bytes(start[1]))] if start[1] else []
    path = PREFIX + scope["raw_path"][start.end() :].decode(errors="replace")
    return {**scope, "path": path, "headers": [*key, *scope["headers"]]}


def _unescaped(part: str) -> str:
    try:
        return unquote(part, errors="strict")
    except UnicodeError:
        raise RequestError("the address is not UTF-8; encode it as that") from None


def asterics_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix=PREFIX.rstrip("/"))

    @router.get("/voices")
    async def voices() -> Response:
        shared = {"type": "VOICE_TYPE_EXTERNAL_DATA", "providerId": "hybrid-tts", "local": True}
        return json_reply(
            [
                {"id": name, "name": name, "lang": service.locale(name).replace("_", "-"), **shared}
                for name in service.voices
            ]
        )

    @router.get("/speakdata/{parts:path}")
    async def speak(parts: str) -> Response:
        """A browser drops a text of "." from the path, and that is a silence anyway."""
        if "/" not in parts:
            raise RequestError(f"the address is incomplete; use {SPEECH}TEXT/PROVIDER/VOICE", 404)
        *text, _, voice = map(_unescaped, parts.split("/"))
        return await wav_reply(service, SpeechRequest(text="/".join(text), voice=voice))

    @router.get("/cache/{parts:path}")
    @router.get("/stop")
    async def done() -> Response:
        """Speech is made when it is asked for, and stops when the browser drops its request."""
        return json_reply(True)

    @router.get("/speaking")
    async def speaking() -> Response:
        return json_reply(False)

    return router
