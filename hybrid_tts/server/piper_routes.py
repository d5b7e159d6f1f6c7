"""The routes of Piper's HTTP server."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import Field

from hybrid_tts.server.messages import Body, read_json, wav_reply
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.synthesis.delivery import RANGES


class _SynthesizeBody(Body):
    text: str
    voice: str | None = None
    length_scale: float | None = Field(None, ge=1 / RANGES["rate"][1], le=1 / RANGES["rate"][0])


def piper_voices(service: Service) -> dict[str, Any]:
    """The parts of a Piper voice's configuration that have a meaning here."""
    return {
        name: {
            "dataset": name,
            "audio": {"sample_rate": voice.sample_rate},
            "language": {"code": "en_US", "family": "en", "region": "US"},
            "num_speakers": 1,
            "speaker_id_map": {},
        }
        for name, voice in service.voices.items()
    }


def piper_routes(service: Service) -> APIRouter:
    router = APIRouter()

    @router.post("/")
    @router.post("/synthesize")
    async def synthesize(request: Request) -> Response:
        body = await read_json(request, _SynthesizeBody)
        rate = 1 / (body.length_scale or 1)
        return await wav_reply(service, SpeechRequest(body.text, body.voice, rate=rate))

    return router
