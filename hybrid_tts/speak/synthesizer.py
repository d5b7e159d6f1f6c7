"""A text, sentence by sentence, with the silences and marks between."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from hybrid_tts.speak.delivery import EDGE_SECONDS, Delivery
from hybrid_tts.speak.engine import Engine
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk, Mark
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.utterance import NoWordsError, Utterance

WORDLESS_SECONDS = 0.2

log = logging.getLogger(__name__)
Narration = Iterator[tuple[Targets | None, Chunk]]


def _with_marks(chunks: Iterable[Chunk], utterance: Utterance) -> Iterator[Chunk]:
    """Put each mark in the chunk of the word that it stands before, or else of the last word."""
    last, spoken = len(utterance.words) - 1, 0
    for chunk in chunks:
        words = dict(enumerate(chunk.words, spoken))
        spoken += len(words)
        marks = tuple(
            Mark(name, words[index].start if index <= last else words[last].end)
            for name, index in utterance.marks
            if min(index, last) in words
        )
        yield replace(chunk, marks=marks) if marks else chunk


def _sentences(
    inventory: Inventory,
    utterances: Iterable[Utterance],
    get_engine: Callable[[], Engine],
    delivery: Delivery,
) -> Narration:
    rate, sent = inventory.sample_rate, 0
    usual_opening, usual_closing = (seconds / delivery.rate for seconds in EDGE_SECONDS)
    opening, pending_silence, has_final_break = usual_opening, 0.0, False

    def silence(seconds: float) -> Iterator[tuple[None, Chunk]]:
        nonlocal sent
        if count := round(seconds * rate):
            sent += count
            yield None, Chunk(np.zeros(count, np.float32), rate, start=(sent - count) / rate)

    for utterance in utterances:
        engine = get_engine()
        yield from silence(pending_silence + utterance.opening_seconds)
        # The sentences' own quiet edges are part of the gap, and shrink to fit a short one.
        gap = delivery.gap_after(utterance)
        share = min(1.0, gap / (usual_opening + usual_closing))
        edges = (opening, usual_closing * share)
        targets = predicted_targets(inventory, utterance, engine.mode, delivery, edges)
        # A recorded sentence may have less silence at its edges than was asked for.
        assert targets.state_ends is not None
        ends = targets.state_ends[:, -1]
        missing = np.maximum(np.subtract(edges, (ends[0], ends[-1] - ends[-2])).round(3), 0)
        yield from silence(missing[0])
        for chunk in _with_marks(engine.speak(targets, sent / rate), utterance):
            sent += len(chunk.audio)
            yield targets, chunk
        yield from silence(missing[1])
        opening = usual_opening * share
        pending_silence = max(0.0, gap - edges[1] - opening)
        has_final_break = utterance.words[-1].pause_seconds is not None
    if has_final_break:
        yield from silence(pending_silence + opening)


def narrate(
    inventory: Inventory,
    text: str,
    utterances: Iterable[Utterance],
    get_engine: Callable[[], Engine],
    delivery: Delivery,
) -> Narration:
    """Each chunk of speech, with the targets of its sentence; None for silence between them.

    The engine is asked for late, so that bad text is refused before any table is made.
    """
    try:
        yield from _sentences(inventory, utterances, get_engine, delivery)
    except NoWordsError:
        if not text.strip():
            raise
        # Chat clients and screen readers send "..." on its own, and stop at an error.
        get_engine()  # a wrong mode is still an error
        log.warning("Found nothing to speak in %r.", " ".join(text[:200].split())[:40])
        rate = inventory.sample_rate
        yield None, Chunk(np.zeros(round(WORDLESS_SECONDS * rate), np.float32), rate)
