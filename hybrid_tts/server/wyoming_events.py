"""Wyoming events: read within limits, turned into requests, and the server's description."""

import asyncio
from importlib import metadata
from typing import cast

from wyoming.event import Event, async_read_event
from wyoming.info import Attribution, Info, TtsProgram, TtsVoice

from hybrid_tts.server import limits
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.web.guards import RequestError


class _BoundedReader:
    """The library would read as many bytes as an event's header claims."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader

    async def readline(self) -> bytes:
        return await self._reader.readuntil()

    async def readexactly(self, count: int) -> bytes:
        if count > limits.MAX_BODY_BYTES:
            raise asyncio.LimitOverrunError("too long", 0)
        return await self._reader.readexactly(count)


async def read_event(reader: asyncio.StreamReader) -> Event:
    """Raises EOFError when the client has left, and TimeoutError when it has long been idle."""
    try:
        async with asyncio.timeout(limits.IDLE_SECONDS):
            event = await async_read_event(cast(asyncio.StreamReader, _BoundedReader(reader)))
    except asyncio.LimitOverrunError:
        raise RequestError(
            f"the event is past the limit of {limits.MAX_BODY_BYTES} bytes; send less text", 413
        ) from None
    except (AttributeError, KeyError, TypeError, RecursionError):  # JSON of another shape
        event = None
    if event is None or not isinstance(event.data, dict):
        raise RequestError("that is not a Wyoming event; check the client's protocol and port")
    return event


def text_of(event: Event) -> str:
    if not isinstance(text := event.data.get("text"), str):
        raise RequestError("the event has no text; give a string in its data")
    return text


def speech_request(service: Service, event: Event, text: str) -> SpeechRequest:
    voice = event.data.get("voice") or {}
    if not (isinstance(voice, dict) and isinstance(voice.get("name"), str | None)):
        raise RequestError('the voice is malformed; give {"name": NAME}')
    name = voice.get("name")
    if isinstance(language := voice.get("language"), str):
        name = service.speaker_of(language, name)
    return SpeechRequest(text, name, ssml=event.data.get("text_format") == "ssml")


def description(service: Service) -> Event:
    credit = Attribution(name="hybrid-tts", url="")
    voices = [
        # Home Assistant lists a voice by its description.
        TtsVoice(
            name,
            credit,
            installed=True,
            description=name,
            version=None,
            languages=[service.locale(name)],
        )
        for name in service.voices
    ]
    program = TtsProgram(
        "hybrid-tts",
        credit,
        installed=True,
        description="Unit-selection text to speech",
        version=metadata.version("hybrid-tts"),
        voices=voices,
        supports_synthesize_streaming=True,
    )
    return Info(tts=[program]).event()
