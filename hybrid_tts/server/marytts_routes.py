"""The routes of MaryTTS's HTTP server."""

import logging
from importlib import metadata

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from hybrid_tts.server.messages import read_form, wav_reply
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.web.guards import RequestError

log = logging.getLogger(__name__)

_CHOICES = {
    "INPUT_TYPE": ("TEXT", "SSML"),
    "OUTPUT_TYPE": ("AUDIO",),
    "AUDIO": ("WAVE_FILE", "WAVE"),
}
_FEMALE_ABOVE_HZ = 165


def _speech_request(service: Service, form: bytes) -> SpeechRequest:
    fields = read_form(form)
    for name, choices in _CHOICES.items():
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
    return SpeechRequest(fields["INPUT_TEXT"], voice, ssml=is_ssml)


def wants_marytts_voices(request: Request) -> bool:
    """Piper has the same route. MaryTTS's own client is known by Java's User-Agent."""
    accepted, agent = (request.headers.get(name, "") for name in ("accept", "user-agent"))
    return "json" not in accepted and ("text/plain" in accepted or agent.startswith("Java"))


def marytts_voices(service: Service) -> Response:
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

    @router.api_route("/process", methods=["GET", "POST"])
    async def process(request: Request) -> Response:
        # Read by hand, since Home Assistant posts the form with no Content-Type.
        form = request.scope["query_string"] + b"&" + await request.body()
        return await wav_reply(service, _speech_request(service, form))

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
