"""Subtitles, each spoken at its own time."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np

from hybrid_tts.synthesis.delivery import RANGES
from hybrid_tts.synthesis.passages import shifted
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.synthesizer import Options, Synthesizer
from hybrid_tts.text.documents.document import Block

MAX_SPEED_UP = 1.6
LATE_SECONDS = 0.25

log = logging.getLogger(__name__)


def _silence(start: int, end: int, rate: int) -> Iterator[Speech]:
    for first in range(start, end, 10 * rate):
        yield Speech(np.zeros(min(10 * rate, end - first), np.float32), rate, start=first / rate)


def speak_cues(
    voice: Synthesizer, cues: Sequence[Block], mode: str | None, options: Options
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
