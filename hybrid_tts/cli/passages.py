"""Passages of one text, spoken as one stream on one clock."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from hybrid_tts.errors import TextError
from hybrid_tts.synthesis.delivery import PARAGRAPH_PAUSE, SENTENCE_PAUSE
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.targets import EDGE_SECONDS
from hybrid_tts.synthesis.voice import Options, Voice
from hybrid_tts.system.progress import track
from hybrid_tts.textio.decoding import LINE_END

log = logging.getLogger(__name__)

EMPTY = "the text is empty; give some as an argument, with -f or on standard input"
_PROGRESS_STEPS = 1000


def _shifted(chunk: Speech, seconds: float, characters: int) -> Speech:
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


def _silence_seconds(spacing: str, options: Options) -> float:
    """What the pause between two passages needs, beyond their own quiet edges."""
    asked, usual = options.get("sentence_pause"), SENTENCE_PAUSE
    if len(LINE_END.findall(spacing)) > 1:
        asked, usual = options.get("paragraph_pause"), max(PARAGRAPH_PAUSE, asked or 0)
    pause = usual if asked is None else asked
    return max(pause - sum(EDGE_SECONDS), 0) / options.get("rate", 1.0)


def speak_passages(
    voice: Voice, passages: Iterable[str], mode: str | None, options: Options
) -> Iterator[Speech]:
    """A passage with nothing to speak is a warning, unless all are like that."""
    rate, sent, offset, spacing = voice.sample_rate, 0, 0, ""
    refusal = TextError(EMPTY)
    for passage in passages:
        start, offset = offset, offset + len(passage)
        spacing = spacing[-100:] + passage[: len(passage) - len(passage.lstrip())]
        if not passage.strip():
            continue
        origin = None
        try:
            for chunk in voice.stream(passage, mode, **options):
                if origin is None:
                    if sent and (count := round(_silence_seconds(spacing, options) * rate)):
                        yield Speech(np.zeros(count, np.float32), rate, start=sent / rate)
                        sent += count
                    origin = sent / rate
                sent += len(chunk.audio)
                yield _shifted(chunk, origin, start)
        except TextError as error:
            if origin is not None:
                raise
            log.warning("Found nothing to speak in %r.", re.sub(r"\s+", " ", passage).strip()[:40])
            refusal = error
        spacing = passage[len(passage.rstrip()) :]
    if not sent:
        raise refusal


def noting(items: Iterable[str], note: Callable[[str], None]) -> Iterator[str]:
    for item in items:
        note(item)
        yield item


def with_progress(chunks: Iterable[Speech], length: int) -> Iterator[Speech]:
    """Show how far through `length` characters of text the speech is."""
    steps = track(range(_PROGRESS_STEPS), "Speaking", _PROGRESS_STEPS)
    shown = 0
    try:
        for chunk in chunks:
            reached = chunk.words[-1].text_end * _PROGRESS_STEPS // length if chunk.words else 0
            while shown <= min(reached, _PROGRESS_STEPS - 1):
                shown = next(steps) + 1
            yield chunk
        for _ in steps:
            pass
    finally:
        del steps  # closes the bar at once, which gives the cursor back
