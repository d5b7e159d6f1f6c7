"""The routes of MaryTTS's HTTP server, which OptiKey uses too."""

import logging
import re
import struct
from collections.abc import Iterable, Mapping
from importlib import metadata

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.server import optikey
from hybrid_tts.server.piper_routes import piper_voice
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.speak.delivery import RANGES
from hybrid_tts.speech import Speech
from hybrid_tts.web.messages import RequestError, json_reply, read_form

_DURATIONS = "REALISED_DURATIONS"
_CHOICES = {
    "INPUT_TYPE": ("TEXT", "SSML"),
    "OUTPUT_TYPE": ("AUDIO", _DURATIONS),
    "AUDIO": ("WAVE_FILE", "WAVE"),
}
_EFFECTS = {"Rate": "durScale", "Volume": "amount"}  # with the parameter of each
_FEMALE_ABOVE_HZ = 165

log = logging.getLogger(__name__)


def _is_anonymous(request: Request) -> bool:
    """As .NET's requests are, and those of few other libraries."""
    return not ("accept" in request.headers or "user-agent" in request.headers)


def _listed_names(names: Iterable[str]) -> dict[str, str]:
    """Each voice by its name in the list, which clients split at spaces and may not escape."""
    plain = {name: re.sub(r"[\s&#%+\ud800-\udfff]", "_", name) for name in names}
    listed: dict[str, str] = {}
    for name, written in plain.items():
        while written != name and (written in plain or written in listed):
            written += "_"
        listed[written] = name
    return listed


def _effects(fields: Mapping[str, str]) -> dict[str, float]:
    """The amount of each effect that is selected and can be applied."""
    amounts = {}
    for name, value in fields.items():
        if value == "on" and (selected := re.fullmatch("effect_(.+)_selected", name)):
            effect = selected[1]
            parameters = re.sub(r"\s", "", fields.get(f"effect_{effect}_parameters", ""))
            found = re.match(r"(\w+)[:=](\d*[.,]?\d+)(?:;|\Z)", parameters[:40])
            if found and found[1] == _EFFECTS.get(effect):
                amounts[effect] = float(found[2].replace(",", "."))
            else:
                log.warning("Ignored MaryTTS's effect %.40r, with %.40r.", effect, parameters)
    return amounts


def _within(control: str, value: float) -> float:
    low, high = RANGES[control]
    return min(max(value, low), high)


def _speech_request(service: Service, fields: Mapping[str, str], is_optikey: bool) -> SpeechRequest:
    for name, choices in _CHOICES.items():
        if fields.get(name, choices[0]).upper() not in choices:
            raise RequestError(f"{name} must be {' or '.join(choices)} here", field=name)
    voice = fields.get("VOICE")
    voice = _listed_names(service.voices).get(voice or "", voice)
    if "LOCALE" in fields:
        voice = service.speaker_of(fields["LOCALE"], voice)
    if "INPUT_TEXT" not in fields:
        raise RequestError(
            "INPUT_TEXT is missing or empty; give the text in it", field="INPUT_TEXT"
        )
    effects, rate = _effects(fields), 1.0
    if (scale := effects.get("Rate")) is not None:
        rate = optikey.rate_of(scale) if is_optikey else 1 / max(scale, 0.1)
    return SpeechRequest(
        text=fields["INPUT_TEXT"],
        voice=voice,
        ssml=fields.get("INPUT_TYPE", "").upper() == "SSML",
        rate=_within("rate", rate),
        volume=_within("volume", effects.get("Volume", 1.0)),
    )


def _durations(speech: Speech, *, any_locale: bool) -> str:
    """An Xwaves label file: the second at which each phone or silence ends.

    OptiKey reads the last as its user writes numbers, so "1.250" may be 1,250 seconds, or an
    error. For `any_locale`, that is written "1250e-3".
    """
    ends = [(0, "")]  # milliseconds
    for phone in (phone for word in speech.words for phone in word.phones):
        if (start := round(phone.start * 1000)) > ends[-1][0]:
            ends.append((start, "_"))
        ends.append((round(phone.end * 1000), phone.phone))
    ends.append((max(round(speech.duration * 1000), ends[-1][0]), "_"))
    form = "{0}e-3 125 {2}\n" if any_locale else "{1:.3f} 125 {2}\n"
    return "#\n" + "".join(form.format(end, end / 1000, name) for end, name in ends[1:])


def _with_last_line(wav: bytes, line: str) -> bytes:
    """A WAV file that also ends in a line of text, inside a chunk that players skip."""
    text = f"\n{line}\n".encode()
    text = b"\n" * (len(text) % 2) + text  # a chunk's size is even
    body = wav[8:] + b"JUNK" + struct.pack("<I", len(text)) + text
    return b"RIFF" + struct.pack("<I", len(body)) + body


def _voice_lines(service: Service, ending: str) -> Response:
    """A voice records no gender, and the format needs one, so it is guessed from the pitch."""
    lines = []
    for listed, name in _listed_names(service.voices).items():
        is_high = service.voices[name].inventory.manifest.speaker.middle_f0 > _FEMALE_ABOVE_HZ
        gender = "female" if is_high else "male"
        lines.append(f"{listed} {service.locale(name)} {gender} unitselection general{ending}")
    return PlainTextResponse("".join(lines))


def marytts_routes(service: Service) -> APIRouter:
    router = APIRouter()
    timed: dict[str, Speech] = {}  # the last speech that was timed, since its audio is asked next

    @router.get("/voices")
    async def voices(request: Request) -> Response:
        """Piper has the same route. MaryTTS's own client is known by Java's User-Agent."""
        if _is_anonymous(request):
            return _voice_lines(service, "\r\n")  # OptiKey splits at nothing else
        accepted, agent = (request.headers.get(name, "") for name in ("accept", "user-agent"))
        if "json" not in accepted and ("text/plain" in accepted or agent.startswith("Java")):
            return _voice_lines(service, "\n")
        return json_reply({name: piper_voice(service, name) for name in service.voices})

    @router.api_route("/process", methods=["GET", "POST"])
    async def process(request: Request) -> Response:
        query, body = request.scope["query_string"], await request.body()
        typed = None if body else optikey.read_query(query, is_anonymous=_is_anonymous(request))
        # Read by hand, since Home Assistant posts the form with no Content-Type.
        fields = typed or read_form(query + b"&" + body)
        asked = _speech_request(service, fields, typed is not None)
        speech = timed.pop(repr(asked), None) or await service.synthesize(asked)
        if fields.get("OUTPUT_TYPE", "").upper() == _DURATIONS:
            timed.clear()
            timed[repr(asked)] = speech
            has_commas = "." not in fields.get("effect_Rate_parameters", ".")
            return PlainTextResponse(_durations(speech, any_locale=bool(typed) and has_commas))
        wav = wav_bytes(speech.audio, speech.sample_rate)
        if typed and "OUTPUT_TYPE" not in typed:
            # Cut at a "#", the requests for the length and for the audio are the same.
            log.warning('OptiKey sends nothing after a "#", so the rest of its text is not spoken.')
            wav = _with_last_line(wav, _durations(speech, any_locale=True).splitlines()[-1])
        return Response(wav, media_type="audio/wav")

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
