"""One text as it is heard: blocks of audio and events, at a rate and place that may change."""

import re
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.audio.writer import pcm_bytes
from hybrid_tts.sapi.protocol import Action, Event, EventKind, Flags, Reply, Request, Status
from hybrid_tts.sapi.script import make_script
from hybrid_tts.speak.banked import Played, utterance_of
from hybrid_tts.speak.messages import wording
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.system.threads import with_one_blas_thread
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.utterance import NoWordsError, Utterance
from hybrid_tts.voice import Voice

BLOCK_SECONDS = 0.05
MAX_SILENCE_MILLISECONDS = 65535  # as SAPI documents it
_MAX_PIECES = 16  # of a sentence, which is read to its end before it is spoken
_NUMBER = re.compile(r"\s*([+-]?[0-9]{1,10})")

Sentence = list[Utterance | Played]


class _Cue(Struct, frozen=True):
    """A point in the audio: where a word begins, or the gap before it."""

    sentence: int
    word: int
    span: tuple[int, int]  # in the script's text
    is_gap: bool = False


def _sentences(pieces: Iterable[Utterance | Played]) -> Iterator[Sentence]:
    """Join what the front end cut for breath, or around a banked message."""
    sentence: Sentence = []
    with suppress(NoWordsError):
        for piece in pieces:
            sentence.append(piece)
            if utterance_of(piece).words[-1].punctuation != "," or len(sentence) == _MAX_PIECES:
                yield sentence
                sentence = []
    if sentence:
        yield sentence


def _bookmark(name: str) -> Event:
    number = int(found[1]) if (found := _NUMBER.match(name)) else 0
    return Event(EventKind.BOOKMARK, value=min(max(number, -(2**31)), 2**31 - 1), name=name)


