"""A text, sentence by sentence, with the silences and marks between."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from hybrid_tts.errors import TextError
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.banked import Played, utterance_of
from hybrid_tts.speak.delivery import EDGE_SECONDS, Delivery
from hybrid_tts.speak.engine import Engine
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.playback import Playback, playback
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk, Mark
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.passages import whole_passages
from hybrid_tts.text.utterance import NoWordsError, Utterance
from hybrid_tts.text.warnings import collecting, warn

WORDLESS_SECONDS = 0.2

Narration = Iterator[tuple[Targets | None, Chunk]]
Part = Targets | Playback | float  # a sentence, a message, or seconds of silence


def _warn_of_no_words(text: str) -> None:
    warn("Found nothing to speak in %r.", " ".join(text[:200].split())[:40])


def _with_marks(chunks: Iterable[Chunk], utterance: Utterance | None) -> Iterator[Chunk]:
    """Put each mark in the chunk of the word that it stands before, or else of the last word."""
    if utterance is None:
        yield from chunks
        return
    last, count = len(utterance.words) - 1, 0
    for chunk in chunks:
        words = dict(enumerate(chunk.words, count))
        count += len(words)
        marks = tuple(
            Mark(name, words[index].start if index <= last else words[last].end)
            for name, index in utterance.marks
            if min(index, last) in words
        )
        yield replace(chunk, marks=marks) if marks else chunk


def predicted_sentences(
    inventory: Inventory,
    utterances: Iterable[Utterance | Played],
    get_mode: Callable[[], Mode],
    delivery: Delivery,
) -> Iterator[Part]:
    usual_opening, usual_closing = (seconds / delivery.rate for seconds in EDGE_SECONDS)
    opening, pending_silence, has_final_break = usual_opening, 0.0, False
    for item in utterances:
        utterance = utterance_of(item)
        # The sentences' own quiet edges are part of the gap, and shrink to fit a short one.
        gap = delivery.gap_after(utterance)
        share = min(1.0, gap / (usual_opening + usual_closing))
        edges = (opening, usual_closing * share)
        if isinstance(item, Played):  # its edges are those that it was recorded with
            yield pending_silence + utterance.opening_seconds
            yield playback(inventory, item, delivery)
        else:
            mode = get_mode()
            yield pending_silence + utterance.opening_seconds
            targets = predicted_targets(inventory, utterance, mode, delivery, edges)
            # A recorded sentence may have less silence at its edges than was asked for.
            assert targets.state_ends is not None
            ends = targets.state_ends[:, -1]
            missing = np.maximum(np.subtract(edges, (ends[0], ends[-1] - ends[-2])).round(3), 0)
            yield from (float(missing[0]), targets, float(missing[1]))
        opening = usual_opening * share
        pending_silence = max(0.0, gap - edges[1] - opening)
        has_final_break = utterance.words[-1].pause_seconds is not None
    if has_final_break:
        yield pending_silence + opening


def spoken(parts: Iterable[Part], get_engine: Callable[[], Engine], rate: int) -> Narration:
    sent = 0
    for part in parts:
        if isinstance(part, Targets):
            for chunk in _with_marks(get_engine().speak(part, sent / rate), part.utterance):
                sent += len(chunk.audio)
                yield part, chunk
        elif isinstance(part, Playback):
            for chunk in _with_marks([part.chunk(rate, sent / rate)], part.played.utterance):
                sent += len(chunk.audio)
                yield None, chunk
        elif count := round(part * rate):
            yield None, Chunk(np.zeros(count, np.float32), rate, start=sent / rate)
            sent += count


def with_warnings(narration: Narration, rate: int, earlier: Iterable[str] = ()) -> Narration:
    """Each chunk gains the warnings that arose as it was made, and the first gains `earlier`."""
    waiting, end = tuple(earlier), 0.0
    while True:
        with collecting() as messages:
            step = next(narration, None)
        waiting += tuple(messages)
        if step is None:
            break
        targets, chunk = step
        yield targets, replace(chunk, warnings=waiting) if waiting else chunk
        waiting, end = (), chunk.start + chunk.duration
    if waiting:
        yield None, Chunk(np.zeros(0, np.float32), rate, start=end, warnings=waiting)


def _or_silence(
    parts: Iterator[Part], text: str | None, get_engine: Callable[[], Engine]
) -> Iterator[Part]:
    """Chat clients and screen readers send "..." on its own, and stop at an error."""
    try:
        yield from parts
    except NoWordsError:
        if text is not None and not text.strip():
            raise
        get_engine()  # a wrong mode is still an error
        if text:
            _warn_of_no_words(text)
        yield WORDLESS_SECONDS


def narrate(
    inventory: Inventory,
    text: str | None,
    utterances: Iterable[Utterance | Played],
    get_engine: Callable[[], Engine],
    delivery: Delivery,
    warnings: Iterable[str] = (),
) -> Narration:
    """Each chunk of speech, with the targets of its sentence; None for silence and messages.

    `text` is None if it is still arriving. `warnings` are those that have arisen already.
    The engine is asked for late, so that bad text is refused before any table is made.
    """
    rate = inventory.sample_rate
    parts = predicted_sentences(inventory, utterances, lambda: get_engine().mode, delivery)
    narration = spoken(_or_silence(parts, text, get_engine), get_engine, rate)
    return with_warnings(narration, rate, warnings)


def arriving_sentences(
    pieces: Iterable[str],
    read: Callable[[str], Iterable[Utterance | Played]],
    complete_length: Callable[[str], int],
    delivery: Delivery,
) -> Iterator[Utterance | Played]:
    """The sentences of a text that comes in pieces of any size, each as soon as it is whole."""
    offset, spacing, last, is_blank = 0, "", None, True
    for passage in whole_passages(pieces, complete_length):
        start, offset = offset, offset + len(passage)
        spacing += passage[: len(passage) - len(passage.lstrip())]
        if not passage.strip():
            continue
        is_blank, owed = False, 0.0
        if last and spacing.count("\n") > 1:  # only now is it known that a paragraph ended
            owed = delivery.gap_after(replace(last, ends_paragraph=True)) - delivery.gap_after(last)
        spacing_after = passage[len(passage.rstrip()) :]
        try:
            for item, following in pairwise(chain(read(passage), [None])):
                assert item is not None
                last = utterance_of(item)
                if following is None:  # a passage's end is read as a paragraph's
                    last = replace(last, ends_paragraph=spacing_after.count("\n") > 1)
                words = (
                    replace(w, span=(w.span[0] + start, w.span[1] + start)) for w in last.words
                )
                moved = replace(last, words=tuple(words), opening_seconds=max(owed, 0.0))
                yield Played(item.message, moved) if isinstance(item, Played) else moved
                owed = 0.0
            spacing = spacing_after
        except NoWordsError:
            _warn_of_no_words(passage)
    if last is None:
        raise (TextError if is_blank else NoWordsError)("the text is empty; give some words")
