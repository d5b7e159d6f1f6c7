"""Normalised tokens, with the caller's pronunciations, prosody, breaks and marks."""

from collections import deque
from collections.abc import Iterator
from heapq import merge

from msgspec.structs import replace

from hybrid_tts.text.annotated import (
    PLACEHOLDER,
    AnnotatedText,
    Event,
    Override,
    Token,
)
from hybrid_tts.text.language import Language, Lexicons
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.overrides import find_overrides
from hybrid_tts.text.utterance import Prosody
from hybrid_tts.text.warnings import warn

MAX_BREAK_SECONDS = 10.0


def _masked(text: str, overrides: list[Override]) -> MappedText:
    masked, position = MappedText(), 0
    for override in overrides:
        start, end = override.span
        masked.copy(text[position:start], position)
        if masked.last_character.isalnum():
            masked.substitute(" ", (start, start))
        masked.substitute(
            PLACEHOLDER if text[start].islower() else PLACEHOLDER.title(), override.span
        )
        if text[end : end + 1].isalnum():
            masked.substitute(" ", (end, end))
        position = end
    masked.copy(text[position:], position)
    return masked


def _in_place_of(placeholder: Token, override: Override, language: Language) -> Iterator[Token]:
    *tokens, last = (replace(token, span=placeholder.span, typed="") for token in override.tokens)
    yield from tokens
    if clitic := placeholder.text.removeprefix(PLACEHOLDER):
        phones = language.look_up(placeholder.text, [{PLACEHOLDER: last.phones}]) or last.phones
        last = replace(last, text=last.text + clitic, phones=phones)
    yield replace(
        last,
        punctuation=placeholder.punctuation,
        pause=placeholder.pause,
        paragraph=placeholder.paragraph,
        is_unmarked=placeholder.is_unmarked,
    )


def _words(annotated: AnnotatedText, lexicons: Lexicons, language: Language) -> Iterator[Token]:
    """Spans are positions in the mapped text."""
    text = annotated.mapped.text
    overrides = list(find_overrides(text, lexicons, language))
    masked = _masked(text, overrides)
    waiting = deque(merge(annotated.overrides, overrides, key=lambda each: each.span))
    for token in language.read_tokens(masked.text):
        token = replace(token, span=masked.source_span(token.span))
        while waiting and waiting[0].span[1] <= token.span[0]:
            waiting.popleft()
        is_placeholder = token.text.partition("'")[0] == PLACEHOLDER
        if is_placeholder and waiting and waiting[0].span[0] < token.span[1]:
            yield from _in_place_of(token, waiting.popleft(), language)
        elif (
            lexicons and not token.is_letter and (phones := language.look_up(token.text, lexicons))
        ):
            yield replace(token, phones=phones)
        else:
            yield token


def _silence(events: list[Event]) -> float | None:
    breaks = [event.seconds for event in events if event.seconds is not None]
    if sum(breaks) > MAX_BREAK_SECONDS:
        warn("Shortened a break to the limit of %g seconds.", MAX_BREAK_SECONDS)
    return min(sum(breaks), MAX_BREAK_SECONDS) if breaks else None


def _marks(events: list[Event]) -> tuple[str, ...]:
    return tuple(event.mark for event in events if event.mark is not None)


def _followed_by(token: Token, events: list[Event], *, is_last: bool) -> Token:
    """Apply the events between a word and the next."""
    ends = {event.ends for event in events if event.ends}
    seconds, punctuation, pause = _silence(events), token.punctuation, token.pause
    if ends and punctuation in ("", ","):
        punctuation, pause = ".", not is_last
    if seconds is not None and punctuation in ("", ","):
        punctuation, pause = "," if seconds else "", seconds > 0
    # A mark ahead of the silence between sentences belongs to the sentence that it closes.
    gaps = (index for index, event in enumerate(events) if event.ends or event.seconds)
    closing = len(events) if is_last else next(gaps, 0) if punctuation not in ("", ",") else 0
    return replace(
        token,
        punctuation=punctuation,
        pause=pause,
        paragraph="p" in ends,
        is_unmarked=token.is_unmarked or (bool(ends) and not token.punctuation),
        pause_seconds=seconds,
        marks_after=_marks(events[:closing]),
    )


def _with_events(tokens: Iterator[Token], events: list[Event]) -> Iterator[Token]:
    waiting, prosody, previous = deque(events), Prosody(), None
    for token in tokens:
        between = []
        while waiting and waiting[0].position <= token.span[0]:
            between.append(waiting.popleft())
            prosody = between[-1].prosody or prosody
        marks = _marks(between)
        if previous:
            previous = _followed_by(previous, between, is_last=False)
            marks = marks[len(previous.marks_after) :]
            yield previous
        else:
            token = replace(token, opening_seconds=_silence(between) or 0.0)
        previous = replace(token, prosody=prosody, marks_before=marks)
    if previous:
        yield _followed_by(previous, list(waiting), is_last=True)


def annotated_tokens(
    annotated: AnnotatedText, lexicons: Lexicons, language: Language
) -> Iterator[Token]:
    """Spans are positions in the caller's text."""
    tokens = _words(annotated, lexicons, language)
    for token in _with_events(tokens, annotated.events) if annotated.events else tokens:
        span = annotated.mapped.source_span(token.span)
        yield token if span == token.span else replace(token, span=span)
