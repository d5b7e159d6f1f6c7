"""Passages of one text, spoken as one stream on one clock."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from hybrid_tts.documents.document import Block
from hybrid_tts.errors import TextError
from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speech import Speech
from hybrid_tts.textio.decoding import LINE_END
from hybrid_tts.voice import Options, Voice

EMPTY = "the text is empty; give some as an argument, with -f or on standard input"

MAX_SPEED_UP = 1.6
LATE_SECONDS = 0.25

log = logging.getLogger(__name__)


def shifted(chunk: Speech, seconds: float, characters: int) -> Speech:
    """Without units or marks: nothing here reads the first, and SSML comes in one passage."""
    words = tuple(
        replace(
            word,
            start=word.start + seconds,
            end=word.end + seconds,
            text_start=word.text_start + characters,
            text_end=word.text_end + characters,
            phones=tuple(
                replace(phone, start=phone.start + seconds, end=phone.end + seconds)
                for phone in word.phones
            ),
        )
        for word in chunk.words
    )
    return Speech(chunk.audio, chunk.sample_rate, words, start=chunk.start + seconds)


def speak_passages(
    voice: Voice, passages: Iterable[str], mode: str | None, options: Options
) -> Iterator[Speech]:
    rate, sent, offset, spacing = voice.sample_rate, 0, 0, ""
    delivery = Delivery.of(options)
    for passage in passages:
        start, offset = offset, offset + len(passage)
        spacing = spacing[-100:] + passage[: len(passage) - len(passage.lstrip())]
        if not passage.strip():
            continue
        gap = delivery.silence_between(paragraphs=len(LINE_END.findall(spacing)) > 1)
        if sent and (count := round(gap * rate)):
            yield Speech(np.zeros(count, np.float32), rate, start=sent / rate)
            sent += count
        origin = sent / rate
        for chunk in voice.stream(passage, mode, **options):
            sent += len(chunk.audio)
            yield shifted(chunk, origin, start)
        spacing = passage[len(passage.rstrip()) :]
    if not sent:
        raise TextError(EMPTY)


def _silence(start: int, end: int, rate: int) -> Iterator[Speech]:
    for first in range(start, end, 10 * rate):
        yield Speech(np.zeros(min(10 * rate, end - first), np.float32), rate, start=first / rate)


def speak_cues(
    voice: Voice, cues: Sequence[Block], mode: str | None, options: Options
) -> Iterator[Speech]:
    """One that would run into the next is spoken faster. Offsets count the cues as lines."""
    rate, sent, offset, late = voice.sample_rate, 0, 0, 0
    times = [cue.times or (0.0, 0.0) for cue in cues]
    limits = [start for start, _ in times[1:]] + [np.inf]
    for cue, (start, _), limit in zip(cues, times, limits, strict=True):
        first = max(round(start * rate), sent)
        late += first / rate - start > LATE_SECONDS
        speech, room = voice.synthesize(cue.text, mode, **options), limit - first / rate
        if speech.duration > room:
            factor = min(1.02 * speech.duration / max(room, 0.01), MAX_SPEED_UP)
            faster = min(options.get("rate", 1.0) * factor, RANGES["rate"][1])
            speech = voice.synthesize(cue.text, mode, **options | Options(rate=faster))
        yield from _silence(sent, first, rate)
        yield shifted(speech, first / rate, offset)
        sent, offset = first + len(speech.audio), offset + len(cue.text) + 1
    yield from _silence(sent, round(times[-1][1] * rate), rate)
    if late:
        log.warning("%d subtitles start late, as those before them need longer to say.", late)
