"""OpenAI's speech API, and the two lists that Open WebUI adds to it."""

import base64
import json
import re
from collections.abc import Iterator
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from hybrid_tts.audio.writer import encode_stream
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.speak.delivery import RANGES
from hybrid_tts.speak.messages import tone_key
from hybrid_tts.speech import Speech
from hybrid_tts.web.messages import Body, RequestError, json_reply, read_json

SAMPLE_RATE = 24000
MEDIA_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "aac": "audio/aac",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
_STOCK_MODELS = re.compile(r"hybrid-tts|tts-1[\w-]*|gpt-[\w.-]+-tts[\w-]*")


class _CustomVoice(Body):
    id: str


class _SpeechBody(Body):
    input: str = Field(min_length=1)
    model: str | None = None
    voice: str | _CustomVoice | None = None
    instructions: str | None = None
    response_format: str | None = None
    speed: float | None = Field(None, ge=RANGES["rate"][0], le=RANGES["rate"][1])
    stream_format: Literal["audio", "sse"] | None = None


def _mode(service: Service, model: str | None) -> str | None:
    if model in service.modes:
        return model
    if not model or _STOCK_MODELS.fullmatch(model):
        return None
    known = ", ".join(service.modes)
    raise RequestError(f"unknown model {model!r:.60}; use tts-1 or a mode: {known}", 404, "model")


def _as_events(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Server-sent events. An empty piece stays empty, so that it still ends the request's turn."""

    def event(type: str, **fields: object) -> bytes:
        return f"data: {json.dumps({'type': type, **fields})}\n\n".encode()

    for piece in pieces:
        yield piece and event("speech.audio.delta", audio=base64.b64encode(piece).decode())
    usage = {"input_tokens": 0, "output_tokens": 0, "total_tokens": 0}  # required; none are used
    yield event("speech.audio.done", usage=usage)


def openai_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/v1")
    models = ("tts-1", *service.modes)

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
        mode = _mode(service, body.model)
        # Instructions are free text, and count only where they name one of the bank's tones.
        tone = service.voice(voice).inventory.message_bank().tones.get(tone_key(body.instructions))
        rate = body.speed or 1.0
        asked = SpeechRequest(text=body.input, voice=voice, mode=mode, rate=rate, tone=tone)
        is_sse = body.stream_format == "sse"

        def encode(chunks: Iterator[Speech]) -> Iterator[bytes]:
            rate = service.voice(voice).sample_rate
            pieces = encode_stream((chunk.audio for chunk in chunks), format, rate, SAMPLE_RATE)
            return _as_events(pieces) if is_sse else pieces

        media_type = "text/event-stream" if is_sse else MEDIA_TYPES[format]
        return StreamingResponse(await service.speak(asked, encode), media_type=media_type)

    @router.get("/models")
    async def list_models() -> Response:
        listed = [
            {"id": name, "object": "model", "created": 0, "owned_by": "hybrid-tts"}
            for name in models
        ]
        return json_reply({"object": "list", "data": listed})

    @router.get("/audio/models")
    async def open_webui_models() -> Response:
        return json_reply({"models": [{"id": name, "name": name} for name in models]})

    @router.get("/audio/voices")
    async def open_webui_voices() -> Response:
        return json_reply({"voices": [{"id": name, "name": name} for name in service.voices]})

    return router
