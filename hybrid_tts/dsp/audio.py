"""Reading, writing and conditioning mono audio. Float samples lie between -1 and 1."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from hybrid_tts.dsp.audio_writer import INT16_SCALE as INT16_SCALE
from hybrid_tts.dsp.audio_writer import audio_file
from hybrid_tts.dsp.audio_writer import to_int16 as to_int16
from hybrid_tts.errors import AudioError

_RUMBLE_HZ = 40.0
_LEVEL_BLOCK_SECONDS = 0.02
_ACTIVE_MARGIN_DB = 16.0


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        if not path.is_file():
            raise AudioError(f"there is no audio file at {path}; check the path")
        with soundfile.SoundFile(path) as file:
            if file.frames == 0:
                raise AudioError(f"{path} holds no audio; record it again or remove it")
            yield file
    # A damaged header can claim an impossible length, and a .raw file has none.
    except (soundfile.SoundFileError, OSError, TypeError, ValueError, MemoryError) as error:
        cause = str(getattr(error, "error_string", error)).rstrip(".")
        raise AudioError(
            f"cannot read {path} as audio ({cause}); convert it to WAV or FLAC"
        ) from error


def read_audio(path: Path | str, sample_rate: int | None = None) -> tuple[NDArray[np.float32], int]:
    """A file's samples, mixed to mono and resampled if a rate is given, and their rate in Hz."""
    with _opened(Path(path)) as file:
        channels, rate = file.read(dtype="float32", always_2d=True), file.samplerate
    if not np.isfinite(channels).all():
        raise AudioError(f"{path} holds samples that are not finite numbers; export it again")
    wanted = rate if sample_rate is None else sample_rate
    samples = resample(channels.mean(axis=1), rate, wanted)
    if len(samples) == 0:
        raise AudioError(f"{path} holds no audio; record it again or remove it")
    return samples, wanted


def audio_info(path: Path | str) -> tuple[float, int]:
    """A file's length in seconds and its rate in Hz, from the header alone."""
    with _opened(Path(path)) as file:
        return file.frames / file.samplerate, file.samplerate


def resample(samples: np.ndarray, from_rate: int, to_rate: int) -> NDArray[np.float32]:
    """The same sound at another rate, with no delay."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    return samples if from_rate == to_rate else soxr.resample(samples, from_rate, to_rate)


def write_audio(
    path: Path | str, samples: np.ndarray, rate: int, sample_rate: int | None = None
) -> None:
    """Write mono audio of `rate` Hz in the extension's format, resampled to any `sample_rate`.

    MP3 has only some rates; any other is raised to the next one that it has.
    """
    with audio_file(Path(path), rate, sample_rate) as writer:
        writer.write(samples)


def remove_rumble(samples: np.ndarray, rate: int) -> NDArray[np.float32]:
    """Remove DC and what lies below about 40 Hz, keeping the phase and so the pulse shapes."""
    from scipy import signal

    if len(samples) == 0:
        return np.zeros(0, np.float32)
    sections = signal.butter(4, _RUMBLE_HZ, "highpass", fs=rate, output="sos")
    padding = min(len(samples) - 1, round(2 * rate / _RUMBLE_HZ))
    filtered = signal.sosfiltfilt(sections, samples, padtype="even", padlen=padding)
    return filtered.astype(np.float32)


def speech_level(samples: np.ndarray, rate: int) -> float:
    """The RMS of the active part, in the samples' own scale; 0 for digital silence.

    The active part is the largest set of loudest 20 ms blocks that all lie within 16 dB of their
    joint level, so the length of the pauses does not count.
    """
    if not np.any(samples):
        return 0.0
    block = min(len(samples), round(_LEVEL_BLOCK_SECONDS * rate))
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    power = np.sort(blocks.var(axis=1, dtype=np.float64))[::-1]
    joint = np.cumsum(power) / np.arange(1, len(power) + 1)
    active = np.flatnonzero(power >= joint * 10 ** (-_ACTIVE_MARGIN_DB / 10))
    return float(np.sqrt(joint[active[-1]]))
