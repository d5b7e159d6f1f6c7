"""The routes of Piper's HTTP server, which replies with a whole WAV file."""

import re
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import Field, field_validator

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.speak.delivery import RANGES
from hybrid_tts.web.messages import (
    Body,
    RequestError,
    json_reply,
    naming_the_field,
    read_form,
    read_json,
)

# Content-Type cannot tell JSON from bare text, since clients send either under any type.
_JSON_OBJECT = re.compile(r"""\s*\{\s*["'}]""")


async def wav_reply(service: Service, request: SpeechRequest) -> Response:
    speech = await service.synthesize(request)
    return Response(wav_bytes(speech.audio, speech.sample_rate), media_type="audio/wav")


class _SynthesizeBody(Body):
    text: str = Field(min_length=1)
    voice: str | None = None
    tone: str | None = None
    length_scale: float | None = Field(None, ge=1 / RANGES["rate"][1], le=1 / RANGES["rate"][0])

    @field_validator("length_scale", mode="before")
    @classmethod
    def _from_text(cls, value: object) -> object:
        """Piper passes it to float(), so its clients may send a string."""
        return float(value) if isinstance(value, str) else value


def piper_voice(service: Service, name: str) -> dict[str, Any]:
    """The parts of a Piper voice's configuration that have a meaning here."""
    family, _, region = service.locale(name).partition("_")
    return {
        "dataset": name,
        "audio": {"sample_rate": service.voices[name].sample_rate},
        "language": {"code": service.locale(name), "family": family, "region": region},
        "num_speakers": 1,
        "speaker_id_map": {},
    }


def has_text_query(request: Request) -> bool:
    """Older clients send `GET /?text=`, at the address of the page."""
    return request.scope["path"] == "/" and "text" in request.query_params


async def _speak(service: Service, body: _SynthesizeBody) -> Response:
    rate = 1 / (body.length_scale or 1)
    asked = SpeechRequest(text=body.text, voice=body.voice, rate=rate, tone=body.tone)
    return await wav_reply(service, asked)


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
