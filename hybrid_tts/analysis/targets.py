"""Targets taken from speech, for copy synthesis."""

from os import PathLike
from pathlib import Path

import numpy as np

from hybrid_tts.analysis.conditioning import condition
from hybrid_tts.analysis.epochs import find_marks
from hybrid_tts.analysis.f0 import find_f0_range
from hybrid_tts.analysis.polarity import find_polarity
from hybrid_tts.audio.files import audio_info, read_audio, resample, to_mono
from hybrid_tts.audio.writer import check_sample_rate
from hybrid_tts.errors import AudioError
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.streams import compact_streams

MAX_COPY_SECONDS = 600
_MAX_CHANNELS = 8

Audio = str | PathLike[str] | np.ndarray


def _check_length(name: object, seconds: float) -> None:
    if seconds > MAX_COPY_SECONDS:
        raise AudioError(
            f"{name} lasts {seconds:.0f} s, past the limit of {MAX_COPY_SECONDS} s; cut it up"
        )


def _samples(audio: Audio, given_rate: int | None, rate: int) -> np.ndarray:
    """Float32 (S,) at `rate` Hz, from a file, or from an array (N,) or (N, C) at `given_rate`."""
    if isinstance(audio, str | PathLike):
        if given_rate is not None:
            raise AudioError("a file states its own sample rate; drop sample_rate")
        _check_length(audio, audio_info(Path(audio))[0])
        return read_audio(Path(audio), rate)[0]
    if given_rate is None:
        raise AudioError("an array does not state its sample rate; give sample_rate, in Hz")
    check_sample_rate(given_rate)
    array = np.asarray(audio)
    is_shaped = array.ndim == 1 or (array.ndim == 2 and array.shape[1] <= _MAX_CHANNELS)
    if array.dtype.kind not in "fi" or not is_shaped or not array.size:
        raise AudioError(
            "audio must be floats or signed integers, of shape (samples,) or (samples, channels), "
            f"not {array.dtype} of shape {array.shape}"
        )
    _check_length("the audio", len(array) / given_rate)
    scale = np.iinfo(array.dtype).max + 1.0 if array.dtype.kind == "i" else 1.0
    channels = (array.reshape(len(array), -1) / scale).astype(np.float32)
    if not len(samples := resample(to_mono(channels, "the array"), given_rate, rate)):
        raise AudioError("the array is shorter than one of the voice's samples; give more audio")
    return samples


def natural_targets(inventory: Inventory, audio: Audio, sample_rate: int | None = None) -> Targets:
    """The streams of some speech, prepared as the voice's own recordings were."""
    rate = inventory.sample_rate
    samples = _samples(audio, sample_rate, rate)
    samples = condition(samples, rate)
    samples *= find_polarity(samples, rate)
    floor, ceiling = find_f0_range([samples], rate)
    phase = inventory.manifest.speaker.mark_phase
    marks = find_marks(samples, rate, floor=floor, ceiling=ceiling, phase=phase)
    streams = compact_streams(samples, marks, rate)
    return Targets(marks.positions / rate, streams, True, samples=samples)
