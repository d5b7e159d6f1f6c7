"""The level, clipping and noise of one recording."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import read_audio, remove_rumble, speech_level
from hybrid_tts.dsp.conditioning import SILENT_LEVEL
from hybrid_tts.errors import AudioError

CLIPPED_SHARE = 0.001  # of the samples; a recording with more is reported
NOISY_DB = 25.0
_MAX_SNR_DB = 90.0
_BLOCK_SECONDS = 0.02


@dataclass(frozen=True)
class Sound:
    level_db: float  # of the speech, from full scale
    snr_db: float  # the speech above the quietest twentieth of the recording
    clipped: float  # share of the samples


def clipped_share(channels: np.ndarray) -> float:
    """The share of (N, C) samples in flat tops, in the worst channel, at whatever level."""
    margin = 1e-4 * np.ptp(channels, axis=0)
    extreme = (channels > channels.max(axis=0) - margin) | (
        channels < channels.min(axis=0) + margin
    )
    return float((extreme[1:] & extreme[:-1]).sum(axis=0).max() / len(channels))


def measure_sound(name: str, path: Path) -> Sound | Problem:
    try:
        samples, rate = read_audio(path)
    except AudioError as error:
        return Problem(name, str(error), "unreadable")
    samples = remove_rumble(samples, rate)
    level = speech_level(samples, rate)
    if level < SILENT_LEVEL:
        return Problem(name, "the audio is silent", "silent")
    block = min(len(samples), round(_BLOCK_SECONDS * rate))
    blocks = samples[: len(samples) // block * block].reshape(-1, block).std(axis=1)
    floor = level * 10 ** (-_MAX_SNR_DB / 20)
    heard = blocks[blocks > floor]  # an editor's digital silence says nothing of the room
    noise = float(np.percentile(heard, 5)) if len(heard) else floor
    channels = soundfile.read(path, dtype="float32", always_2d=True)[0]
    return Sound(
        level_db=round(float(20 * np.log10(level)), 1),
        snr_db=round(float(20 * np.log10(level / noise)), 1),
        clipped=round(clipped_share(channels), 5),
    )
