"""The speaker and analysis stages: levelled audio, pitch marks and MFCCs for each recording."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hybrid_tts.align.mfcc import mfcc
from hybrid_tts.build.takes import Take, require_some
from hybrid_tts.build.workshop import Workshop
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import read_audio, speech_level, to_int16
from hybrid_tts.dsp.conditioning import SILENT_LEVEL, condition
from hybrid_tts.dsp.epochs import find_marks
from hybrid_tts.dsp.f0 import find_f0_range
from hybrid_tts.dsp.marks import PitchMarks
from hybrid_tts.dsp.polarity import find_polarity
from hybrid_tts.dsp.reaper import find_reaper_marks
from hybrid_tts.errors import AudioError, SettingsError
from hybrid_tts.files import replacing, save_arrays
from hybrid_tts.inventory.manifest import Speaker
from hybrid_tts.settings.build import AnalysisSettings

ANALYSIS_VERSION = 1  # raise it when this stage would give other results
SPEAKER_SAMPLE = 24  # recordings
SPEAKER_RATE = 16000
MARKERS = {"residual": find_marks, "reaper": find_reaper_marks}


@dataclass(frozen=True)
class Analysed:
    take: Take
    path: Path

    def audio(self) -> tuple[np.ndarray, PitchMarks]:
        with np.load(self.path) as stored:
            return stored["samples"], PitchMarks(stored["positions"], stored["voiced"])

    def offset(self) -> float:
        """Seconds into the original file at which the audio starts; negative where it was padded."""
        with np.load(self.path) as stored:
            return float(stored.get("offset", 0.0))

    def mfcc(self) -> np.ndarray:
        with np.load(self.path) as stored:
            return stored["mfcc"].astype(np.float32)


def choose_rate(takes: Sequence[Take], settings: AnalysisSettings) -> int:
    commonest = Counter(take.rate for take in takes).most_common(1)[0][0]
    return settings.sample_rate or min(max(commonest, 8000), 48000)


def find_speaker(takes: Sequence[Take], settings: AnalysisSettings, workshop: Workshop) -> Speaker:
    sample = sorted(takes, key=lambda take: take.digest)[:SPEAKER_SAMPLE]
    path = workshop.path("speaker", ".json", ANALYSIS_VERSION, [take.digest for take in sample])
    if not path.exists():
        recordings = []
        for take in sample:
            with suppress(AudioError):  # the analysis stage reports it
                recordings.append(condition(*read_audio(take.path, SPEAKER_RATE)))
        found = (*find_f0_range(recordings, SPEAKER_RATE), find_polarity(recordings, SPEAKER_RATE))
        with replacing(path) as draft:
            draft.write_text(json.dumps([round(float(value)) for value in found]))
    floor, ceiling, polarity = json.loads(path.read_text())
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


def _analyse(path: Path, rate: int, speaker: Speaker, marker: str) -> dict[str, np.ndarray] | str:
    """One recording's arrays, or why it has none."""
    try:
        samples = condition(*read_audio(path, rate)) * np.float32(speaker.polarity)
    except AudioError as error:
        return str(error)
    if speech_level(samples, rate) < SILENT_LEVEL:
        return "the audio is silent"
    marks = MARKERS[marker](samples, rate, floor=speaker.f0_floor, ceiling=speaker.f0_ceiling)
    return {
        "samples": to_int16(samples),
        "positions": marks.positions,
        "voiced": marks.voiced,
        "mfcc": mfcc(samples, rate).astype(np.float16),
    }


def analyse_takes(
    takes: Sequence[Take], rate: int, speaker: Speaker, marker: str, workshop: Workshop
) -> tuple[list[Analysed], list[Problem]]:
    options = (rate, speaker) if marker == "residual" else (rate, speaker, marker)
    items = [
        Analysed(take, workshop.path("analysis", ".npz", ANALYSIS_VERSION, take.digest, *options))
        for take in takes
    ]
    missing = [item for item in items if not item.path.exists()]
    calls = [(item.take.path, rate, speaker, marker) for item in missing]
    problems = []
    results = workshop.map(_analyse, calls, f"analysing {len(calls)} recordings")
    for item, result in zip(missing, results, strict=True):
        if isinstance(result, str):
            problems.append(Problem(item.take.id, result))
        else:
            save_arrays(item.path, result)
    kept = [item for item in items if item.path.exists()]
    require_some(kept, problems)
    return kept, problems
