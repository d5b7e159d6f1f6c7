"""Larger corpora and voices, made of copies that differ so that no cache can share them."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from msgspec import structs
from msgspec.structs import replace

from hybrid_tts.audio.files import read_audio, write_audio
from hybrid_tts.audio.writer import to_int16
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.prepare.writer import (
    MarkedAudio,
    rename_by_digest,
    write_labels,
    write_manifest,
    write_recordings,
)
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS, PitchMarks

MAX_STRETCH = 0.05
NOISE = 3e-4  # of full scale


def perturb(samples: np.ndarray, stretch: float, random: np.random.Generator) -> np.ndarray:
    """Float samples (N,), resampled to (N * stretch,), with another tilt, gain and noise."""
    changed = soxr.resample(samples, 1, stretch)
    changed[1:] += random.uniform(-0.15, 0.15) * changed[:-1]
    changed *= random.uniform(0.7, 1) * np.abs(samples).max() / (np.abs(changed).max() + 1e-9)
    return changed + NOISE * random.standard_normal(len(changed), np.float32)


def copy_corpus(corpus: Path, folder: Path, copies: int, minutes: float | None) -> None:
    """The first `minutes` of `corpus` as they are, and `copies` - 1 perturbed copies of them."""
    folder.mkdir()
    random, seconds = np.random.default_rng(0), 0.0
    for recording in load_corpus(corpus).recordings:
        if minutes is not None and seconds >= 60 * minutes:
            break
        samples, rate = read_audio(recording.path)
        seconds += len(samples) / rate
        for copy in range(copies):
            stretch = 1 + random.uniform(-MAX_STRETCH, MAX_STRETCH)
            audio = perturb(samples, stretch, random) if copy else samples
            write_audio(folder / f"{copy}-{recording.id}.wav", audio, rate)
            (folder / f"{copy}-{recording.id}.txt").write_text(recording.text, "utf-8")


def _stretched_marks(marks: PitchMarks, stretch: float, length: int) -> PitchMarks:
    positions = np.rint(marks.positions * stretch).astype(np.int32)
    positions[-1] = length - 1
    return PitchMarks(positions, marks.voiced)


def _stretched_label(label: Label, name: str, stretch: float) -> Label:
    ends = np.floor(np.cumsum(label.durations) * stretch).astype(np.int32)
    durations = np.diff(ends, prepend=0).reshape(label.durations.shape)
    return structs.replace(label, id=name, durations=durations)


def copy_voice(voice: Inventory, folder: Path, copies: int) -> None:
    """A voice of `copies` times the audio, which keeps the marks, labels and networks in step."""
    folder.mkdir()
    random, rate = np.random.default_rng(0), voice.sample_rate
    originals, labels = list(voice.labels()), []

    def recordings() -> Iterator[MarkedAudio]:
        for index, stored in enumerate(voice.recordings):
            samples, marks = voice.recording(index)
            # Only longer, so that no state shrinks to nothing; and no period passes its limit.
            room = (MAX_PERIOD_SECONDS * rate - 2) / np.diff(marks.positions).max() - 1
            for copy in range(copies):
                name, audio, stretch = f"{copy}-{stored.id}", samples, 1.0
                if copy:
                    stretch += random.uniform(0, np.clip(room, 0, MAX_STRETCH))
                    audio = to_int16(perturb(samples / np.float32(32768), stretch, random))
                if index < len(originals):
                    labels.append(_stretched_label(originals[index], name, stretch))
                moved = _stretched_marks(marks, stretch, len(audio))
                yield MarkedAudio(name, stored.source, audio, moved, stored.offset)

    audio, marks, listing = write_recordings(folder, recordings(), rate, "pcm")
    write_labels(folder / "labels.jsonl.gz", labels)
    files = replace(voice.manifest.files, audio=audio, marks=marks, recordings=listing)
    for network in filter(None, (files.duration, files.acoustic)):
        shutil.copyfile(voice.path / network.name, folder / network.name)
    files = replace(files, labels=rename_by_digest(folder / "labels.jsonl.gz"))
    write_manifest(folder, replace(voice.manifest, files=files))
