"""A voice opened for reading: recorded audio, cut at pitch marks into numbered frames."""

import json
import logging
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from ctypes import Structure
from functools import cached_property
from pathlib import Path

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict, astuple

from hybrid_tts.errors import HybridTTSError, VoiceError
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.exclusions import EXCLUSIONS_NAME, Exclusion, parse_exclusions
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.labels import Label, StoredRecording, parse_labels
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.messages import MessageBank, listing_state, read_messages
from hybrid_tts.speak.networks import NetworkOpener, Predictor, open_network
from hybrid_tts.speak.storage import Arrays, Storage
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.features import linguistic_features
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.user_lexicon import LEXICON_NAME, parse_lexicon
from hybrid_tts.text.utterance import Utterance

FRAMES_VERSION = 1
_PIECE = re.compile(r"@\d+$")
_MALFORMED = (ValueError, LookupError, TypeError, OSError, EOFError, RuntimeError, zlib.error)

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


class Inventory:
    """It reads what the voice carries, and makes nothing. prepare/ supplies what is missing."""

    def __init__(
        self, path: Path, storage: Storage | None = None, opener: NetworkOpener = open_network
    ) -> None:
        self.path, self.storage, self._opener = path, storage or Storage(path), opener
        self.manifest = self.storage.manifest()
        self.sample_rate, files = self.manifest.sample_rate, self.manifest.files
        self._tables: dict[tuple[str, str], Arrays] = {}
        self._bank_state, self._bank = listing_state(path), self._read_bank()
        # Read now, since a rebuild removes them.
        self.contents = {f: self.storage.read(f) for f in files.present() if f != files.audio}
        try:
            self.phone_set = PhoneSet.from_dict(self.manifest.phone_set)
        except HybridTTSError as error:
            raise damaged(path, "its phone set cannot be read") from error
        try:
            rows = json.loads(self.contents[files.recordings])
            self.recordings = tuple(StoredRecording(**row) for row in rows)
            self.first_samples = np.cumsum([0, *(item.samples for item in self.recordings)])
            self.first_frames = np.cumsum([0, *(item.marks for item in self.recordings)])
            self.audio = self._samples()
            self.frames = Frames(**self.table("frames", FRAMES_VERSION))
        except (*_MALFORMED, AttributeError) as error:
            raise damaged(path, f"its files cannot be read ({error!r:.80})") from error
        shapes = {column.shape for column in astuple(self.frames)}
        if len(self.audio) != self.first_samples[-1] or shapes != {(self.first_frames[-1],)}:
            raise damaged(path, "its audio and marks do not match its list of recordings")

    def _samples(self) -> np.ndarray:
        """All the audio, int16 (S,)."""
        if (file := self.manifest.files.audio).name.endswith(".pcm"):
            return np.frombuffer(self.storage.read(file), "<i2")
        return self.table("audio", 1)["samples"]

    def table_name(self, name: str, depends_on: object) -> str:
        return f"{name}-{cache_key(self.manifest.files.digest(), depends_on)}"

    def table(self, name: str, depends_on: object) -> Arrays:
        """`depends_on` holds every setting that shapes the table, and a version of its code."""
        # Some are asked for in every sentence, and `cache_key` is slower than `repr`.
        if (key := (name, repr(depends_on))) not in self._tables:
            if not (arrays := self.storage.table(self.table_name(name, depends_on))):
                raise VoiceError(
                    f"the voice at {self.path} lacks its {name} table; "
                    "make the file again with `hybrid-tts pack`"
                )
            self._tables[key] = arrays
        return self._tables[key]

    @cached_property
    def kernel_struct(self) -> Structure:
        sizes = {"samples": len(self.audio), "frames": len(self.frames)}
        return library.struct("Voice", audio=self.audio, **sizes, **asdict(self.frames))

    def lexicon_text(self) -> str:
        """`pack` stores it as UTF-8, however the user saved it."""
        return (self.storage.text_file(LEXICON_NAME) or b"").decode(errors="replace")

    def lexicon(self) -> dict[str, Phones]:
        text, name = self.lexicon_text(), str(self.path / LEXICON_NAME)
        return parse_lexicon(text, self.manifest.language, name) if text else {}

    def _read_bank(self) -> MessageBank:
        return MessageBank(read_messages(self.storage), self.manifest.gain)

    def message_bank(self) -> MessageBank:
        """As it is now, so that a program that is running speaks no message that was removed."""
        if (state := listing_state(self.path)) not in (self._bank_state, None):
            with suppress(VoiceError):  # it may be half copied, and is tried again next time
                self._bank, self._bank_state = self._read_bank(), state
        return self._bank

    def exclusions(self) -> list[Exclusion]:
        content = self.storage.text_file(EXCLUSIONS_NAME)
        return parse_exclusions(content, self.path / EXCLUSIONS_NAME)

    @cached_property
    def excluded(self) -> np.ndarray:
        """The sorted frames (E,) that the user had ruled out when the voice first spoke."""
        spans = []
        for exclusion in self.exclusions():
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
        From 0 to past the end is the whole recording, with any silence that was put before it.
        """
        known = self._recording_indexes
        indexes = known.get(span.recording) or known.get(_PIECE.sub("@", span.recording))
        if not indexes:
            raise VoiceError(
                f"the voice has no recording {span.recording!r}; "
                "`hybrid-tts explain` shows each unit's recording"
            )
        pieces, times = [], []
        for index in indexes:
            rows = self.frames_of(index)
            marks = (self.frames.position[rows] - self.first_samples[index]) / self.sample_rate
            marks += self.recordings[index].offset
            pieces.append((rows.start + 1, (marks[:-1] + marks[1:]) / 2))
            times += [marks[0], marks[-1]]
        start = -np.inf if span.start <= 0 and span.end >= max(times) else span.start
        found = [
            first + np.flatnonzero((middles >= start) & (middles <= span.end))
            for first, middles in pieces
        ]
        if not any(map(len, found)):
            raise VoiceError(
                f"{span.start:g} to {span.end:g} s of {span.recording!r} holds no frame; give a "
                f"pitch period or more between {times[0]:.3f} and {times[-1]:.3f} s"
            )
        return np.concatenate(found)

    def allows(self, starts: np.ndarray, lengths: np.ndarray | int) -> np.ndarray:
        """Whether each span of frames is free of excluded ones. Any shape."""
        return self.excluded.searchsorted(starts) == self.excluded.searchsorted(starts + lengths)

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

    def labels(self) -> Iterator[Label]:
        """A label for each transcribed recording. Those come first, so the indexes agree."""
        if (file := self.manifest.files.labels) is None:
            return
        try:
            yield from parse_labels(self.contents[file])
        except _MALFORMED as error:
            raise damaged(self.path, "its labels cannot be read") from error

    def features(self, utterance: Utterance) -> np.ndarray:
        """The inputs (P, D) of the version that this voice's networks were trained on."""
        return linguistic_features(utterance, self.phone_set, self.manifest.feature_version)

    @cached_property
    def predictor(self) -> Predictor:
        files = self.manifest.files
        if files.duration is None or files.acoustic is None:
            raise VoiceError(
                f"the voice at {self.path} was built without transcripts and cannot read text; "
                "use it with `resynth`, or build it again with a transcribed corpus"
            )
        try:
            models = self.contents[files.duration], self.contents[files.acoustic]
            return Predictor(*models, self.manifest.frame_ms, self._opener)
        except HybridTTSError as error:
            raise damaged(self.path, "its networks cannot be loaded") from error
