"""The encoder behind each format of `AudioWriter`. Each takes mono 16-bit samples."""

import logging
import os
import struct
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

log = logging.getLogger(__name__)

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
        can_rewrite = file.seekable() and file.readable() and file.tell() == 0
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


def open_encoder(sink: Path | IO[bytes], format: str, rate: int) -> AbstractContextManager[Write]:
    if format in ("wav", "pcm"):
        return _uncompressed(sink, format, rate)
    if isinstance(sink, Path) or sink.seekable():
        return _libsndfile(sink, format, rate)
    return _ffmpeg(sink, format, rate)
