"""A voice opened for reading: recorded audio, cut at pitch marks into numbered frames."""

import json
import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import Structure
from functools import cached_property
from pathlib import Path

import numpy as np
from msgspec import Struct
from msgspec.structs import astuple

from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import HybridTTSError, VoiceError
from hybrid_tts.prepare.exclusions import Exclusion, ExclusionStore
from hybrid_tts.prepare.store import Blocks, Derived
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.labels import Label, StoredRecording, count_labels, read_labels
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.manifest import damaged, read_manifest, verify_files, voice_folder
from hybrid_tts.speak.networks import Predictor
from hybrid_tts.system.progress import track
from hybrid_tts.text.features import linguistic_features
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import Utterance

_PIECE = re.compile(r"@\d+$")
_MALFORMED = (ValueError, LookupError, TypeError, OSError, EOFError, RuntimeError)

log = logging.getLogger(__name__)


class Frames(Struct, frozen=True):
    """One row (N,) for each pitch mark of the voice, in the order of the audio."""

    position: np.ndarray  # samples into the voice's audio
    before: np.ndarray  # samples to the previous mark
    after: np.ndarray  # samples to the next mark
    voiced: np.ndarray
    remaining: np.ndarray  # frames from this one to its recording's end, capped; 0 at each edge

    def __len__(self) -> int:
        return len(self.position)


def _decoded_blocks(path: Path) -> Blocks:
    from hybrid_tts.prepare.opus import opus_blocks

    blocks, count = opus_blocks(path)
    return ({"samples": block} for block in track(blocks, "decoding the voice", count))


