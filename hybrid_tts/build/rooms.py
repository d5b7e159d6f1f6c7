"""The cleaning stage: which takes a room has spoilt, and copies of them with less of it.

This harms good recordings, and one take's measures depend on its words. So groups are judged.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from hybrid_tts.analysis import echo
from hybrid_tts.analysis.conditioning import MAX_PEAK, condition
from hybrid_tts.analysis.deep_filter import deep_filter, require_model
from hybrid_tts.audio.files import read_audio, speech_level, write_audio
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.survey import Surveyed, survey_takes
from hybrid_tts.build.takes import Take
from hybrid_tts.errors import AudioError
from hybrid_tts.settings.build import AnalysisSettings

CLEANING_VERSION = 3  # raise it when this stage would give other results
DRY_DECAY_DB = 20.5  # good home recordings have a median of 23 or more, and a living room's 14
QUIET_FLOOR_DB = 28.0  # good ones have 36 or more, and fainter noise is left to the Wiener filter
_SPREAD_DB = 3.0  # how far one take's measure strays from its room's
_MIN_GROUP, _MIN_SHARE = 4, 0.04  # of the takes; fewer may only lack pauses and stops
_MAX_AVERAGED = 100  # takes for one room's response; more add little
_LEFT_IN = 0.03  # of what the network takes out, which includes some weak consonants
_MIN_KEPT = 0.3  # of the speech level


def _falls_short(measures: Sequence[float], wanted_db: float) -> np.ndarray:
    """Which takes (R,) are in a group that is surely under `wanted_db`.

    That is those under a gap in the measures, which the low tail of a good corpus does not leave;
    or else the whole corpus, by its median.
    """
    values = np.asarray(measures, float)
    if not len(values):
        return np.zeros(0, bool)
    starts, ordered = wanted_db - np.arange(0, 20, 0.5), np.sort(values)
    under = ordered.searchsorted(starts)
    within = ordered.searchsorted(starts + _SPREAD_DB) - under
    gaps = np.flatnonzero(under - 2 * within >= max(_MIN_GROUP, _MIN_SHARE * len(values)))
    if len(gaps):
        return values < starts[gaps[within[gaps].argmin()]] + _SPREAD_DB / 2
    is_short = np.median(values) + _SPREAD_DB / len(values) ** 0.5 < wanted_db
    return is_short & (values < wanted_db + _SPREAD_DB)


def spoilt(decays_db: Sequence[float], floors_db: Sequence[float]) -> np.ndarray:
    """Which takes (R,) have enough echo or steady noise to gain by being cleaned."""
    return _falls_short(decays_db, DRY_DECAY_DB) | _falls_short(floors_db, QUIET_FLOOR_DB)


def to_clean(surveyed: Sequence[Surveyed], settings: AnalysisSettings) -> list[Take]:
    found = spoilt([item.sound.decay_db for item in surveyed], [item.floor_db for item in surveyed])
    return [item.take for item in compress(surveyed, found)] if settings.clean else []


def _read(path: Path, rate: int) -> np.ndarray | Problem:
    try:
        return condition(read_audio(path, rate)[0], rate)
    except AudioError as error:
        return Problem("", str(error), "unreadable")


def _measure_echo(path: Path, rate: int) -> dict[str, np.ndarray] | Problem:
    if isinstance(samples := _read(path, rate), Problem):
        return samples
    cepstrum = echo.long_cepstrum(samples, rate)
    return {"cepstrum": cepstrum, "signature": echo.signature(cepstrum, rate)}


def _stacked(paths: Sequence[Path], name: str) -> np.ndarray:
    rows = []
    for path in paths:
        with np.load(path) as stored:
            rows.append(stored[name])
    return np.array(rows)


def _cleaned(path: Path, rate: int, response: np.ndarray) -> np.ndarray | Problem:
    """Sample for sample, so that a unit's time in it is its time in the original."""
    if isinstance(samples := _read(path, rate), Problem):
        return samples
    drier = condition(echo.remove_echo(samples, response), rate)
    speech = (1 - _LEFT_IN) * deep_filter(drier, rate) + _LEFT_IN * drier
    if speech_level(speech, rate) < _MIN_KEPT * speech_level(drier, rate):
        speech = drier  # the network took an unusual voice for noise
    return speech * (MAX_PEAK / max(np.abs(speech).max(), 1e-6))


def _cleaned_copies(takes: Sequence[Take], rate: int, cache: StageCache) -> list[Take]:
    """A take that can no longer be read has no copy. The analysis reports it."""
    paths = [cache.path("echo", ".npz", CLEANING_VERSION, take.digest, rate) for take in takes]
    of_path = dict(zip(paths, takes, strict=True))
    measuring = {path: (take.path, rate) for path, take in of_path.items()}
    failed = cache.fill(_measure_echo, measuring, "measuring the echo")
    read, copy_of, calls = [path for path in of_path if path not in failed], {}, {}
    for place in echo.same_places(_stacked(read, "signature")):
        averaged = [read[index] for index in place[:_MAX_AVERAGED]]
        response = echo.inverse_response(_stacked(averaged, "cepstrum"), rate)
        for path in (read[index] for index in place):
            copy_of[path] = cache.path("cleaned", ".flac", path.name, [p.name for p in averaged])
            calls[copy_of[path]] = (of_path[path].path, rate, response)
    failed = cache.fill(
        _cleaned, calls, "reducing echo and noise", lambda to, audio: write_audio(to, audio, rate)
    )
    return [
        replace(take, path=copy, digest=copy.stem, is_cleaned=True)
        for path, take in zip(paths, takes, strict=True)
        if (copy := copy_of.get(path)) and copy not in failed
    ]


def clean_rooms(
    surveyed: Sequence[Surveyed], rate: int, settings: AnalysisSettings, cache: StageCache
) -> list[Surveyed]:
    """With a cleaned copy in place of each take that needs one. Its `sound` stays as it was."""
    if not (takes := to_clean(surveyed, settings)):
        return list(surveyed)
    require_model()
    # Echo hides which way up a recording is, so that is measured again.
    copies = {
        item.take.id: item for item in survey_takes(_cleaned_copies(takes, rate, cache), cache)[0]
    }
    return [replace(copies.get(item.take.id, item), sound=item.sound) for item in surveyed]
