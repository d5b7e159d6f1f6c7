"""The speaker stage: what holds for all of one person's recordings."""

import json
from collections import Counter
from collections.abc import Sequence

import numpy as np
from msgspec.structs import asdict, replace

from hybrid_tts.analysis.epochs import find_mark_phase
from hybrid_tts.analysis.f0 import ANALYSIS_RATE, StarMap, find_f0_range
from hybrid_tts.analysis.polarity import find_polarities
from hybrid_tts.build.analysis import read_levelled
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.survey import Surveyed, usual_sound
from hybrid_tts.build.takes import Take
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.build import AnalysisSettings
from hybrid_tts.speak.manifest import Speaker
from hybrid_tts.system.files import replacing

SPEAKER_VERSION = 2
SAMPLE_TAKES, SAMPLE_SECONDS = 24, 4  # the speaker is measured on the start of this many
RANGE_STEPS, PHASE_STEPS = 4, 8  # an octave; a cycle
# Above this, mel bands are spent on frequencies with little speech: a larger, less clear voice.
MAX_CHOSEN_RATE = 24000
MIN_RATE = 8000
FULL_BAND_HZ = 8000  # the aligner hears nothing higher
NARROW_SHARE = 0.7  # of the usual bandwidth


def commonest_rate(takes: Sequence[Take], settings: AnalysisSettings) -> int:
    counts = Counter(take.rate for take in takes)
    commonest = max(counts, key=lambda rate: (counts[rate], rate))
    return settings.sample_rate or min(max(commonest, MIN_RATE), MAX_CHOSEN_RATE)


def choose_rate(surveyed: Sequence[Surveyed], settings: AnalysisSettings) -> int:
    """The commonest rate, unless most recordings hold only the band of a lower one."""
    rate = commonest_rate([item.take for item in surveyed], settings)
    needed = 2 * usual_sound([item.sound for item in surveyed]).bandwidth_hz
    lower = [option for option in (MIN_RATE, 12000, 16000) if 0.95 * needed <= option < rate]
    return rate if settings.sample_rate else min([rate, *lower])


def drop_narrow(
    surveyed: Sequence[Surveyed], usual_hz: float, rate: int
) -> tuple[list[Surveyed], list[Problem]]:
    """Leave out the takes that lack much of the others' band. Their units would sound muffled."""
    lowest = NARROW_SHARE * min(usual_hz, rate / 2, FULL_BAND_HZ)
    reason = (
        "it holds no sound above {:.1f} kHz, where the others reach {:.1f}; "
        "record it again at a higher sample rate, and not over a call or a Bluetooth headset"
    )
    return [item for item in surveyed if item.sound.bandwidth_hz >= lowest], [
        Problem(item.take.id, reason.format(hertz / 1000, usual_hz / 1000), "narrow_band")
        for item in surveyed
        if (hertz := item.sound.bandwidth_hz) < lowest
    ]


def polarities(surveyed: Sequence[Surveyed], settings: AnalysisSettings) -> list[int]:
    if settings.polarity or not surveyed:
        return [settings.polarity or 1] * len(surveyed)
    skews, shapes = zip(*((item.skew, item.shape) for item in surveyed), strict=True)
    return find_polarities(np.array(skews), np.array(shapes)).tolist()


def _on_grid(hertz: float) -> float:
    """Added recordings move a limit a little, which would have all the others analysed again."""
    return float(round(50 * 2 ** (round(np.log2(hertz / 50) * RANGE_STEPS) / RANGE_STEPS)))


def _measure(
    sample: Sequence[tuple[Take, int]], settings: AnalysisSettings, each: StarMap
) -> Speaker:
    """From takes and their polarities."""
    read = each(read_levelled, [(take.path, ANALYSIS_RATE, settings.clean) for take, _ in sample])
    starts = [
        samples[: SAMPLE_SECONDS * ANALYSIS_RATE] * polarity
        for samples, (_, polarity) in zip(read, sample, strict=True)
        if not isinstance(samples, Problem)
    ]
    floor, ceiling = map(_on_grid, find_f0_range(starts, ANALYSIS_RATE, each))
    floor, ceiling = settings.f0_floor or floor, settings.f0_ceiling or ceiling
    if floor >= ceiling:
        raise SettingsError(
            f"analysis.f0_floor ({floor:g} Hz) must lie below analysis.f0_ceiling ({ceiling:g} Hz)"
        )
    phase = None
    if settings.marker == "residual":
        phase = find_mark_phase(starts, ANALYSIS_RATE, floor=floor, ceiling=ceiling, each=each)
    return Speaker(floor, ceiling, 1, phase and round(phase * PHASE_STEPS) / PHASE_STEPS)


def find_speaker(
    surveyed: Sequence[Surveyed], settings: AnalysisSettings, cache: StageCache
) -> Speaker:
    signs = polarities(surveyed, settings)
    pairs = zip((item.take for item in surveyed), signs, strict=True)
    sample = sorted(pairs, key=lambda pair: pair[0].digest)[:SAMPLE_TAKES]
    content = [(take.digest, sign) for take, sign in sample]
    path = cache.path("speaker", ".json", SPEAKER_VERSION, content, settings)
    if not path.exists():
        measured = _measure(sample, settings, cache.starmap)
        with replacing(path) as draft:
            draft.write_text(json.dumps(asdict(measured)), "utf-8", newline="\n")
    return replace(
        Speaker(**json.loads(path.read_text("utf-8"))), polarity=-1 if sum(signs) < 0 else 1
    )
