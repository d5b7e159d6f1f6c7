"""The routes of Piper's HTTP server."""

import re
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import Field

from hybrid_tts.server.messages import read_form, wav_reply
from hybrid_tts.server.service import Service, SpeechRequest, Text
from hybrid_tts.speak.delivery import RANGES
from hybrid_tts.web.guards import RequestError
from hybrid_tts.web.messages import Body, json_reply, naming_the_field, read_json

# Content-Type cannot tell JSON from bare text, since clients send either under any type.
_JSON_OBJECT = re.compile(r"""\s*\{\s*["'}]""")


class _SynthesizeBody(Body):
    text: Text
    voice: str | None = None
    length_scale: float | None = Field(None, ge=1 / RANGES["rate"][1], le=1 / RANGES["rate"][0])


def _language(locale: str) -> dict[str, str]:
    family, _, region = locale.partition("_")
    return {"code": locale, "family": family, "region": region}


def piper_voices(service: Service) -> dict[str, Any]:
    """The parts of a Piper voice's configuration that have a meaning here."""
    return {
        name: {
            "dataset": name,
            "audio": {"sample_rate": voice.sample_rate},
            "language": _language(service.locale(name)),
            "num_speakers": 1,
            "speaker_id_map": {},
        }
        for name, voice in service.voices.items()
    }


def has_text_query(request: Request) -> bool:
    """Older clients send `GET /?text=`, at the address of the page."""
    return request.scope["path"] == "/" and "text" in request.query_params


async def _speak(service: Service, body: _SynthesizeBody) -> Response:
    rate = 1 / (body.length_scale or 1)
    return await wav_reply(service, SpeechRequest(body.text, body.voice, rate=rate))


async def speak_query(service: Service, request: Request, text: str = "") -> Response:
    """Speak with the fields of the address, and `text` if it is not empty."""
    fields = read_form(request.scope["query_string"])
    fields["text"] = text or fields.get("text", "")
    with naming_the_field():
        body = _SynthesizeBody.model_validate(fields, strict=False)
    return await _speak(service, body)


def piper_routes(service: Service) -> APIRouter:
    router = APIRouter()

    @router.post("/synthesize")
    async def synthesize(request: Request) -> Response:
        return await _speak(service, await read_json(request, _SynthesizeBody))

    @router.post("/")
    async def json_or_bare_text(request: Request) -> Response:
        try:
            text = (await request.body()).decode("utf-8-sig")
        except UnicodeError:
            raise RequestError("the body is not UTF-8; encode it as that") from None
        if _JSON_OBJECT.match(text):
            return await synthesize(request)
        return await speak_query(service, request, text)

    @router.get("/info")
    async def info() -> Response:
        """Piper's `last` holds the last text spoken, which would show it to other clients."""
        voice = {
            "name": service.default,
            "language": service.voices[service.default].language,
            "num_speakers": 1,
            "speakers": [{"id": 0, "name": service.default}],
            "defaults": {"speaker_id": 0, "length_scale": 1, "noise_scale": 0, "noise_w_scale": 0},
        }
        return json_reply({"voice": voice, "last": None})

    return router
