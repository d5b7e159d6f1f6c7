"""Reading and writing mono audio. Float samples lie between -1 and 1."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.audio.decoders import open_decoder
from hybrid_tts.audio.writer import INT16_SCALE as INT16_SCALE
from hybrid_tts.audio.writer import audio_file
from hybrid_tts.audio.writer import to_int16 as to_int16
from hybrid_tts.errors import AudioError

_INVERTED = -0.3  # the correlation of two channels
_LEVEL_BLOCK_SECONDS = 0.02
_ACTIVE_MARGIN_DB = 16.0


def to_mono(channels: np.ndarray, path: Path | str) -> NDArray[np.float32]:
    """(N,) from (N, C). A channel that is wired the other way up is turned over, not cancelled."""
    if not np.isfinite(channels).all():
        raise AudioError(f"{path} holds samples that are not finite numbers; export it again")
    count = channels.shape[1]
    if count == 1 or len(channels) < 2:
        return channels[:, 0]
    covariance = np.cov(channels.T)
    spread = np.sqrt(covariance.diagonal())
    main = np.argmax(spread >= spread.max() / 2)  # the first channel that is not faint
    signs = np.where(covariance[main] < _INVERTED * spread[main] * spread, -1, 1)
    return channels @ (signs / count).astype(np.float32)


def read_channels(path: Path | str) -> tuple[NDArray[np.float32], int]:
    """A file's samples (N, C) as they are, and their rate in Hz."""
    with open_decoder(Path(path)) as decoder:
        return decoder.read(-1), decoder.rate


def read_audio(path: Path | str, sample_rate: int | None = None) -> tuple[NDArray[np.float32], int]:
    """A file's samples, mixed to mono and resampled if a rate is given, and their rate in Hz."""
    channels, rate = read_channels(path)
    wanted = rate if sample_rate is None else sample_rate
    samples = resample(to_mono(channels, path), rate, wanted)
    if len(samples) == 0:
        raise AudioError(f"{path} holds no audio; record it again or remove it")
    return samples, wanted


def audio_info(path: Path | str) -> tuple[float, int]:
    """A file's length in seconds and its rate in Hz, without decoding it all."""
    with open_decoder(Path(path)) as decoder:
        return decoder.frames / decoder.rate, decoder.rate


def resample(samples: np.ndarray, from_rate: int, to_rate: int) -> NDArray[np.float32]:
    """The same sound at another rate, with no delay."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if from_rate == to_rate:
        return samples
    import soxr

    return soxr.resample(samples, from_rate, to_rate)


def write_audio(
    path: Path | str, samples: np.ndarray, rate: int, sample_rate: int | None = None
) -> None:
    """Write mono audio of `rate` Hz in the extension's format, resampled to any `sample_rate`.

    MP3 has only some rates; any other is raised to the next one that it has.
    """
    with audio_file(Path(path), rate, sample_rate) as writer:
        writer.write(samples)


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
