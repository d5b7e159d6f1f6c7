"""The one synthesis call behind every protocol."""

import asyncio
import logging
import os
import re
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from msgspec import Meta, field

from hybrid_tts.compose import mode_names
from hybrid_tts.errors import VoiceError
from hybrid_tts.server import limits
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.synthesizer import WORDLESS_SECONDS
from hybrid_tts.speech import Speech, join_speech
from hybrid_tts.text.languages import locale_name
from hybrid_tts.text.utterance import NoWordsError
from hybrid_tts.voice import Voice
from hybrid_tts.web.messages import RequestError

log = logging.getLogger(__name__)

Item = TypeVar("Item")

# Synthesis mostly holds the interpreter's lock. The second thread keeps one slow step, such as
# an explanation, from holding everyone up.
WORKERS = 2
_WARM_UP_TEXT = "Ta, 1."  # every language can read it
_STOCK_VOICES = re.compile(
    r"default"
    r"|alloy|ash|ballad|cedar|coral|echo|fable|marin|nova|onyx|sage|shimmer|verse"  # OpenAI
    r"|[a-z]{2}_[A-Z]{2}-\w+-(x_low|low|medium|high)"  # Piper
    r"|(cmu-(slt|bdl|rms)|dfki-(prudence|poppy|obadiah|spike))(-hsmm)?"  # MaryTTS
)


