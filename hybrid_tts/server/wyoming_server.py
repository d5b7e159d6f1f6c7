"""The Wyoming protocol, which Home Assistant speaks."""

import asyncio
import logging
import re
import socket
from collections import deque
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from importlib import metadata
from ipaddress import IPv4Network, IPv6Network, ip_address
from typing import cast

from msgspec.structs import replace
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import Attribution, Info, TtsProgram, TtsVoice
from wyoming.ping import Pong
from wyoming.tts import SynthesizeStopped

from hybrid_tts.audio.writer import pcm_bytes
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.server import limits
from hybrid_tts.server.limits import as_request_error
from hybrid_tts.server.service import Service, SpeechRequest
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speech import Speech
from hybrid_tts.voice import Voice
from hybrid_tts.web.messages import RequestError

_WIDTH, _CHANNELS = 2, 1
_CHUNK_BYTES = 4096
_GAP_SECONDS = Delivery().silence_between(paragraphs=False)
_BREAKS = [re.compile(f".*{end}", re.DOTALL) for end in (r"(?:[.?!,;:]\s|[\n，；、])", r"\s")]

Network = IPv4Network | IPv6Network

log = logging.getLogger(__name__)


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
    return SpeechRequest(text=text, voice=name, ssml=event.data.get("text_format") == "ssml")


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


def _piece_length(voice: Voice, text: str, size: int) -> int:
    """Up to `size` characters that end a sentence, or else a clause, or else a word."""
    if len(text) <= size:
        return len(text)
    if length := voice.complete_length(text[:size]):
        return length
    breaks = (pattern.match(text, 0, size) for pattern in _BREAKS)
    return next((found.end() for found in breaks if found), size)


def _ready_length(voice: Voice, text: str) -> int:
    """How much of a stream to speak now: its whole sentences, and more if too much would wait."""
    length = voice.complete_length(text)
    while len(text) - length > limits.MAX_CHARACTERS:
        length += _piece_length(voice, text[length:], limits.MAX_CHARACTERS)
    return length


class _Connection:
    def __init__(self, service: Service, writer: asyncio.StreamWriter) -> None:
        self._service, self._writer = service, writer
        self._unspoken: SpeechRequest | None = None  # set from synthesize-start to synthesize-stop
        self._has_sent_audio_start = False

    async def send(self, event: Event) -> None:
        async with asyncio.timeout(limits.STALL_SECONDS):
            await async_write_event(event, self._writer)

    async def answer(self, event: Event) -> None:
        match event.type, self._unspoken:
            case "describe", _:
                await self.send(description(self._service))
            case "ping", _:
                await self.send(Pong(event.data.get("text")).event())
            # Within a stream it repeats the whole text, for servers that cannot stream.
            case "synthesize", None:
                await self._finish(speech_request(self._service, event, text_of(event)))
            case "synthesize-start", None:
                self._unspoken = speech_request(self._service, event, "")
                self._service.voice(self._unspoken.voice)
            case "synthesize-chunk", SpeechRequest() as request:
                await self._add(replace(request, text=request.text + text_of(event)))
            case "synthesize-stop", SpeechRequest() as request:
                self._unspoken = None
                await self._finish(request)
                await self.send(SynthesizeStopped().event())
            case "synthesize-start" | "synthesize-chunk" | "synthesize-stop", _:
                raise RequestError(f"{event.type} is out of order; send start, chunks, then stop")

    async def _add(self, request: SpeechRequest) -> None:
        cut = 0
        if request.ssml:  # markup can be read only whole
            limits.check_length(request.text)
        else:
            voice = self._service.voice(request.voice)
            cut = await self._service.run(partial(_ready_length, voice, request.text))
        self._unspoken = replace(request, text=request.text[cut:])
        if request.text[:cut].strip():
            await self._speak(replace(request, text=request.text[:cut]))

    async def _finish(self, request: SpeechRequest) -> None:
        if request.text.strip() or not self._has_sent_audio_start:
            await self._speak(request)
        self._has_sent_audio_start = False
        await self.send(AudioStop().event())

    async def _speak(self, request: SpeechRequest) -> None:
        """In pieces if it is past a limit, since Home Assistant takes an error for silence."""
        voice, text = self._service.voice(request.voice), request.text
        size = len(text) if request.ssml else limits.MAX_CHARACTERS
        with self._service.queue_slot():
            while True:
                cut = await self._service.run(partial(_piece_length, voice, text, size))
                try:
                    chunks = await self._service.speak(replace(request, text=text[:cut]), iter)
                except limits.TooLongError:
                    if request.ssml or cut < 2:
                        raise
                    size = cut // 2
                    continue
                await self._send_speech(chunks, voice.sample_rate)
                if not (text := text[cut:].lstrip()):
                    return

    async def _send_speech(self, chunks: AsyncIterator[Speech], rate: int) -> None:
        if self._has_sent_audio_start:
            await self._send_audio(bytes(_WIDTH * round(_GAP_SECONDS * rate)), rate)
        else:
            await self.send(AudioStart(rate, _WIDTH, _CHANNELS).event())
        self._has_sent_audio_start = True
        async for chunk in chunks:
            await self._send_audio(pcm_bytes(chunk.audio), rate)

    async def _send_audio(self, audio: bytes, rate: int) -> None:
        for start in range(0, len(audio), _CHUNK_BYTES):
            piece = audio[start : start + _CHUNK_BYTES]
            await self.send(AudioChunk(rate, _WIDTH, _CHANNELS, piece).event())


def is_allowed(host: str, networks: Sequence[Network] | None) -> bool:
    address = ip_address(host)
    address = getattr(address, "ipv4_mapped", None) or address
    return networks is None or address.is_loopback or any(address in each for each in networks)


@asynccontextmanager
async def serving_wyoming(
    service: Service, listener: socket.socket, networks: Sequence[Network] | None = None
) -> AsyncIterator[None]:
    """An error is sent as an event, and ends its connection, so that no client is left waiting."""
    connections: set[asyncio.Task[None]] = set()
    refused: deque[str] = deque(maxlen=64)  # so that a client which retries is logged once

    async def serve_client(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        client = _Connection(service, writer)
        try:
            with suppress(EOFError, OSError):  # the client left or stalled
                try:
                    if len(connections) > limits.MAX_WYOMING_CONNECTIONS:
                        raise RequestError(
                            "the server has too many connections; try again soon", 503
                        )
                    while True:
                        await client.answer(await read_event(reader))
                except HybridTTSError as error:
                    refusal = as_request_error(error)
                    message = str(refusal).encode(errors="replace").decode()
                    # Home Assistant shows its user nothing of the event.
                    log.warning("Refused a Wyoming request: %s", message)
                    await client.send(Error(message, str(refusal.status)).event())
        finally:
            writer.close()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        host, *_ = writer.get_extra_info("peername") or ("::",)  # none if it has left already
        if not is_allowed(host, networks):
            if host not in refused:
                log.warning("Refused a Wyoming client; to let it in, add --wyoming-allow %s", host)
                refused.append(host)
            return writer.close()
        connections.add(task := asyncio.create_task(serve_client(reader, writer)))
        task.add_done_callback(connections.discard)

    server = await asyncio.start_server(accept, sock=listener, limit=limits.MAX_BODY_BYTES)
    try:
        yield
    finally:
        server.close()
        for connection in connections:
            connection.cancel()
        await asyncio.gather(*connections, return_exceptions=True)
