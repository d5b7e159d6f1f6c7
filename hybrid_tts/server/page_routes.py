"""The comparing page's files, and the calls that it and the page for conversation make."""

import base64
import hashlib
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import msgspec
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, StreamingResponse

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.bundled import STARTER
from hybrid_tts.compose.groups import mode_description
from hybrid_tts.explain import explanation as explaining
from hybrid_tts.server.limits import MAX_CHARACTERS
from hybrid_tts.server.piper_routes import has_text_query, speak_query
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.text.scripts import sample_sentence
from hybrid_tts.web.messages import RequestError, asset_reply, json_reply, page_headers
from hybrid_tts.web.talking import API, LINES, as_lines, describe

PAGE = Path(__file__).with_name("page")
_EXPLANATION_SCRIPT = Path(explaining.__file__).with_name("templates") / "explain.js"
_WORD_FIELDS = ("text", "start", "end", "text_start", "text_end")


def _policy() -> str:
    """An explanation that the page opens inherits this, and has inline styles and one script."""
    script = _EXPLANATION_SCRIPT.read_text("utf-8").removesuffix("\n")  # as Jinja includes it
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'self' 'sha256-{digest}'; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data:; media-src blob: data:; "
        "connect-src 'self'; frame-src blob:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'self'"
    )


async def _read_request(request: Request) -> SpeechRequest:
    try:
        return msgspec.json.decode(await request.body(), type=SpeechRequest)
    except (msgspec.DecodeError, UnicodeError) as error:
        named = re.search(r"(?:field `|`\$\.)(\w{1,60})", str(error))
        field = named[1] if named else None
        raise RequestError(f"{error!s:.120}; correct the request", field=field) from None


def _explanation(service: Service, request: SpeechRequest) -> bytes:
    voice, mode = service.voice(request.voice), request.mode or None
    explanation = explaining.explain(voice, request.text, mode, **request.options())
    if explanation.folder != STARTER:
        name = next(name for name, each in service.voices.items() if each is voice)
        explanation = replace(explanation, folder=Path(name))
    return explanation.to_html().encode(errors="replace")


def page_routes(service: Service) -> APIRouter:
    router = APIRouter()
    headers = page_headers(_policy())

    @router.api_route("/page/{name}", methods=["GET", "HEAD"])
    async def file(name: str) -> Response:
        return asset_reply(PAGE, name, headers)

    @router.api_route("/", methods=["GET", "HEAD"])
    async def index(request: Request) -> Response:
        if has_text_query(request):
            return await speak_query(service, request)
        return await file("index.html")

    @router.get("/api/voices")
    async def voices() -> Response:
        listed = [
            {
                "name": name,
                **{key: each[key] for key in ("sample_rate", "description", "language")},
                "locale": service.locale(name).replace("_", "-"),
                "sample": sample_sentence(each["language"]),
            }
            for name, each in service.details.items()
        ]
        return json_reply(
            {
                "voices": listed,
                "default": service.default,
                "modes": service.modes,
                "about_modes": {name: mode_description(name) for name in service.modes},
                "max_characters": MAX_CHARACTERS,
            }
        )

    @router.post("/api/speak")
    async def speak(request: Request) -> Response:
        speech = await service.synthesize(await _read_request(request))
        audio = base64.b64encode(wav_bytes(speech.audio, speech.sample_rate)).decode()
        words = [{name: getattr(word, name) for name in _WORD_FIELDS} for word in speech.words]
        heard = {"audio": audio, "duration": speech.duration, "warnings": speech.warnings}
        return json_reply(heard | {"words": words})

    @router.post("/api/explain")
    async def explain(request: Request) -> Response:
        asked = await _read_request(request)
        await service.prepare(asked, explains=True)
        return HTMLResponse(await service.run(partial(_explanation, service, asked)))

    return router


def talk_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix=API)

    @router.get("/voices")
    async def voices() -> Response:
        return json_reply(await service.run(lambda: [describe(*v) for v in service.voices.items()]))

    @router.post("/speak")
    async def speak(request: Request) -> Response:
        lines = await service.speak(await _read_request(request), as_lines)
        return StreamingResponse(lines, media_type=LINES)

    return router
