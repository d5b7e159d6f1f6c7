"""Mono audio encoded piece by piece, so that its length costs no memory."""

import logging
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from numbers import Integral
from pathlib import Path
from typing import IO

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from hybrid_tts.errors import OutputError, SettingsError
from hybrid_tts.system.files import replacing

log = logging.getLogger(__name__)

INT16_SCALE = 32768.0
FORMATS = ("wav", "flac", "ogg", "mp3")
MIN_RATE, MAX_RATE = 1000, 384_000
_MAX_OGG_RATE = 192_000
_SUBTYPES = {"flac": "PCM_16", "ogg": "VORBIS", "mp3": "MPEG_LAYER_III"}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_BLOCK = 1 << 15  # the Vorbis encoder overflows the stack when given minutes of audio at once
_UNKNOWN_SIZE = 0xFFFFFFFF  # readers take this to mean "until the stream ends"
_WAV_HEADER_BYTES = 44
_MAX_WAV_BYTES = _UNKNOWN_SIZE - _WAV_HEADER_BYTES


def to_int16(samples: np.ndarray) -> NDArray[np.int16]:
    """Round to 16 bits, clipping at full scale. Samples that are int16 already pass through."""
    if samples.dtype == np.int16:
        return samples
    return np.clip(np.rint(samples * INT16_SCALE), -INT16_SCALE, INT16_SCALE - 1).astype(np.int16)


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


def _wav_header(rate: int, size: int | None) -> bytes:
    """For `size` bytes of samples. Past 4 GB it is RF64's, which is longer."""
    layout = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, rate, 2 * rate, 2, 16) + b"data"
    unknown = struct.pack("<I", _UNKNOWN_SIZE)
    if size is None:
        return b"RIFF" + unknown + b"WAVE" + layout + unknown
    if size <= _MAX_WAV_BYTES:
        return b"RIFF" + struct.pack("<I", size + 36) + b"WAVE" + layout + struct.pack("<I", size)
    sizes = b"ds64" + struct.pack("<IQQQI", 28, size + 72, size, size // 2, 0)
    return b"RF64" + unknown + b"WAVE" + sizes + layout + unknown


class _Wav:
    """Unlike libsndfile, this writes to pipes, and can turn to RF64 once the length is known."""

    def __init__(self, sink: IO[bytes], rate: int) -> None:
        self._sink, self._rate, self._size = sink, rate, 0
        self._is_revisable = sink.seekable() and sink.readable() and sink.tell() == 0
        self._header = _wav_header(rate, None)  # held back, so that refused text writes nothing

    def write(self, pcm: NDArray[np.int16]) -> None:
        self._sink.write(self._header + pcm.astype("<i2").tobytes())
        self._sink.flush()
        self._header = b""
        self._size += pcm.nbytes

    def close(self) -> None:
        self.write(np.zeros(0, np.int16))
        if not self._is_revisable:
            return
        sink, header = self._sink, _wav_header(self._rate, self._size)
        if len(header) > _WAV_HEADER_BYTES:
            log.warning("The audio passes WAV's 4 GB, so it is RF64; more programs read FLAC.")
            for start in reversed(range(0, self._size, _BLOCK)):
                sink.seek(_WAV_HEADER_BYTES + start)
                block = sink.read(min(_BLOCK, self._size - start))
                sink.seek(len(header) + start)
                sink.write(block)
        sink.seek(0)
        sink.write(header)
        sink.seek(len(header) + self._size)


def _possible_rate(format: str, rate: int) -> int:
    if format == "mp3":
        return next((option for option in _MP3_RATES if option >= rate), _MP3_RATES[-1])
    if format == "flac" and rate > 0xFFFF:  # its frames state a higher rate in tens of Hz
        return rate + -rate % 10
    return min(rate, _MAX_OGG_RATE) if format == "ogg" else rate


class AudioWriter:
    """Takes samples at `rate` Hz, and writes `format` at `sample_rate`. Use it in a `with` block.

    A sink is left open. WAV takes any, and states its length in one that can seek and be read;
    the other formats need one that can seek.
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
            self._resampler = soxr.ResampleStream(rate, self.sample_rate, 1, dtype="float32")
        self._opened = ExitStack()
        if format == "wav":
            file = self._opened.enter_context(sink.open("w+b")) if isinstance(sink, Path) else sink
            self._encoder = _Wav(file, self.sample_rate)
        else:
            self._encoder = self._opened.enter_context(
                soundfile.SoundFile(
                    sink, "w", self.sample_rate, 1, _SUBTYPES[format], format=format.upper()
                )
            )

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
            self._encoder.write(to_int16(samples[start : start + _BLOCK]))

    def __enter__(self) -> "AudioWriter":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        with self._opened:
            if error_type is None:
                if self._resampler:
                    self._encode(self._resampler.resample_chunk(np.zeros(0, np.float32), last=True))
                self._encoder.close()


@contextmanager
def audio_file(path: Path, rate: int, sample_rate: int | None = None) -> Iterator[AudioWriter]:
    """A writer in the format of the extension. The file appears, whole, when the block ends."""
    format = audio_format(path)
    with replacing(path) as draft:
        try:
            with AudioWriter(draft, format, rate, sample_rate) as writer:
                yield writer
        except soundfile.SoundFileError as error:
            cause = str(getattr(error, "error_string", error)).rstrip(".")
            raise OutputError(
                f"cannot write {path}: {cause}; choose a writable place with room, and a usual rate"
            ) from error
