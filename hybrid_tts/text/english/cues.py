"""A script's words: normalised, with the caller's pronunciations, prosody, breaks and marks."""

import logging
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from heapq import merge

from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.text.english.overrides import Lexicons, find_overrides, look_up
from hybrid_tts.text.script import (
    MAX_BREAK_SECONDS,
    STAND_IN,
    Cue,
    Event,
    Rewrite,
    Script,
    Settled,
)
from hybrid_tts.text.utterance import Prosody

logger = logging.getLogger(__name__)


def _masked(text: str, overrides: list[Settled]) -> Rewrite:
    masked, position = Rewrite(), 0
    for override in overrides:
        start, end = override.span
        masked.copy(text[position:start], position)
        if masked.last_character.isalnum():
            masked.substitute(" ", (start, start))
        masked.substitute(STAND_IN if text[start].islower() else STAND_IN.title(), override.span)
        if text[end : end + 1].isalnum():
            masked.substitute(" ", (end, end))
        position = end
    masked.copy(text[position:], position)
    return masked


def _in_place_of(stand_in: Cue, settled: Settled) -> Iterator[Cue]:
    *cues, last = (replace(cue, span=stand_in.span) for cue in settled.cues)
    yield from cues
    if clitic := stand_in.text.removeprefix(STAND_IN):
        phones = look_up(stand_in.text, [{STAND_IN: last.phones}])
        last = replace(last, text=last.text + clitic, phones=phones)
    yield replace(
        last, punctuation=stand_in.punctuation, pause=stand_in.pause, paragraph=stand_in.paragraph
    )


def _words(script: Script, lexicons: Lexicons) -> Iterator[Cue]:
    """Spans are positions in the script's text."""
    text = script.rewrite.text
    overrides = list(find_overrides(text, lexicons))
    masked = _masked(text, overrides)
    waiting = deque(merge(script.settled, overrides, key=lambda settled: settled.span))
    for token in normalise(masked.text):
        cue = replace(Cue(**vars(token)), span=masked.source_span(token.span))
        while waiting and waiting[0].span[1] <= cue.span[0]:
            waiting.popleft()
        is_stand_in = cue.text.partition("'")[0] == STAND_IN
        if is_stand_in and waiting and waiting[0].span[0] < cue.span[1]:
            yield from _in_place_of(cue, waiting.popleft())
        elif lexicons and not cue.is_letter and (phones := look_up(cue.text, lexicons)):
            yield replace(cue, phones=phones)
        else:
            yield cue


def _silence(events: list[Event]) -> float | None:
    breaks = [event.seconds for event in events if event.seconds is not None]
    if sum(breaks) > MAX_BREAK_SECONDS:
        logger.warning("Shortened a break to the limit of %g seconds.", MAX_BREAK_SECONDS)
    return min(sum(breaks), MAX_BREAK_SECONDS) if breaks else None


def _marks(events: list[Event]) -> tuple[str, ...]:
    return tuple(event.mark for event in events if event.mark is not None)


def _followed_by(cue: Cue, events: list[Event], *, is_last: bool) -> Cue:
    """Apply the events between a word and the next."""
    ends = {event.ends for event in events if event.ends}
    seconds, punctuation, pause = _silence(events), cue.punctuation, cue.pause
    if ends and punctuation in ("", ","):
        punctuation, pause = ".", not is_last
    if seconds is not None and punctuation in ("", ","):
        punctuation, pause = "," if seconds else "", seconds > 0
    # A mark ahead of the silence between sentences belongs to the sentence that it closes.
    gaps = (index for index, event in enumerate(events) if event.ends or event.seconds)
    closing = len(events) if is_last else next(gaps, 0) if punctuation not in ("", ",") else 0
    return replace(
        cue,
        punctuation=punctuation,
        pause=pause,
        paragraph="p" in ends,
        pause_seconds=seconds,
        marks_after=_marks(events[:closing]),
    )


def _with_events(cues: Iterator[Cue], events: list[Event]) -> Iterator[Cue]:
    waiting, prosody, previous = deque(events), Prosody(), None
    for cue in cues:
        between = []
        while waiting and waiting[0].position <= cue.span[0]:
            between.append(waiting.popleft())
            prosody = between[-1].prosody or prosody
        marks = _marks(between)
        if previous:
            previous = _followed_by(previous, between, is_last=False)
            marks = marks[len(previous.marks_after) :]
            yield previous
        else:
            cue = replace(cue, opening_seconds=_silence(between) or 0.0)
        previous = replace(cue, prosody=prosody, marks_before=marks)
    if previous:
        yield _followed_by(previous, list(waiting), is_last=True)


def read_cues(script: Script, lexicons: Lexicons) -> Iterator[Cue]:
    """Spans are positions in the caller's text."""
    cues = _words(script, lexicons)
    for cue in _with_events(cues, script.events) if script.events else cues:
        span = script.rewrite.source_span(cue.span)
        yield cue if span == cue.span else replace(cue, span=span)
