"""A text's targets as one table on one clock, and the way back to sentences for the search."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.delivery import RANGES
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS, UNVOICED_PERIOD_SECONDS
from hybrid_tts.speak.networks import Trajectory, streams_of
from hybrid_tts.speak.playback import Playback
from hybrid_tts.speak.render.shaping import pitch_shifts
from hybrid_tts.speak.selection import RecordedSpan, Shaping, Targets
from hybrid_tts.speak.streams import Streams
from hybrid_tts.speak.synthesizer import Part
from hybrid_tts.text.utterance import STATES_PER_PHONE, Utterance

MIN_F0, MAX_F0 = 1 / MAX_PERIOD_SECONDS, 1000  # Hz that pitch marks can have
MAX_SILENCE = 60  # seconds
_FRAME_MS = 1  # finer than any period, so that resampling twice blurs nothing


class Sentence(Struct, frozen=True):
    """What the table does not show of a sentence. Its fields are those of its Targets."""

    silence: float  # seconds before it
    times: np.ndarray
    log_f0: np.ndarray
    utterance: Utterance | None
    state_ends: np.ndarray | None
    shaping: Shaping | None
    recorded: tuple[RecordedSpan, ...]

    def heard_times(self) -> np.ndarray:
        """Seconds (N,) at the rate that was asked for."""
        if self.shaping is None:
            return self.times
        return np.cumsum(np.diff(self.times, prepend=0) / self.shaping.rate)

    def heard_log_f0(self) -> np.ndarray:
        if self.shaping is None:
            return self.log_f0
        return self.log_f0 + pitch_shifts(self.shaping, np.arange(len(self.times)), self.log_f0)

    def is_consistent(self) -> bool:
        """For one that was read from a file."""
        shaping, count = self.shaping, len(self.times)
        columns = [self.times, self.log_f0]
        if shaping:
            columns += [shaping.rate, shaping.shift, shaping.gain, shaping.melody, shaping.hold]
        if count < 2 or any(column.shape != (count,) for column in columns):
            return False
        low, high = RANGES["rate"]
        if shaping and not (
            np.all((low <= shaping.rate) & (shaping.rate <= high)) and abs(shaping.shift).max() < 1
        ):
            return False
        edges = [row for span in self.recorded for row in (span.start, span.start + span.length)]
        gaps = np.diff(self.times, prepend=0)
        shape = (len(self.utterance.segments()), STATES_PER_PHONE) if self.utterance else None
        return bool(
            0 <= self.silence <= MAX_SILENCE
            and np.all((gaps >= 0) & (gaps < 1))
            and np.all(np.diff([0, *edges, count]) >= 0)
            and all(span.length > 0 for span in self.recorded)
            and shape == getattr(self.state_ends, "shape", None)
        )


def flattened(
    parts: Iterable[Part], rate: int
) -> tuple[np.ndarray, Streams, list[Sentence], float]:
    """Every row's seconds (N,) and streams, as they are to be heard; the sentences; and the
    seconds of silence after the last."""
    sentences, streams, times, clock, silent = [], [], [], 0.0, 0
    for part in parts:
        assert not isinstance(part, Playback)  # targets are predicted without the message bank
        if not isinstance(part, Targets):
            silent += round(part * rate)
            continue
        text = (part.utterance, part.state_ends, part.shaping, part.recorded)
        sentences.append(Sentence(silent / rate, part.times, part.streams.log_f0, *text))
        streams.append(part.streams)
        times.append(clock + silent / rate + sentences[-1].heard_times())
        clock, silent = times[-1][-1] + UNVOICED_PERIOD_SECONDS, 0
    joined = Streams(
        np.concatenate([sentence.heard_log_f0() for sentence in sentences]),
        *(np.concatenate([getattr(s, n) for s in streams]) for n in Streams.__struct_fields__[1:]),
    )
    return np.concatenate(times), joined, sentences, silent / rate


def sentence_rows(sentences: Sequence[Sentence]) -> Iterator[tuple[Sentence, slice]]:
    first = 0
    for sentence in sentences:
        yield sentence, slice(first, first := first + len(sentence.times))


def _rows(streams: Streams, rows: slice, log_f0: np.ndarray) -> Streams:
    others = (getattr(streams, name)[rows] for name in Streams.__struct_fields__[1:])
    return Streams(log_f0.astype(np.float32), *others)


def _is_available(span: RecordedSpan, inventory: Inventory) -> bool:
    is_inside = 0 < span.frame < len(inventory.frames) - span.length
    return is_inside and bool(inventory.allows(np.array(span.frame), span.length))


def unchanged_parts(
    streams: Streams, sentences: Sequence[Sentence], natural: bool, recorded_in: Inventory | None
) -> Iterator[Part]:
    """The inverse of `flattened`. Recorded phrases are kept only for the voice `recorded_in`."""
    for sentence, rows in sentence_rows(sentences):
        yield sentence.silence
        yield Targets(
            sentence.times,
            _rows(streams, rows, sentence.log_f0),
            natural,
            sentence.utterance,
            sentence.state_ends,
            shaping=sentence.shaping,
            recorded=tuple(
                span
                for span in sentence.recorded
                if recorded_in and _is_available(span, recorded_in)
            ),
        )


def _on_marks(
    times: np.ndarray, streams: Streams, natural: bool, sentence: Sentence | None
) -> Targets:
    """Rows at any `times` (N,) from 0 s, resampled to one for each period of their own F0."""
    count = max(round(times[-1] * 1000 / _FRAME_MS), 1) + round(
        MAX_PERIOD_SECONDS * 1000 / _FRAME_MS
    )
    frames = (np.arange(count) + 0.5) * _FRAME_MS / 1000
    pitch = [np.interp(frames, times, column) for column in (streams.log_f0, streams.voiced)]
    marks = Trajectory(np.column_stack(pitch), _FRAME_MS).mark_times()
    marks = marks[: max(int(marks.searchsorted(times[-1])) + 1, 2)]
    values = Trajectory.from_streams(streams, times, marks, _FRAME_MS, phase=True).values
    utterance = state_ends = shaping = None
    if sentence and sentence.state_ends is not None:
        utterance = sentence.utterance
        state_ends = np.interp(sentence.state_ends, sentence.times, times)
    if sentence and sentence.shaping:  # all but the volume is in the rows
        gain, zeros = np.interp(marks, times, sentence.shaping.gain), np.zeros(len(marks))
        shaping = Shaping(zeros + 1, zeros, gain, zeros, zeros)
    resampled = streams_of(values)
    return Targets(marks, resampled, natural, utterance, state_ends, shaping=shaping, strict=True)


def changed_parts(
    times: np.ndarray, streams: Streams, sentences: Sequence[Sentence], natural: bool
) -> Iterator[Part]:
    """For rows that were edited, or that came from elsewhere and have no `sentences`."""
    clock = 0.0
    spans: list[tuple[Sentence | None, slice]] = list(sentence_rows(sentences))
    for sentence, rows in spans or [(None, slice(None))]:
        own = times[rows]
        yield max(float(own[0]) - clock, 0.0)
        yield _on_marks(own - own[0], _rows(streams, rows, streams.log_f0[rows]), natural, sentence)
        clock = own[-1] + UNVOICED_PERIOD_SECONDS