class Inventory:
    def __init__(self, path: Path) -> None:
        with voice_folder(path) as folder:
            self.path, self.folder = path, folder
            self.manifest = read_manifest(folder)
            verify_files(folder, self.manifest)
        files = self.manifest.files
        self.sample_rate = self.manifest.sample_rate
        read_only = folder.resolve() == STARTER.resolve()
        self.derived = Derived(folder, files.digest(), read_only=read_only)
        try:
            self.phone_set = PhoneSet.from_dict(self.manifest.phone_set)
        except HybridTTSError as error:
            raise damaged(folder, "its phone set cannot be read") from error
        try:
            rows = json.loads((folder / files.recordings.name).read_bytes())
            self.recordings = tuple(StoredRecording(**row) for row in rows)
            self.first_samples = np.cumsum([0, *(item.samples for item in self.recordings)])
            self.first_frames = np.cumsum([0, *(item.marks for item in self.recordings)])
            self.audio = self._open_audio()
            self.frames = Frames(**self.derived.get("frames", 1, self._frame_blocks))
        except (*_MALFORMED, AttributeError) as error:
            raise damaged(folder, f"its files cannot be read ({error!r:.80})") from error
        shapes = {column.shape for column in astuple(self.frames)}
        if len(self.audio) != self.first_samples[-1] or shapes != {(self.first_frames[-1],)}:
            raise damaged(folder, "its audio and marks do not match its list of recordings")

    @cached_property
    def for_kernels(self) -> Structure:
        columns = astuple(self.frames)
        return library.struct("Voice", self.audio, len(self.audio), *columns, len(self.frames))

    @property
    def exclusions(self) -> ExclusionStore:
        return ExclusionStore(self.path, self.folder, self.manifest.files.audio.sha256)

    @cached_property
    def excluded(self) -> np.ndarray:
        """The sorted frames (E,) that the user had ruled out when the voice first spoke."""
        spans = []
        for exclusion in self.exclusions.read():
            try:
                spans.append(self.frames_within(exclusion))
            except VoiceError as error:  # a rebuild may have dropped or trimmed the recording
                cause = str(error).rpartition(";")[0]
                log.warning("an exclusion has no effect: %s; see `exclude --list`", cause)
        return np.unique(np.concatenate(spans)) if spans else np.zeros(0, np.int64)

    @cached_property
    def _recording_indexes(self) -> dict[str, list[int]]:
        """The pieces of one file, `FILE@SECOND`, share a key, as a rebuild may cut it elsewhere."""
        indexes = defaultdict(list)
        for index, recording in enumerate(self.recordings):
            is_piece = _PIECE.search(recording.id) and recording.id not in self._transcribed
            indexes[_PIECE.sub("@", recording.id) if is_piece else recording.id].append(index)
        return indexes

    @cached_property
    def _transcribed(self) -> set[str]:
        return {label.id for label in self.labels()}

    def frames_within(self, span: Exclusion) -> np.ndarray:
        """The frames (F,) whose periods have their middle in `span`; at least one.

        A unit's times lie on marks, half a period from any middle, so rounding them is harmless.
        """
        known = self._recording_indexes
        indexes = known.get(span.recording) or known.get(_PIECE.sub("@", span.recording))
        if not indexes:
            raise VoiceError(
                f"the voice has no recording {span.recording!r}; "
                "`hybrid-tts explain` shows each unit's recording"
            )
        found, times = [], []
        for index in indexes:
            rows = self.frames_of(index)
            marks = (self.frames.position[rows] - self.first_samples[index]) / self.sample_rate
            marks += self.recordings[index].offset
            middles = (marks[:-1] + marks[1:]) / 2
            found.append(
                rows.start + 1 + np.flatnonzero((middles >= span.start) & (middles <= span.end))
            )
            times += [marks[0], marks[-1]]
        if not any(map(len, found)):
            raise VoiceError(
                f"{span.start:g} to {span.end:g} s of {span.recording!r} holds no frame; give a "
                f"pitch period or more between {times[0]:.3f} and {times[-1]:.3f} s"
            )
        return np.concatenate(found)

    def allows(self, starts: np.ndarray, lengths: np.ndarray | int) -> np.ndarray:
        """Whether each span of frames is free of excluded ones. Any shape."""
        return self.excluded.searchsorted(starts) == self.excluded.searchsorted(starts + lengths)

    def _open_audio(self) -> np.ndarray:
        path = self.folder / self.manifest.files.audio.name
        if path.suffix == ".pcm":
            return np.asarray(np.memmap(path, "<i2", "r"))
        return self.derived.get("audio", 1, lambda: _decoded_blocks(path))["samples"]

    def _frame_blocks(self) -> Blocks:
        from zipfile import BadZipFile

        try:
            with np.load(self.folder / self.manifest.files.marks.name) as stored:
                gaps, voiced = stored["gaps"], stored["voiced"]
        except BadZipFile as error:
            raise damaged(self.folder, "its marks cannot be read") from error
        for index in range(len(self.recordings)):
            rows = self.frames_of(index)
            marks = PitchMarks(np.cumsum(gaps[rows], dtype=np.int32), voiced[rows])
            before, after = marks.gaps()
            remaining = np.minimum(np.arange(len(marks))[::-1], 255).astype(np.uint8)
            remaining[0] = 0
            yield {
                "position": marks.positions.astype(np.int64) + self.first_samples[index],
                "before": before.astype(np.int16),
                "after": after.astype(np.int16),
                "voiced": marks.voiced,
                "remaining": remaining,
            }

    def frames_of(self, recording: int) -> slice:
        return slice(int(self.first_frames[recording]), int(self.first_frames[recording + 1]))

    def recording_of(self, frames: np.ndarray) -> np.ndarray:
        return self.first_frames.searchsorted(frames, side="right") - 1

    def recording(self, index: int) -> tuple[np.ndarray, PitchMarks]:
        """One recording's int16 samples, and its marks counted from its own start."""
        first, rows = self.first_samples[index], self.frames_of(index)
        positions = (self.frames.position[rows] - first).astype(np.int32)
        samples = self.audio[first : self.first_samples[index + 1]]
        return samples, PitchMarks(positions, self.frames.voiced[rows])

    @contextmanager
    def _label_file(self) -> Iterator[Path]:
        assert self.manifest.files.labels
        try:
            yield self.folder / self.manifest.files.labels.name
        except _MALFORMED as error:
            raise damaged(self.folder, "its labels cannot be read") from error

    def labels(self) -> Iterator[Label]:
        """A label for each transcribed recording. Those come first, so the indexes agree."""
        if self.manifest.files.labels is not None:
            with self._label_file() as path:
                yield from read_labels(path)

    def spread_labels(self, count: int) -> list[tuple[int, Label]]:
        """Up to `count` from all through the voice, each after its index. No others are parsed."""
        with self._label_file() as path:
            every = max(count_labels(path) // count, 1)
            return list(zip(range(0, count * every, every), read_labels(path, every), strict=False))

    def features(self, utterance: Utterance) -> np.ndarray:
        """The inputs (P, D) of the version that this voice's networks were trained on."""
        return linguistic_features(utterance, self.phone_set, self.manifest.feature_version)

    @cached_property
    def predictor(self) -> Predictor:
        files = self.manifest.files
        if files.duration is None or files.acoustic is None:
            raise VoiceError(
                f"the voice at {self.folder} was built without transcripts and cannot read text; "
                "use it with `resynth`, or build it again with a transcribed corpus"
            )
        try:
            models = [(self.folder / f.name).read_bytes() for f in (files.duration, files.acoustic)]
            return Predictor(models[0], models[1], self.manifest.frame_ms)
        except (OSError, HybridTTSError) as error:
            raise damaged(self.folder, "its networks cannot be loaded") from error