class Reading:
    """Answers the request that starts a text, and those that follow it."""

    def __init__(
        self, voice: Voice, mode: str | None, lexicon: Mapping[str, Phones] | None, start: Request
    ) -> None:
        self._voice, self._mode, self._rate = voice, mode, start.rate
        self._script = script = make_script(
            start.fragments,
            names_punctuation=bool(start.flags & Flags.NAME_PUNCTUATION),
            is_banked=lambda text: voice.inventory.message_bank().find(wording(text)),
        )
        read = voice.reader(voice.mode(mode, ()), lexicon, script.is_ssml, None)
        self._unread = _sentences(read(script.text) if script.text.strip() else ())
        self._read: list[Sentence] = []
        self._sentence = 0  # the one being heard
        self._next_aside = 0
        self._steps = self._from_sentence(0)
        self._rest = np.zeros(0, np.float32)  # of the step that the last block ended in
        self._resampler = None
        if start.sample_rate != voice.sample_rate:  # it was rebuilt after it was added
            import soxr

            self._resampler = soxr.ResampleStream(voice.sample_rate, start.sample_rate, 1)

    def reply(self, request: Request) -> Reply:
        """The next block. A new volume applies at once, and a new rate from the next word."""
        self._rate = request.rate
        skipped = self._skip(request.skip) if request.flags & Flags.SKIP else 0
        events: list[Event] = []
        audio, status = b"", Status.MORE
        # A block ends where an event begins, so that what is ready goes out before more is made.
        while not audio and status == Status.MORE:
            step = self._rest if len(self._rest) else next(self._steps, None)
            if isinstance(step, Event):
                events.append(step)
                continue
            if step is None:
                step, status = self._rest, Status.END
            block, self._rest = np.split(step, [round(BLOCK_SECONDS * self._voice.sample_rate)])
            block = block * np.float32(min(max(request.volume, 0), 100) / 100)
            if self._resampler:
                block = self._resampler.resample_chunk(block, last=status == Status.END)
            audio = pcm_bytes(block)
        return Reply(status, skipped, tuple(events), audio)

    def _has(self, sentence: int) -> bool:
        while len(self._read) <= sentence and (following := next(self._unread, None)):
            self._read.append(following)
        return 0 <= sentence < len(self._read)

    def _span(self, sentence: int) -> tuple[int, int]:
        first, last = (utterance_of(self._read[sentence][end]) for end in (0, -1))
        return first.words[0].span[0], last.words[-1].span[1]

    def _skip(self, sentences: int) -> int:
        """How many were skipped. As SAPI asks, a skip past either end stops the speech."""
        origin, target = self._sentence, self._sentence + sentences
        self._rest = self._rest[:0]
        if not self._has(target):
            self._steps = iter(())
            return (0 if target < 0 else len(self._read)) - origin
        start = self._span(target - 1)[1] if target else 0
        self._next_aside = bisect_left(self._script.asides, start, key=lambda aside: aside[0])
        self._sentence, self._steps = target, self._from_sentence(target)
        return sentences

    def _speech(self, first: int, rate: int) -> Iterator[np.ndarray | _Cue]:
        """Float32 samples from that sentence on, cut at its cues."""
        if not self._has(first):
            return
        cues: deque[_Cue] = deque()

        def pieces() -> Iterator[Utterance | Played]:
            for index in count(first):
                if not self._has(index):
                    return
                words = (word for piece in self._read[index] for word in utterance_of(piece).words)
                cues.extend(_Cue(index, number, word.span) for number, word in enumerate(words))
                yield from self._read[index]

        voice, script = self._voice, self._script
        engine = partial(voice.engine, self._mode, ())
        chunks = narrate(voice.inventory, script.text, pieces(), engine, script.delivery(rate))
        held, sent, word_end = np.zeros(0, np.float32), 0, 0.0

        def until(seconds: float) -> np.ndarray:
            nonlocal held, sent
            taken, held = np.split(held, [max(round(seconds * voice.sample_rate) - sent, 0)])
            sent += len(taken)
            return taken

        for targets, chunk in with_one_blas_thread(chunks):
            held = np.concatenate([held, chunk.audio])
            for word in chunk.words:
                cue = cues.popleft()
                yield from (until((word_end + word.start) / 2), replace(cue, is_gap=True))
                yield from (until(word.start), cue)
                word_end = word.end
            # A chunk lists a word once it is whole, and its cue must come before its audio.
            yield until(word_end if targets else chunk.start + chunk.duration)
        yield held

    def _asides(
        self, before: float, *, up_to_silence: bool = False
    ) -> Iterator[np.ndarray | Event]:
        """The bookmarks and silences that are due before that place in the script's text."""
        asides, first = self._script.asides, self._next_aside
        end = bisect_left(asides, before, first, key=lambda aside: aside[0])
        while up_to_silence and end > first and asides[end - 1][1].action != Action.SILENCE:
            end -= 1
        self._next_aside = end
        for _, aside in asides[first:end]:
            if aside.action == Action.BOOKMARK:
                yield _bookmark(aside.text)
            else:
                seconds = min(aside.silence, MAX_SILENCE_MILLISECONDS) / 1000
                yield np.zeros(round(seconds * self._voice.sample_rate), np.float32)

    def _boundary(self, kind: EventKind, span: tuple[int, int]) -> Event:
        position, length = self._script.source(*span)
        return Event(kind, value=length, position=position)

    def _from_sentence(self, first: int) -> Iterator[np.ndarray | Event]:
        rate, last_span = self._rate, None
        speech = self._speech(first, rate)
        while (step := next(speech, None)) is not None:
            if not isinstance(step, _Cue):
                yield step
                continue
            yield from self._asides(step.span[0] + 1, up_to_silence=step.is_gap)
            if step.is_gap:
                continue
            if rate != self._rate:
                rate = self._rate
                speech = self._speech(step.sentence, rate)
                next(each for each in speech if isinstance(each, _Cue) and each == step)
            self._sentence = step.sentence
            if step.word == 0:
                yield self._boundary(EventKind.SENTENCE, self._span(step.sentence))
            if step.span != last_span:  # "1905" is one word to the caller
                yield self._boundary(EventKind.WORD, step.span)
            last_span = step.span
        yield from self._asides(np.inf)
