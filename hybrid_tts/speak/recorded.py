"""Fitting recorded phrases into a sentence's targets, so that they come back as they were said."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.networks import Trajectory
from hybrid_tts.speak.phrases import Phrase, PhraseFinder
from hybrid_tts.speak.selection import RecordedSpan
from hybrid_tts.speak.streams import Streams
from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE, Utterance

EDGE_STATES = 2  # of a phrase's outer phone; they lean toward a neighbour that is no longer there
BEND_SECONDS = 0.25  # over which the predicted F0 moves to meet a phrase's
_BEND_PERIODS = 8


class Stretch(Struct, frozen=True):
    """Recorded frames that stand for a range of the sentence's states, counted five a segment."""

    first_state: int
    end_state: int
    first_frame: int
    end_frame: int


def as_recorded(
    utterance: Utterance, phrases: Sequence[Phrase], finder: PhraseFinder, delivery: Delivery
) -> Utterance:
    """With the phones that were spoken, and the pauses unless the caller has set those.

    A whole sentence that was recorded with the same closing mark keeps its own melody.
    """
    words, table = list(utterance.words), finder.words
    for phrase in phrases:
        is_whole = phrase.count == len(words)
        is_alike = is_whole and finder.closing_mark(utterance, phrase) == words[-1].punctuation
        for index in range(phrase.count):
            word, row = words[phrase.first + index], phrase.row + index
            pause = word.pause
            is_set = word.pause_seconds is not None or delivery.comma_pause is not None
            if index < phrase.count - 1 and not is_set:
                pause = bool(table.pauses[row]) or (pause and not is_whole)
            phones = table.spoken_phones(row, finder.inventory.phone_set)
            if is_alike:
                force = word.force if words[-1].punctuation == "!" else 0
                word = replace(word, contour="", force=force)
            words[phrase.first + index] = replace(word, phones=phones, pause=pause)
    return replace(utterance, words=tuple(words))


def _runs(
    utterance: Utterance, phrase: Phrase, finder: PhraseFinder, delivery: Delivery
) -> list[tuple[int, int]]:
    """The phrase as (first, last) words, parted wherever a pause cannot be the recorded one."""
    runs, first = [], phrase.first
    keeps_pauses = delivery.comma_pause is None and delivery.rate == 1
    for index in range(first, end := first + phrase.count):
        word, own = utterance.words[index], finder.words.pauses[phrase.row + index - phrase.first]
        is_set = word.pause and (not keeps_pauses or word.pause_seconds is not None)
        if index == end - 1 or word.pause != own or is_set:
            runs.append((first, index))
            first = index + 1
    return runs


def place_phrases(
    utterance: Utterance,
    durations: np.ndarray,
    phrases: Sequence[Phrase],
    finder: PhraseFinder,
    delivery: Delivery,
) -> list[Stretch]:
    """Write the phrases' own lengths into `durations` (P, 5), in place, and say where they lie.

    `utterance` is from `as_recorded`. The sentence's edges come from the recording where it has
    silence there, and shrink to what it has.
    """
    words, table, stretches = utterance.words, finder.words, []
    firsts = np.cumsum([1, *(len(word.phones) + word.pause for word in words)]).tolist()
    for phrase in phrases:
        for first, last in _runs(utterance, phrase, finder, delivery):
            row, last_row = (phrase.row + index - phrase.first for index in (first, last))
            source = slice(table.segments[row, 0], table.segments[last_row, 1])
            top = firsts[first]
            bottom = top + source.stop - source.start
            durations[top:bottom] = table.durations[source]
            states = [top * STATES_PER_PHONE, bottom * STATES_PER_PHONE]
            times = [float(table.starts[source.start]), float(table.starts[source.stop])]
            sides = (
                (0, -1, top - 1, source.start - 1, first == 0 or words[first - 1].pause, row - 1),
                (1, 1, bottom, source.stop, last == len(words) - 1 or words[last].pause, last_row),
            )
            for side, outward, beside, own, wants_silence, paused in sides:
                if not (wants_silence and table.pauses[paused]):
                    outer = durations[beside - outward, ::-outward][:EDGE_STATES]
                    states[side] -= outward * EDGE_STATES
                    times[side] -= outward * float(outer.sum())
                    continue
                is_edge = beside in (0, len(durations) - 1)
                count = STATES_PER_PHONE if is_edge else EDGE_STATES
                near = durations[beside, ::outward][:count]
                length = min(float(near.sum()), float(table.durations[own].sum()))
                ends = sorted([times[side], times[side] + outward * length])
                start, end = finder.frames_between(row, *ends)
                if finder.inventory.allows(np.array(start), end - start):
                    if not is_edge:  # a pause keeps its length
                        durations[beside, EDGE_STATES] += near.sum() - length
                    near[:] = length / count
                    states[side] += outward * count
                    times[side] += outward * length
            start, end = finder.frames_between(row, *times)
            if start < end and finder.inventory.allows(np.array(start), end - start):
                stretches.append(Stretch(states[0], states[1], start, end))
    return stretches


def with_stretches(
    trajectory: Trajectory,
    durations: np.ndarray,
    stretches: Sequence[Stretch],
    finder: PhraseFinder,
) -> tuple[np.ndarray, Streams, tuple[RecordedSpan, ...]]:
    """The targets' times (N,) in seconds and their streams, with a row for each recorded frame."""
    frames, rate = finder.inventory.frames, finder.inventory.sample_rate
    bounds = np.cumsum([0, *durations.ravel()], dtype=np.float64) / LABEL_RATE
    predicted, parts, spans, state = trajectory.mark_times(), [], [], 0
    for stretch in [*stretches, None]:
        free_until = stretch.first_state if stretch else len(bounds) - 1
        parts.append(predicted[slice(*predicted.searchsorted(bounds[[state, free_until]]))])
        if stretch:
            marks = frames.position[stretch.first_frame : stretch.end_frame + 1]
            state = stretch.end_state
            spans.append(RecordedSpan(sum(map(len, parts)), len(marks) - 1, stretch.first_frame))
            parts.append(np.interp(marks[:-1], marks[[0, -1]], bounds[[free_until, state]]))
    times = np.concatenate(parts)
    streams = trajectory.at(times)
    bend = np.zeros(len(times), np.float32)
    for span in spans:
        rows, own = span.target_rows, np.arange(span.frame, span.frame + span.length)
        periodic = frames.voiced[own] & frames.voiced[own - 1]
        errors = (np.log(rate / frames.before[own]) - streams.log_f0[rows])[periodic]
        if len(errors):
            start, end = times[[rows.start, rows.stop - 1]]
            first, last = np.median(errors[:_BEND_PERIODS]), np.median(errors[-_BEND_PERIODS:])
            knots = [start - BEND_SECONDS, start, end, end + BEND_SECONDS]
            bend += np.interp(times, knots, [0, first, last, 0])
        streams.voiced[rows] = frames.voiced[own]
    streams.log_f0[:] += bend
    for span in spans:
        own = np.arange(span.frame, span.frame + span.length)
        periodic = frames.voiced[own] & frames.voiced[own - 1]
        streams.log_f0[span.target_rows][periodic] = np.log(rate / frames.before[own[periodic]])
    return times, streams, tuple(spans)
