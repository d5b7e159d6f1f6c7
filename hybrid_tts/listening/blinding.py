"""Audio that tells systems apart only by how they sound."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybrid_tts.audio.files import read_audio, speech_level, to_int16
from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.errors import AudioError

LEVEL = 10 ** (-26 / 20)  # of the active speech
_PEAK = 0.98
_ONSET = 0.1  # times the speech level
_LEAD_SECONDS = 0.25  # kept before the onset, for weak first consonants


def _levelled(path: Path, rate: int) -> np.ndarray:
    samples = read_audio(path, rate)[0]
    if not (level := speech_level(samples, rate)):
        raise AudioError(f"{path} is silent; replace it, or leave its sentence out")
    return samples * (LEVEL / level)


def _with_even_lead(samples: np.ndarray, rate: int) -> np.ndarray:
    onset, lead = int(np.argmax(np.abs(samples) > _ONSET * LEVEL)), round(_LEAD_SECONDS * rate)
    return np.pad(samples[max(onset - lead, 0) :], (max(lead - onset, 0), 0))


def matched(paths: Sequence[Path], rate: int, *, keep_times: bool) -> list[np.ndarray]:
    """One sentence's files, as (samples,) arrays of one rate in Hz, level, lead and length."""
    clips = [_levelled(path, rate) for path in paths]
    if not keep_times:
        clips = [_with_even_lead(clip, rate) for clip in clips]
    gain = min(1.0, _PEAK / max(float(np.abs(clip).max()) for clip in clips))
    length = max(map(len, clips))
    return [np.pad(gain * clip, (0, length - len(clip))) for clip in clips]


def disguised_wav(path: Path, token: str) -> bytes:
    """A bare WAV, dithered by `token`, so that no checksum pairs the two references."""
    samples, rate = read_audio(path)
    dither = np.random.default_rng(list(token.encode())).integers(-1, 2, len(samples))
    return wav_bytes((to_int16(samples) + dither).clip(-32768, 32767).astype(np.int16), rate)
