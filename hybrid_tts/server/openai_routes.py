"""OpenAI's speech API."""

import re
from collections.abc import Iterator
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from hybrid_tts.dsp.audio_writer import encode_stream
from hybrid_tts.server.messages import Body, json_reply, read_json
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.synthesis.delivery import RANGES
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.web.guards import RequestError

SAMPLE_RATE = 24000
MEDIA_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
_STOCK_MODELS = re.compile(r"hybrid-tts|tts-1[\w-]*|gpt-[\w.-]+-tts[\w-]*")


class _CustomVoice(Body):
    id: str


class _SpeechBody(Body):
    input: str
    model: str | None = None
    voice: str | _CustomVoice | None = None
    response_format: str | None = None
    speed: float | None = Field(None, ge=RANGES["rate"][0], le=RANGES["rate"][1])
    stream_format: Literal["audio"] | None = None


def _mode(service: Service, model: str | None) -> str | None:
    if model in service.modes:
        return model
    if not model or _STOCK_MODELS.fullmatch(model):
        return None
    known = ", ".join(service.modes)
    raise RequestError(f"unknown model {model!r:.60}; use tts-1 or a mode: {known}", 404, "model")


def openai_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/v1")

    @router.post("/audio/speech")
    async def speech(request: Request) -> Response:
        body = await read_json(request, _SpeechBody)
        format = body.response_format or "mp3"
        if format not in MEDIA_TYPES:
            raise RequestError(
                f"this server cannot write {format!r:.40}; use {', '.join(MEDIA_TYPES)}",
                field="response_format",
            )
        voice = body.voice.id if isinstance(body.voice, _CustomVoice) else body.voice
        asked = SpeechRequest(body.input, voice, _mode(service, body.model), body.speed or 1.0)

        def encode(chunks: Iterator[Speech]) -> Iterator[bytes]:
            rate = service.voice(voice).sample_rate
            return encode_stream((chunk.audio for chunk in chunks), format, rate, SAMPLE_RATE)

        pieces = await service.speak(asked, encode)
        return StreamingResponse(pieces, media_type=MEDIA_TYPES[format])

    @router.get("/models")
    async def models() -> Response:
        listed = [
            {"id": name, "object": "model", "created": 0, "owned_by": "hybrid-tts"}
            for name in ("tts-1", *service.modes)
        ]
        return json_reply({"object": "list", "data": listed})

    return router
