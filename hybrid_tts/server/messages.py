"""Forms and WAV replies, which the Piper and MaryTTS routes share."""

from urllib.parse import parse_qsl

from fastapi import Response

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.web.guards import RequestError


def read_form(form: bytes) -> dict[str, str]:
    """The fields of a query or a URL-encoded body, without the empty ones."""
    try:
        return dict(parse_qsl(form.decode(), errors="strict"))
    except UnicodeError:
        raise RequestError("the form is not UTF-8; encode it as that") from None


async def wav_reply(service: Service, request: SpeechRequest) -> Response:
    speech = await service.synthesize(request)
    return Response(wav_bytes(speech.audio, speech.sample_rate), media_type="audio/wav")
