"""Passages of one text, spoken as one stream on one clock."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hybrid_tts.errors import TextError
from hybrid_tts.synthesis.delivery import Delivery
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.synthesizer import Options, Synthesizer
from hybrid_tts.textio.decoding import LINE_END

EMPTY = "the text is empty; give some as an argument, with -f or on standard input"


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
    voice: Synthesizer, passages: Iterable[str], mode: str | None, options: Options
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
