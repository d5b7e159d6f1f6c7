"""Mono audio encoded piece by piece, so that its length costs no memory."""

import io
import logging
import os
import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from numbers import Integral
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.errors import OutputError, SettingsError
from hybrid_tts.speak.magphase import INT16_SCALE
from hybrid_tts.system.files import replacing
from hybrid_tts.system.streams import is_seekable

FORMATS = ("wav", "flac", "ogg", "mp3")  # those that a user's file may have
MIN_RATE, MAX_RATE = 1000, 384_000
_MAX_OGG_RATE = 192_000
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_BLOCK = 1 << 15  # the Vorbis encoder overflows the stack when given minutes of audio at once
_COPY_BYTES = 1 << 15
_DISK_BLOCK_BYTES = 4096
_UNKNOWN_SIZE = 0xFFFFFFFF  # readers take this to mean "until the stream ends"
_WAV_HEADER_BYTES = 44
_MAX_WAV_BYTES = _UNKNOWN_SIZE - _WAV_HEADER_BYTES
_FILE_CODECS: dict[str, dict[str, Any]] = {
    "flac": {"format": "FLAC", "subtype": "PCM_16"},
    "ogg": {"format": "OGG", "subtype": "VORBIS"},
    "mp3": {"format": "MP3", "subtype": "MPEG_LAYER_III"},
    "opus": {"format": "OGG", "subtype": "OPUS", "compression_level": 0.785},  # about 60 kbit/s
}
# FFmpeg's container, its options, the codec, and its options.
_STREAM_CODECS: dict[str, tuple[str, dict[str, str], str, dict[str, str]]] = {
    # No header states the length, so players work it out from the constant bit rate.
    "mp3": ("mp3", {"id3v2_version": "0", "write_xing": "0"}, "libmp3lame", {"b": "64k"}),
    # A page is sent only when it is full, which by default takes a second.
    "opus": ("ogg", {"page_duration": "200000"}, "libopus", {"b": "56k"}),
    # The default coder takes three times as long.
    "aac": ("adts", {}, "aac", {"b": "64k", "aac_coder": "fast"}),
}

Write = Callable[[NDArray[np.int16]], None]

log = logging.getLogger(__name__)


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


def _finish_wav(sink: IO[bytes], rate: int) -> None:
    size = sink.tell() - _WAV_HEADER_BYTES
    header = _wav_header(rate, size)
    if len(header) > _WAV_HEADER_BYTES:
        log.warning("The audio passes WAV's 4 GB, so it is RF64; more programs read FLAC.")
        for start in reversed(range(0, size, _COPY_BYTES)):
            sink.seek(_WAV_HEADER_BYTES + start)
            block = sink.read(min(_COPY_BYTES, size - start))
            sink.seek(len(header) + start)
            sink.write(block)
    sink.seek(0)
    sink.write(header)
    sink.seek(len(header) + size)


@contextmanager
def _uncompressed(sink: Path | IO[bytes], format: str, rate: int) -> Iterator[Write]:
    """Unlike libsndfile, this writes to pipes, and can turn to RF64 once the length is known."""
    with sink.open("w+b") if isinstance(sink, Path) else nullcontext(sink) as file:
        can_rewrite = is_seekable(file) and file.readable() and file.tell() == 0
        # Sent with the first samples, so that refused text writes nothing.
        header = _wav_header(rate, None) if format == "wav" else b""

        def write(pcm: NDArray[np.int16]) -> None:
            nonlocal header
            file.write(header + pcm.astype("<i2").tobytes())
            file.flush()
            header = b""

        yield write
        write(np.zeros(0, np.int16))
        if format == "wav" and can_rewrite:
            _finish_wav(file, rate)


def _check_room(path: Path) -> None:
    """Raise OSError if the file cannot grow."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(bytes(_DISK_BLOCK_BYTES))
    finally:
        os.truncate(path, size)


@contextmanager
def _libsndfile(sink: Path | IO[bytes], format: str, rate: int) -> Iterator[Write]:
    import soundfile

    def write(pcm: NDArray[np.int16]) -> None:
        try:
            file.write(pcm)
        except AssertionError as error:  # how soundfile reports a short write
            raise OSError("the write was cut short") from error

    try:
        with soundfile.SoundFile(sink, "w", rate, 1, **_FILE_CODECS[format]) as file:
            yield write
    except soundfile.SoundFileError as error:
        raise OSError(str(getattr(error, "error_string", error)).rstrip(".")) from error
    finally:
        # libsndfile ignores a failed write of the last frames, and names no cause for others.
        if isinstance(sink, Path) and sink.is_file():
            _check_room(sink)


@contextmanager
def _ffmpeg(sink: IO[bytes], format: str, rate: int) -> Iterator[Write]:
    import av  # not in the base install

    name, options, codec, codec_options = _STREAM_CODECS[format]
    # Without bitexact, Ogg's serial number is random, and equal audio gives different bytes.
    with av.open(sink, "w", name, options | {"fflags": "+bitexact"}) as container:
        stream: Any = container.add_stream(codec, rate, dict(codec_options), layout="mono")
        written = 0

        def write(pcm: NDArray[np.int16]) -> None:
            nonlocal written
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(pcm[None]), "s16", "mono")
            frame.sample_rate, frame.pts = rate, written
            written += len(pcm)
            container.mux(stream.encode(frame))

        yield write
        container.mux(stream.encode(None))


def _open_encoder(sink: Path | IO[bytes], format: str, rate: int) -> AbstractContextManager[Write]:
    if format in ("wav", "pcm"):
        return _uncompressed(sink, format, rate)
    if isinstance(sink, Path) or is_seekable(sink):
        return _libsndfile(sink, format, rate)
    return _ffmpeg(sink, format, rate)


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
        self._write = self._opened.enter_context(_open_encoder(sink, format, self.sample_rate))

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
