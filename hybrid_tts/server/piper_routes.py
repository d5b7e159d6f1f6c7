"""The routes of Piper's HTTP server."""

from typing import Any

from fastapi import APIRouter, Request, Response

from hybrid_tts.server.messages import Body, read_json, wav_reply
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.synthesis.delivery import RANGES
from hybrid_tts.web.guards import RequestError


class _SynthesizeBody(Body):
    text: str
    voice: str | None = None
    length_scale: float | None = None


def _rate(length_scale: float | None) -> float:
    slowest, fastest = RANGES["rate"]
    if length_scale is None:
        return 1.0
    if not 1 / fastest <= length_scale <= 1 / slowest:
        raise RequestError(
            f"length_scale must be between 1/{fastest} and {1 / slowest:g}, not {length_scale}",
            field="length_scale",
        )
    return 1 / length_scale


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
        return await wav_reply(
            service, SpeechRequest(body.text, body.voice, rate=_rate(body.length_scale))
        )

    return router
