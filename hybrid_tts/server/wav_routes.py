"""The routes of Piper's and MaryTTS's HTTP servers, which both reply with a whole WAV file."""

import logging
import re
from importlib import metadata
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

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
_MARYTTS_CHOICES = {
    "INPUT_TYPE": ("TEXT", "SSML"),
    "OUTPUT_TYPE": ("AUDIO",),
    "AUDIO": ("WAVE_FILE", "WAVE"),
}
_FEMALE_ABOVE_HZ = 165

log = logging.getLogger(__name__)


async def _wav_reply(service: Service, request: SpeechRequest) -> Response:
    speech = await service.synthesize(request)
    return Response(wav_bytes(speech.audio, speech.sample_rate), media_type="audio/wav")


class _SynthesizeBody(Body):
    text: str = Field(min_length=1)
    voice: str | None = None
    tone: str | None = None
    length_scale: float | None = Field(None, ge=1 / RANGES["rate"][1], le=1 / RANGES["rate"][0])


def _piper_voice(service: Service, name: str) -> dict[str, Any]:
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
    return await _wav_reply(service, asked)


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


def _marytts_request(service: Service, form: bytes) -> SpeechRequest:
    fields = read_form(form)
    for name, choices in _MARYTTS_CHOICES.items():
        if fields.get(name, choices[0]).upper() not in choices:
            raise RequestError(f"{name} must be {' or '.join(choices)} here", field=name)
    voice = fields.get("VOICE")
    if "LOCALE" in fields:
        voice = service.speaker_of(fields["LOCALE"], voice)
    if "INPUT_TEXT" not in fields:
        raise RequestError(
            "INPUT_TEXT is missing or empty; give the text in it", field="INPUT_TEXT"
        )
    if any(name.startswith("effect_") and value == "on" for name, value in fields.items()):
        log.warning("A client asked for MaryTTS's audio effects, which are not applied.")
    is_ssml = fields.get("INPUT_TYPE", "").upper() == "SSML"
    return SpeechRequest(text=fields["INPUT_TEXT"], voice=voice, ssml=is_ssml)


def _marytts_voices(service: Service) -> Response:
    """A voice records no gender, and the format needs one, so it is guessed from the pitch."""
    lines = []
    for name, details in service.details.items():
        speaker = details["speaker"]
        is_high = (speaker["f0_floor"] * speaker["f0_ceiling"]) ** 0.5 > _FEMALE_ABOVE_HZ
        gender = "female" if is_high else "male"
        lines.append(f"{name} {service.locale(name)} {gender} unitselection general\n")
    return PlainTextResponse("".join(lines).encode(errors="replace"))


def marytts_routes(service: Service) -> APIRouter:
    router = APIRouter()

    @router.get("/voices")
    async def voices(request: Request) -> Response:
        """Piper has the same route. MaryTTS's own client is known by Java's User-Agent."""
        accepted, agent = (request.headers.get(name, "") for name in ("accept", "user-agent"))
        if "json" not in accepted and ("text/plain" in accepted or agent.startswith("Java")):
            return _marytts_voices(service)
        return json_reply({name: _piper_voice(service, name) for name in service.voices})

    @router.api_route("/process", methods=["GET", "POST"])
    async def process(request: Request) -> Response:
        # Read by hand, since Home Assistant posts the form with no Content-Type.
        form = request.scope["query_string"] + b"&" + await request.body()
        return await _wav_reply(service, _marytts_request(service, form))

    @router.get("/locales")
    async def locales() -> Response:
        names = dict.fromkeys(map(service.locale, service.voices))
        return PlainTextResponse("".join(f"{name}\n" for name in names))

    @router.get("/version")
    async def version() -> Response:
        """Clients take the first word that is a version number as that of the protocol."""
        ours = metadata.version("hybrid-tts")
        return PlainTextResponse(f"Mary TTS server 5.2 (impl. hybrid-tts {ours})\n")

    return router