class SpeechRequest(Delivery, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """All that a client can choose. Overrides and lexicon files are left out on purpose."""

    text: Annotated[str, Meta(min_length=1)]  # checked only where JSON is decoded
    voice: str | None = None
    mode: str | None = None
    ssml: bool = False
    tone: str | None = None
    lexicon: Annotated[dict[str, str], Meta(max_length=limits.MAX_PRONUNCIATIONS)] = field(
        default_factory=dict
    )

    def options(self) -> dict[str, Any]:
        """For `Voice.stream`."""
        return {
            name: getattr(self, name)
            for name in (*Delivery.__struct_fields__, "ssml", "tone", "lexicon")
        }


def load_voices(folders: Sequence[Path]) -> dict[str, Voice]:
    """Each voice under its folder's name; the starter if there is no folder."""
    voices = {}
    for folder in folders:
        name = Path(os.path.abspath(folder)).name
        name = name.removesuffix(".voice") if os.path.isfile(folder) else name
        if name in voices:
            raise VoiceError(f"two voices are named {name!r}; rename one's folder, or link to it")
        voices[name] = Voice.load(folder)
    return voices or {"starter": Voice.load()}


def _load_mode(voice: Voice, mode: str | None, explains: bool) -> None:
    """Make the mode's tables and compile its code, which can take minutes the first time."""
    list(voice.narrate(_WARM_UP_TEXT, mode))
    if explains:
        _ = voice.engine(mode, ()).outlier_thresholds


def _speech(voice: Voice, request: SpeechRequest) -> Iterator[Speech]:
    if not request.text.strip():  # chat clients send whitespace alone, and stall on an error
        log.warning("A client sent blank text, and gets a short silence.")
        rate = voice.sample_rate
        return iter([Speech(np.zeros(round(WORDLESS_SECONDS * rate), np.float32), rate)])
    return voice.stream(request.text, request.mode or None, **request.options())


class Service:
    """Voices by name, the first being the default. Use it from one event loop."""

    def __init__(self, voices: Mapping[str, Voice]) -> None:
        self.voices = dict(voices)
        self.default = next(iter(voices))
        self.details = {name: voice.info() for name, voice in voices.items()}
        default_mode = self.details[self.default]["mode"]
        self.modes = sorted(mode_names(), key=lambda mode: mode != default_mode)
        self.active = 0
        self._workers = ThreadPoolExecutor(WORKERS, "synthesis")
        # At most a thread for each key of `_loads`; they start only when needed.
        self._loaders = ThreadPoolExecutor(2 * len(voices) * (len(self.modes) + 1), "loading")
        self._loads: dict[tuple[Voice, str | None, bool], asyncio.Future[None]] = {}

    def warm(self) -> None:
        for voice in self.voices.values():
            _load_mode(voice, None, False)

    def close(self) -> None:
        self._workers.shutdown(cancel_futures=True)
        self._loaders.shutdown(cancel_futures=True)

    def voice(self, name: str | None) -> Voice:
        if name in self.voices:
            return self.voices[name]
        if not name or _STOCK_VOICES.fullmatch(name):
            return self.voices[self.default]
        raise RequestError(
            f"unknown voice {name!r:.60}; use {', '.join(self.voices)}", field="voice"
        )

    def locale(self, name: str) -> str:
        return locale_name(self.voices[name].language)

    def speaker_of(self, locale: str, name: str | None) -> str | None:
        """`name` if it is one of ours; or else the voice that is nearest to the locale."""
        if name in self.voices or (name and not _STOCK_VOICES.fullmatch(name)):
            return name
        asked = locale.replace("-", "_").lower()
        ours = {each: self.locale(each).lower() for each in self.voices}
        fitting = [n for n, own in ours.items() if own.split("_")[0] == asked.split("_")[0]]
        if not fitting:
            known = ", ".join(dict.fromkeys(map(self.locale, self.voices)))
            raise RequestError(f"no voice speaks {locale!r:.40}; use {known}", field="LOCALE")
        return min(fitting, key=lambda each: ours[each] != asked)

    @contextmanager
    def queue_slot(self) -> Iterator[None]:
        """Counts against MAX_REQUESTS. Hold it until the reply is sent."""
        if self.active >= limits.MAX_REQUESTS:
            raise RequestError(
                f"the server is busy with {self.active} requests; try again soon", 503
            )
        self.active += 1
        try:
            yield
        finally:
            self.active -= 1

    async def run(self, work: Callable[[], Item]) -> Item:
        return await asyncio.get_running_loop().run_in_executor(self._workers, work)

    def _check(self, request: SpeechRequest) -> Voice:
        """Validate the whole request and return its voice."""
        limits.check_length(request.text)
        voice = self.voice(request.voice)
        if request.mode and request.mode not in self.modes:
            known = ", ".join(self.modes)
            raise RequestError(f"unknown mode {request.mode!r:.60}; use {known}", field="mode")
        if request.text.strip():
            with suppress(NoWordsError):  # the voice answers such text with silence
                mode = voice.mode(request.mode, ())
                read = voice.reader(mode, request.lexicon, request.ssml, request.tone)
                limits.check_duration(read(request.text), request)
        return voice

    async def _load(self, voice: Voice, mode: str | None, explains: bool) -> None:
        await asyncio.wrap_future(self._loaders.submit(_load_mode, voice, mode, explains))

    async def prepare(self, request: SpeechRequest, *, explains: bool = False) -> Voice:
        """Validate the request, and return its voice once its mode is loaded.

        A mode loads once, in a thread of its own, so the requests that wait for it hold no worker.
        """
        voice = await self.run(partial(self._check, request))
        key = (voice, request.mode or None, explains)
        load = self._loads.get(key)
        if load is None or (load.done() and load.exception()):
            # A task, unlike a bare future, is cancelled when the event loop ends.
            load = self._loads[key] = asyncio.create_task(self._load(*key))
        await asyncio.shield(load)  # one client's leaving must not cancel it for the others
        return voice

    async def speak(
        self, request: SpeechRequest, convert: Callable[[Iterator[Speech]], Iterator[Item]]
    ) -> AsyncIterator[Item]:
        """The converted speech. Bad requests fail here, before a reply has begun.

        Each piece is made on demand, so requests take turns, and an abandoned one does no work.
        """
        voice = await self.prepare(request)

        def pieces() -> Iterator[Item]:
            yield from convert(_speech(voice, request))

        advance = partial(next, pieces(), None)

        async def remaining(piece: Item | None) -> AsyncIterator[Item]:
            while piece is not None:
                yield piece
                piece = await self.run(advance)

        return remaining(await self.run(advance))

    async def synthesize(self, request: SpeechRequest) -> Speech:
        return join_speech([chunk async for chunk in await self.speak(request, iter)])
