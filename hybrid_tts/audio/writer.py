"""Mono audio encoded piece by piece, so that its length costs no memory."""

import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from numbers import Integral
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.audio.encoders import open_encoder
from hybrid_tts.errors import OutputError, SettingsError
from hybrid_tts.system.files import replacing

log = logging.getLogger(__name__)

INT16_SCALE = 32768.0
FORMATS = ("wav", "flac", "ogg", "mp3")  # those that a user's file may have
MIN_RATE, MAX_RATE = 1000, 384_000
_MAX_OGG_RATE = 192_000
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_BLOCK = 1 << 15  # the Vorbis encoder overflows the stack when given minutes of audio at once


def to_int16(samples: np.ndarray) -> NDArray[np.int16]:
    """Round to 16 bits, clipping at full scale. Samples that are int16 already pass through."""
    if samples.dtype == np.int16:
        return samples
    return np.clip(np.rint(samples * INT16_SCALE), -INT16_SCALE, INT16_SCALE - 1).astype(np.int16)


def pcm_bytes(samples: np.ndarray) -> bytes:
    return to_int16(samples).astype("<i2").tobytes()


def check_sample_rate(rate: int) -> None:
    if not (isinstance(rate, Integral) and MIN_RATE <= rate <= MAX_RATE):
        raise SettingsError(
            f"the sample rate must be a whole number between {MIN_RATE} and {MAX_RATE} Hz, "
            f"not {rate!r:.40}"
        )


def audio_format(path: Path) -> str:
    """The one of FORMATS that a file's extension names."""
    name = path.suffix.lower()[1:]
    if name not in FORMATS:
        raise OutputError(
            f"cannot tell the audio format of {path}; end the name with .{', .'.join(FORMATS)}"
        )
    return name


def usual_rate(rate: int) -> int:
    """The next rate up that MP3 and AAC both have, or else the highest."""
    return next((option for option in _MP3_RATES if option >= rate), _MP3_RATES[-1])


def _possible_rate(format: str, rate: int) -> int:
    if format == "mp3":
        return usual_rate(rate)
    if format == "flac" and rate > 0xFFFF:  # its frames state a higher rate in tens of Hz
        return rate + -rate % 10
    return min(rate, _MAX_OGG_RATE) if format == "ogg" else rate


class AudioWriter:
    """Takes samples at `rate` Hz, and writes `format` at `sample_rate`. Use it in a `with` block.

    The formats are FORMATS, opus and pcm. A sink is left open. One that cannot seek takes wav and
    pcm, and with PyAV mp3, opus and aac; the audio then states no length.
    """

    def __init__(
        self, sink: Path | IO[bytes], format: str, rate: int, sample_rate: int | None = None
    ) -> None:
        if sample_rate is not None:
            check_sample_rate(sample_rate)
        self.sample_rate = _possible_rate(format, int(sample_rate or rate))
        if sample_rate not in (None, self.sample_rate):
            log.warning("%s has no %d Hz, so it is %d Hz.", format, sample_rate, self.sample_rate)
        self._resampler = None
        if self.sample_rate != rate:
            import soxr

            self._resampler = soxr.ResampleStream(rate, self.sample_rate, 1, dtype="float32")
        self._opened = ExitStack()
        self._write = self._opened.enter_context(open_encoder(sink, format, self.sample_rate))

    def write(self, samples: np.ndarray) -> None:
        """Add (n,) samples: int16, or floats between -1 and 1."""
        for start in range(0, len(samples), _BLOCK):
            block = samples[start : start + _BLOCK]
            if self._resampler:
                block = block / INT16_SCALE if block.dtype == np.int16 else block
                block = self._resampler.resample_chunk(np.ascontiguousarray(block, np.float32))
            self._encode(block)

    def _encode(self, samples: np.ndarray) -> None:
        for start in range(0, len(samples), _BLOCK):
            self._write(to_int16(samples[start : start + _BLOCK]))

    def __enter__(self) -> "AudioWriter":
        return self

    def __exit__(self, error_type: Any, error: Any, traceback: Any) -> None:
        if error_type is not None:
            self._opened.__exit__(error_type, error, traceback)
            return
        with self._opened:
            if self._resampler:
                self._encode(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))


@contextmanager
def audio_file(
    path: Path, rate: int, sample_rate: int | None = None, *, format: str | None = None
) -> Iterator[AudioWriter]:
    """A writer, by default in the extension's format. The file appears when the block ends."""
    format = format or audio_format(path)
    with replacing(path) as draft, AudioWriter(draft, format, rate, sample_rate) as writer:
        yield writer


def wav_bytes(samples: np.ndarray, rate: int) -> bytes:
    """A WAV file that states its length."""
    with AudioWriter(file := io.BytesIO(), "wav", rate) as writer:
        writer.write(samples)
    return file.getvalue()


class _Buffer(io.BytesIO):
    can_seek = False

    def seekable(self) -> bool:
        return self.can_seek

    def take(self) -> bytes:
        written = self.getvalue()
        self.truncate(self.seek(0))
        return written

    def close(self) -> None:
        """Stay open: an abandoned encoder may be collected after this, and still writes."""


def encode_stream(
    blocks: Iterable[np.ndarray], format: str, rate: int, sample_rate: int
) -> Iterator[bytes]:
    """The bytes that are ready after each block, which may be none, and then the rest."""
    buffer = _Buffer()
    # libsndfile cannot read FLAC whose header lacks the length, so FLAC comes whole, at the end.
    buffer.can_seek = format == "flac"
    with AudioWriter(buffer, format, rate, sample_rate) as writer:
        for block in blocks:
            writer.write(block)
            yield b"" if buffer.can_seek else buffer.take()
    yield buffer.take()
