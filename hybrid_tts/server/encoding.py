"""Speech as bytes to send: streamed, or as one WAV file."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import soundfile
import soxr

from hybrid_tts.dsp.audio_writer import AudioWriter, to_int16
from hybrid_tts.server.ogg import with_fixed_serial
from hybrid_tts.synthesis.speech import Speech

STREAM_RATE = 24000
MEDIA_TYPES = {
    "mp3": "audio/mpeg",
    "opus": "audio/ogg",
    "flac": "audio/flac",
    "wav": "audio/wav",
    "pcm": "audio/pcm",
}
_CODECS: dict[str, dict[str, Any]] = {
    # A stream has no header to state its length, which players then work out from the bit rate.
    "mp3": {"format": "MP3", "bitrate_mode": "CONSTANT", "compression_level": 0.6},
    # About 55 kbit/s, which takes less than half the time to encode that the default 35 does.
    "opus": {"format": "OGG", "subtype": "OPUS", "compression_level": 0.8},
    "flac": {"format": "FLAC", "subtype": "PCM_16"},
}


class _Outbox(io.BytesIO):
    """Encoders go back to revise their headers, but what was taken has been sent already."""

    taken = 0

    def take(self) -> bytes:
        with self.getbuffer() as written:
            fresh = bytes(written[self.taken :])
        self.taken += len(fresh)
        return fresh

    def close(self) -> None:
        """The encoder of an abandoned reply may be collected after this, and still writes."""


class _Pipe(io.BytesIO):
    def seekable(self) -> bool:
        return False

    def take(self) -> bytes:
        fresh = self.getvalue()
        self.truncate(self.seek(0))
        return fresh


def pcm_bytes(samples: np.ndarray) -> bytes:
    return to_int16(samples).astype("<i2").tobytes()


def _resampled(chunks: Iterable[Speech]) -> Iterator[np.ndarray]:
    resampler = None
    for chunk in chunks:
        resampler = resampler or soxr.ResampleStream(chunk.sample_rate, STREAM_RATE, 1)
        yield resampler.resample_chunk(np.ascontiguousarray(chunk.audio, np.float32))
    if resampler:
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)


def _wav(blocks: Iterable[np.ndarray]) -> Iterator[bytes]:
    pipe = _Pipe()
    with AudioWriter(pipe, "wav", STREAM_RATE) as writer:
        for block in blocks:
            writer.write(block)
            yield pipe.take()


def _compressed(blocks: Iterable[np.ndarray], format: str) -> Iterator[bytes]:
    outbox = _Outbox()
    with soundfile.SoundFile(outbox, "w", STREAM_RATE, 1, **_CODECS[format]) as encoder:
        for block in blocks:
            encoder.write(to_int16(block))
            # libsndfile cannot read FLAC whose header lacks the length, so that is held back.
            yield b"" if format == "flac" else outbox.take()
    yield outbox.take()


def streamed(format: str, chunks: Iterable[Speech]) -> Iterator[bytes]:
    """One of MEDIA_TYPES at STREAM_RATE, a piece for each chunk. A piece may be empty."""
    blocks = _resampled(chunks)
    if format in _CODECS:
        pieces = _compressed(blocks, format)
        return map(with_fixed_serial, pieces) if format == "opus" else pieces
    return _wav(blocks) if format == "wav" else map(pcm_bytes, blocks)


def whole_wav(chunks: list[Speech]) -> bytes:
    """A file that states its length, at the voice's own rate."""
    file = io.BytesIO()
    with AudioWriter(file, "wav", chunks[0].sample_rate) as writer:
        for chunk in chunks:
            writer.write(chunk.audio)
    return file.getvalue()
