"""The speaker and analysis stages: levelled audio, pitch marks and MFCCs for each recording."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hybrid_tts.align.mfcc import mfcc
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import read_audio, speech_level, to_int16
from hybrid_tts.dsp.conditioning import SILENT_LEVEL, condition, fit_edges
from hybrid_tts.dsp.epochs import find_marks
from hybrid_tts.dsp.f0 import find_f0_range
from hybrid_tts.dsp.marks import PitchMarks
from hybrid_tts.dsp.polarity import find_polarity
from hybrid_tts.dsp.reaper import find_reaper_marks
from hybrid_tts.errors import AudioError, SettingsError
from hybrid_tts.inventory.manifest import Speaker
from hybrid_tts.settings.build import AnalysisSettings
from hybrid_tts.system.files import replacing

ANALYSIS_VERSION = 2  # raise it when this stage would give other results
SPEAKER_SAMPLE = 24  # recordings
SPEAKER_RATE = 16000
RANGE_STEPS = 4  # an octave
# Above this, mel bands are spent on frequencies with little speech: a larger, less clear voice.
MAX_CHOSEN_RATE = 24000
MARKERS = {"residual": find_marks, "reaper": find_reaper_marks}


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


def choose_rate(takes: Sequence[Take], settings: AnalysisSettings) -> int:
    commonest = Counter(take.rate for take in takes).most_common(1)[0][0]
    return settings.sample_rate or min(max(commonest, 8000), MAX_CHOSEN_RATE)


def _on_grid(hertz: float) -> int:
    """Added recordings move a limit a little, which would have all the others analysed again."""
    return round(50 * 2 ** (round(np.log2(hertz / 50) * RANGE_STEPS) / RANGE_STEPS))


def find_speaker(takes: Sequence[Take], settings: AnalysisSettings, cache: StageCache) -> Speaker:
    sample = sorted(takes, key=lambda take: take.digest)[:SPEAKER_SAMPLE]
    path = cache.path("speaker", ".json", ANALYSIS_VERSION, [take.digest for take in sample])
    if not path.exists():
        read = (read_levelled(take.path, SPEAKER_RATE) for take in sample)
        recordings = [samples for samples in read if not isinstance(samples, Problem)]
        found = (*find_f0_range(recordings, SPEAKER_RATE), find_polarity(recordings, SPEAKER_RATE))
        with replacing(path) as draft:
            draft.write_text(json.dumps([round(float(value)) for value in found]))
    floor, ceiling, polarity = json.loads(path.read_text())
    floor, ceiling = _on_grid(floor), _on_grid(ceiling)
    chosen = {key: value for key, value in vars(settings).items() if key in Speaker.__annotations__}
    speaker = replace(
        Speaker(float(floor), float(ceiling), polarity),
        **{key: value for key, value in chosen.items() if value is not None},
    )
    if speaker.f0_floor >= speaker.f0_ceiling:
        raise SettingsError(
            f"analysis.f0_floor ({speaker.f0_floor:g} Hz) must lie below "
            f"analysis.f0_ceiling ({speaker.f0_ceiling:g} Hz)"
        )
    return speaker


def read_levelled(path: Path, rate: int) -> np.ndarray | Problem:
    """A recording's samples (N,) at the common level, or why it has none."""
    try:
        samples = condition(*read_audio(path, rate))
    except AudioError as error:
        return Problem("", str(error), "unreadable")
    if speech_level(samples, rate) < SILENT_LEVEL:
        return Problem("", "the audio is silent", "silent")
    return samples


def _analyse(
    path: Path, rate: int, floor: float, ceiling: float, polarity: int | None, marker: str
) -> dict[str, np.ndarray] | Problem:
    if isinstance(samples := read_levelled(path, rate), Problem):
        return samples
    # Takes from two sittings, or two microphones, may be opposite ways up.
    samples *= polarity or find_polarity([samples], rate)
    samples, start = fit_edges(samples, rate)
    marks = MARKERS[marker](samples, rate, floor=floor, ceiling=ceiling)
    return {
        "samples": to_int16(samples),
        "offset": np.array(start / rate),
        "positions": marks.positions,
        "voiced": marks.voiced,
        "mfcc": mfcc(samples, rate).astype(np.float16),
    }


def analyse_takes(
    takes: Sequence[Take],
    rate: int,
    speaker: Speaker,
    marker: str,
    cache: StageCache,
    polarity: int | None = None,
) -> tuple[list[Analysed], list[Problem]]:
    """With no `polarity`, each recording's own is found."""
    options = (rate, speaker.f0_floor, speaker.f0_ceiling, polarity, marker)
    items = [
        Analysed(take, cache.path("analysis", ".npz", ANALYSIS_VERSION, take.digest, *options))
        for take in takes
    ]
    calls = {item.path: (item.take.path, *options) for item in items}
    failed = cache.fill(_analyse, calls, "analysing the recordings")
    problems = [
        replace(failed[item.path], id=item.take.id) for item in items if item.path in failed
    ]
    return [item for item in items if item.path not in failed], problems
