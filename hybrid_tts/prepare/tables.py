"""Making the tables that speak/ reads. Each comes as blocks of rows, by the name of an array."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, repeat
from zipfile import BadZipFile

import numpy as np

from hybrid_tts.speak.beam import QUERY_OFFSETS, index_keys
from hybrid_tts.speak.compact_frames import (
    BLENDED,
    HARMONICS,
    NATURAL,
    PHASE,
    REMAINING,
    STEPS,
    cepstra,
    compact_frame_table,
    compact_frames,
)
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.phrases import triple_keys, word_key
from hybrid_tts.speak.storage import Arrays
from hybrid_tts.speak.streams import Streams, compact_streams, low_harmonics
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import Result, thread_map
from hybrid_tts.text.features import PUNCTUATION

INDEXED_EVERY = 2  # frames; the ones between are tried as neighbours, which costs no search
INDEX_DIMENSIONS = 32
BLOCK_SECONDS = 80
SETTLING_SECONDS = (
    1.4  # in which an Opus decoder that starts midway catches up with one that ran on
)
_WAVEFORM_NORM = 4

Blocks = Iterable[Mapping[str, np.ndarray]]  # those of one name are joined along axis 0


def decode_opus(content: bytes) -> Iterator[np.ndarray]:
    """The samples in blocks of int16 (N,), decoded on all cores."""
    import soundfile

    from hybrid_tts.audio.writer import to_int16

    info = soundfile.info(io.BytesIO(content))
    length, settling = (round(s * info.samplerate) for s in (BLOCK_SECONDS, SETTLING_SECONDS))

    def decode(start: int) -> np.ndarray:
        lead = min(start, settling)
        samples, _ = soundfile.read(
            io.BytesIO(content), lead + length, start - lead, dtype="float32"
        )
        return to_int16(samples[lead:])

    starts = range(0, info.frames, length)
    return track(thread_map(decode, starts), "decoding the voice", len(starts))


def audio_blocks(inventory: Inventory) -> Blocks:
    file, storage = inventory.manifest.files.audio, inventory.storage
    if file.name.endswith(".pcm"):
        return ({"samples": np.frombuffer(block, "<i2")} for block in storage.blocks(file))
    return ({"samples": block} for block in decode_opus(storage.read(file)))


def frame_blocks(inventory: Inventory) -> Blocks:
    try:
        with np.load(io.BytesIO(inventory.contents[inventory.manifest.files.marks])) as stored:
            gaps, voiced = stored["gaps"], stored["voiced"]
    except BadZipFile as error:
        raise damaged(inventory.path, "its marks cannot be read") from error
    for index in range(len(inventory.recordings)):
        rows = inventory.frames_of(index)
        marks = PitchMarks(np.cumsum(gaps[rows], dtype=np.int32), voiced[rows])
        before, after = marks.gaps()
        remaining = np.minimum(np.arange(len(marks))[::-1], 255).astype(np.uint8)
        remaining[0] = 0
        yield {
            "position": marks.positions.astype(np.int64) + inventory.first_samples[index],
            "before": before.astype(np.int16),
            "after": after.astype(np.int16),
            "voiced": marks.voiced,
            "remaining": remaining,
        }


def natural_streams(inventory: Inventory, index: int) -> Streams:
    """One recording's streams, as analysed."""
    return compact_streams(*inventory.recording(index), inventory.sample_rate)


def matched_streams(inventory: Inventory, index: int, label: Label | None) -> Streams:
    """One recording's streams as predicted at its natural durations, at its own marks.

    A recording without a transcript has no prediction, and stands for itself.
    """
    if label is None:
        return natural_streams(inventory, index)
    trajectory = inventory.predictor.acoustics(inventory.features(label.utterance), label.durations)
    return trajectory.at(inventory.recording(index)[1].positions / inventory.sample_rate)


def each_recording(
    inventory: Inventory, task: Callable[[int, Label | None], Result], description: str
) -> Iterator[Result]:
    """`task` of each recording's index and label, in order, on all cores."""
    count = len(inventory.recordings)
    calls = zip(range(count), chain(inventory.labels(), repeat(None)), strict=False)
    return track(thread_map(lambda call: task(*call), calls), description, count)


def compact_frame_blocks(inventory: Inventory) -> Blocks:
    def block(index: int, label: Label | None) -> Arrays:
        natural, frames = natural_streams(inventory, index), inventory.frames_of(index)
        rows = compact_frames(natural, inventory)
        predicted = cepstra(matched_streams(inventory, index, label).magnitude)
        rows[:, BLENDED] = rows[:, NATURAL] / 2 + predicted / (2 * STEPS[BLENDED])
        shapes = low_harmonics(natural, inventory.sample_rate, HARMONICS) * _WAVEFORM_NORM
        rows[:, PHASE] = np.hstack([shapes.real, shapes.imag]) / STEPS[PHASE]
        rows[:, REMAINING] = inventory.frames.remaining[frames]
        return {"rows": np.clip(np.rint(rows), -127, 127).astype(np.int8)}

    return each_recording(inventory, block, "describing the voice's frames")


def beam_index_blocks(inventory: Inventory) -> Blocks:
    from hybrid_tts.prepare.faiss_index import index_blocks

    units = np.flatnonzero(inventory.frames.remaining > QUERY_OFFSETS[-1])[::INDEXED_EVERY]
    return index_blocks(
        units, partial(index_keys, compact_frame_table(inventory)), INDEX_DIMENSIONS
    )


def word_blocks(inventory: Inventory) -> Blocks:
    keys, first = [], 0
    for index, label in enumerate(inventory.labels()):
        words, segments = label.utterance.words, label.utterance.segments()
        if len(segments) != len(label.durations) or index >= len(inventory.recordings):
            raise damaged(inventory.path, "its labels do not match its recordings")
        pauses = np.array([True, *(word.pause for word in words[:-1]), True, False])
        counts = np.array([0, *(len(word.phones) for word in words), 0])
        starts = first + np.cumsum(counts + pauses) - counts - pauses
        marks = ["", *(word.punctuation for word in words), ""]
        lengths = label.durations.sum(axis=1)
        keys.append(np.array([0, *(word_key(word.text) for word in words), 0], np.int64))
        yield {
            "keys": keys[-1],
            "recordings": np.full(len(counts), index, np.int32),
            "scores": np.full(len(counts), label.score, np.float32),
            "punctuation": np.array([PUNCTUATION.index(mark) for mark in marks], np.int8),
            "pauses": pauses,
            "segments": np.stack([starts, starts + counts], axis=1).astype(np.int32),
            "phones": np.array([inventory.phone_set.index(s.phone) for s in segments], np.int16),
            "stresses": np.array([segment.stress for segment in segments], np.int8),
            "durations": label.durations.astype(np.int16),
            "starts": (np.cumsum(lengths) - lengths).astype(np.int32),
        }
        first += len(segments)
    joined = np.concatenate(keys)
    yield {"order": joined.argsort(kind="stable").astype(np.int32), "sorted_keys": np.sort(joined)}
    yield {"triples": np.sort(triple_keys(joined))}
