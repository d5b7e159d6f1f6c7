"""The analysis stage: levelled audio, pitch marks and MFCCs for each recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from msgspec import structs

from hybrid_tts.analysis.cleaning import clean
from hybrid_tts.analysis.conditioning import SILENT_LEVEL, condition, fit_edges, heard_span
from hybrid_tts.analysis.epochs import find_marks
from hybrid_tts.analysis.reaper import find_reaper_marks
from hybrid_tts.audio.files import read_audio, speech_level
from hybrid_tts.audio.writer import to_int16
from hybrid_tts.build.align.mfcc import mfcc
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take
from hybrid_tts.errors import AudioError
from hybrid_tts.settings.build import AnalysisSettings
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.manifest import Speaker

ANALYSIS_VERSION = 5  # raise it when this stage would give other results


@dataclass(frozen=True)
class Analysed:
    take: Take
    path: Path

    def audio(self) -> tuple[np.ndarray, PitchMarks]:
        with np.load(self.path) as stored:
            return stored["samples"], PitchMarks(stored["positions"], stored["voiced"])

    def offset(self) -> float:
        """Seconds into the original file at which the audio starts; negative if padded."""
        with np.load(self.path) as stored:
            return float(stored["offset"])

    def mfcc(self) -> np.ndarray:
        with np.load(self.path) as stored:
            return stored["mfcc"].astype(np.float32)


def _read_heard(path: Path, rate: int, cleaned: bool) -> tuple[np.ndarray, int] | Problem:
    """With the sample of the file at which they start."""
    try:
        samples = read_audio(path, rate)[0]
    except AudioError as error:
        return Problem("", str(error), "unreadable")
    span = heard_span(samples, rate)
    samples = condition(samples[span], rate)
    if speech_level(samples, rate) < SILENT_LEVEL:
        return Problem("", "the audio is silent", "silent")
    return clean(samples, rate) if cleaned else samples, span.start


def read_levelled(path: Path, rate: int, cleaned: bool = False) -> np.ndarray | Problem:
    """A recording's samples (N,) at the common level, or why it has none."""
    read = _read_heard(path, rate, cleaned)
    return read if isinstance(read, Problem) else read[0]


def mark_speech(samples: np.ndarray, rate: int, speaker: Speaker, marker: str) -> PitchMarks:
    floor, ceiling = speaker.f0_floor, speaker.f0_ceiling
    if marker == "reaper":
        return find_reaper_marks(samples, rate, floor=floor, ceiling=ceiling)
    return find_marks(samples, rate, floor=floor, ceiling=ceiling, phase=speaker.mark_phase)


def _analyse(
    path: Path, rate: int, speaker: Speaker, marker: str, cleaned: bool
) -> dict[str, np.ndarray] | Problem:
    if isinstance(read := _read_heard(path, rate, cleaned), Problem):
        return read
    samples, start = fit_edges(read[0] * speaker.polarity, rate)
    marks = mark_speech(samples, rate, speaker, marker)
    return {
        "samples": to_int16(samples),
        "offset": np.array((read[1] + start) / rate),
        "positions": marks.positions,
        "voiced": marks.voiced,
        "mfcc": mfcc(samples, rate).astype(np.float16),
    }


def analyse_takes(
    takes: Sequence[Take],
    polarities: Sequence[int],
    rate: int,
    speaker: Speaker,
    settings: AnalysisSettings,
    cache: StageCache,
) -> tuple[list[Analysed], list[Problem]]:
    items, calls = [], {}
    for take, polarity in zip(takes, polarities, strict=True):
        own = structs.replace(speaker, polarity=-1 if polarity < 0 else 1)
        options = (rate, own, settings.marker, settings.clean)
        path = cache.path("analysis", ".npz", ANALYSIS_VERSION, take.digest, *options)
        items.append(Analysed(take, path))
        calls[path] = (take.path, *options)
    failed = cache.fill(_analyse, calls, "analysing the recordings")
    problems = [
        replace(failed[item.path], id=item.take.id) for item in items if item.path in failed
    ]
    return [item for item in items if item.path not in failed], problems
