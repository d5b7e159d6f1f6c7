"""The survey stage: what each recording is like as it was made, before anything is changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from hybrid_tts.analysis import room
from hybrid_tts.analysis.conditioning import SILENT_LEVEL, SPEECH_LEVEL
from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.analysis.polarity import pulse_skew, wave_shape
from hybrid_tts.audio.files import read_channels, resample, speech_level, to_mono
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take
from hybrid_tts.errors import AudioError

SURVEY_VERSION = 3
MAX_SURVEY_RATE = 24000


@dataclass(frozen=True)
class Sound:
    level_db: float  # of the speech, from full scale
    snr_db: float  # the speech above the quietest twentieth of the recording
    clipped: float  # share of the samples
    hum_db: float  # the speech above the hum
    decay_db: float  # within 80 ms; less means more echo
    bandwidth_hz: float
    edge_db: float  # the speech above the louder end of the recording
    brightness_db: float


@dataclass(frozen=True)
class Surveyed:
    take: Take
    sound: Sound
    skew: float
    shape: np.ndarray
    floor_db: float  # the speech above steady noise


def measure_recording(path: Path) -> dict[str, np.ndarray] | Problem:
    """The fields of a Sound, with the recording's `skew`, `shape` and `floor_db`."""
    try:
        channels, own_rate = read_channels(path)
        rate = min(own_rate, MAX_SURVEY_RATE)
        samples = remove_rumble(resample(to_mono(channels, path), own_rate, rate), rate)
    except AudioError as error:
        return Problem("", str(error), "unreadable")
    if (level := speech_level(samples, rate)) < SILENT_LEVEL:
        return Problem("", "the audio is silent", "silent")
    samples *= SPEECH_LEVEL / level
    sound = Sound(
        level_db=round(20 * np.log10(level), 1),
        snr_db=round(room.speech_to_noise(samples, rate), 1),
        clipped=round(room.clipped_share(channels), 5),
        hum_db=round(room.speech_to_hum(samples, rate), 1),
        decay_db=round(room.sharpest_decay(samples, rate), 1),
        bandwidth_hz=round(room.bandwidth(samples, rate)),
        edge_db=round(room.edge_margin(samples, rate), 1),
        brightness_db=round(room.brightness(samples, rate), 1),
    )
    measures = {
        "skew": pulse_skew(samples, rate),
        "shape": wave_shape(samples, rate),
        "floor_db": round(room.speech_to_floor(samples, rate), 1),
    }
    return {name: np.asarray(value) for name, value in (vars(sound) | measures).items()}


def sound_of(measures: Mapping[str, np.ndarray]) -> Sound:
    return Sound(*(measures[field.name].item() for field in fields(Sound)))


def survey_takes(takes: Sequence[Take], cache: StageCache) -> tuple[list[Surveyed], list[Problem]]:
    paths = [cache.path("survey", ".npz", SURVEY_VERSION, take.digest) for take in takes]
    calls = {path: (take.path,) for path, take in zip(paths, takes, strict=True)}
    failed = cache.fill(measure_recording, calls, "measuring the recordings")
    surveyed, problems = [], []
    for path, take in zip(paths, takes, strict=True):
        if path in failed:
            problems.append(replace(failed[path], id=take.id))
            continue
        with np.load(path) as stored:
            skew, floor = float(stored["skew"]), float(stored["floor_db"])
            surveyed.append(Surveyed(take, sound_of(stored), skew, stored["shape"], floor))
    return surveyed, problems


def usual_sound(sounds: Sequence[Sound]) -> Sound:
    """The median of each measure."""
    medians = np.median([list(vars(sound).values()) for sound in sounds], axis=0)
    return Sound(*medians.round(5).tolist())
