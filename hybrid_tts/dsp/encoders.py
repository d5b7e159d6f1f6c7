"""The encoder behind each format of `AudioWriter`. Each takes mono 16-bit samples."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any, Protocol

import numpy as np
import soundfile
from numpy.typing import NDArray

log = logging.getLogger(__name__)

_COPY_BYTES = 1 << 15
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
}


class Encoder(Protocol):
    def write(self, pcm: NDArray[np.int16]) -> None: ...

    def close(self) -> None: ...


class _Pcm:
    def __init__(self, sink: IO[bytes], header: bytes = b"") -> None:
        self._sink, self._size = sink, 0
        self._header = header  # sent with the first samples, so that refused text writes nothing

    def write(self, pcm: NDArray[np.int16]) -> None:
        self._sink.write(self._header + pcm.astype("<i2").tobytes())
        self._sink.flush()
        self._header = b""
        self._size += pcm.nbytes

    def close(self) -> None:
        self.write(np.zeros(0, np.int16))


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


class _Wav(_Pcm):
    """Unlike libsndfile, this writes to pipes, and can turn to RF64 once the length is known."""

    def __init__(self, sink: IO[bytes], rate: int) -> None:
        super().__init__(sink, _wav_header(rate, None))
        self._rate = rate
        self._can_rewrite = sink.seekable() and sink.readable() and sink.tell() == 0

    def close(self) -> None:
        super().close()
        if not self._can_rewrite:
            return
        sink, header = self._sink, _wav_header(self._rate, self._size)
        if len(header) > _WAV_HEADER_BYTES:
            log.warning("The audio passes WAV's 4 GB, so it is RF64; more programs read FLAC.")
            for start in reversed(range(0, self._size, _COPY_BYTES)):
                sink.seek(_WAV_HEADER_BYTES + start)
                block = sink.read(min(_COPY_BYTES, self._size - start))
                sink.seek(len(header) + start)
                sink.write(block)
        sink.seek(0)
        sink.write(header)
        sink.seek(len(header) + self._size)


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    # soundfile reports a short write, as on a full disk, by a failed assertion.
    except (soundfile.SoundFileError, AssertionError) as error:
        cause = getattr(error, "error_string", "the write was cut short")
        raise OSError(cause.rstrip(".")) from error


class _Libsndfile:
    @_as_os_error()
    def __init__(self, sink: Path | IO[bytes], format: str, rate: int) -> None:
        self.file = soundfile.SoundFile(sink, "w", rate, 1, **_FILE_CODECS[format])

    @_as_os_error()
    def write(self, pcm: NDArray[np.int16]) -> None:
        self.file.write(pcm)

    @_as_os_error()
    def close(self) -> None:
        self.file.close()


class _Ffmpeg:
    """For sinks that cannot seek. It needs PyAV, which the base install lacks."""

    def __init__(self, sink: IO[bytes], format: str, rate: int) -> None:
        import av

        container, options, codec, codec_options = _STREAM_CODECS[format]
        # Without bitexact, Ogg's serial number is random, and equal audio gives different bytes.
        self.container = av.open(sink, "w", container, options | {"fflags": "+bitexact"})
        self._stream: Any = self.container.add_stream(codec, rate, codec_options, layout="mono")
        self._make_frame, self._rate, self._count = av.AudioFrame.from_ndarray, rate, 0

    def write(self, pcm: NDArray[np.int16]) -> None:
        frame = self._make_frame(np.ascontiguousarray(pcm[None]), "s16", "mono")
        frame.sample_rate, frame.pts = self._rate, self._count
        self._count += len(pcm)
        self.container.mux(self._stream.encode(frame))

    def close(self) -> None:
        self.container.mux(self._stream.encode(None))


@contextmanager
def open_encoder(sink: Path | IO[bytes], format: str, rate: int) -> Iterator[Encoder]:
    """Call the encoder's `close` to finish the audio. Leaving the block only frees it."""
    if format in ("wav", "pcm"):
        with sink.open("w+b") if isinstance(sink, Path) else nullcontext(sink) as file:
            yield _Wav(file, rate) if format == "wav" else _Pcm(file)
    elif isinstance(sink, Path) or sink.seekable():
        with (sndfile := _Libsndfile(sink, format, rate)).file:
            yield sndfile
    else:
        with (stream := _Ffmpeg(sink, format, rate)).container:
            yield stream
