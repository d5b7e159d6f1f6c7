"""Opening audio files: libsndfile for most, FFmpeg for those of phones and browsers."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import Struct

from hybrid_tts.errors import AudioError, MissingExtraError, require

# With no list, FFmpeg would follow a playlist to other files and addresses.
_FFMPEG_OPTIONS = {"format_whitelist": "mov,matroska,aac,amr", "protocol_whitelist": "file"}


class Decoder(Struct, frozen=True):
    rate: int
    frames: int  # as stated; a compressed file may give a few more or fewer
    read: Callable[[int], np.ndarray]  # up to that many float32 frames (N, channels); -1 for all


def _needs_ffmpeg(path: Path) -> bool:
    """By content, since browsers' recordings are often WebM under the name .wav."""
    with path.open("rb") as file:
        head = file.read(8)
    is_container = head[4:] == b"ftyp" or head.startswith((b"\x1aE\xdf\xa3", b"#!AMR"))
    return is_container or path.suffix.lower() == ".aac"


class _Blocks:
    """Decoded blocks of any length, handed out in the lengths asked for."""

    def __init__(self, blocks: Iterator[np.ndarray], first: np.ndarray) -> None:
        self._blocks, self._rest = blocks, first

    def read(self, count: int) -> np.ndarray:
        parts, held = [self._rest], len(self._rest)
        while (count < 0 or held < count) and (block := next(self._blocks, None)) is not None:
            parts.append(block)
            held += len(block)
        taken, self._rest = np.split(np.concatenate(parts), [held if count < 0 else count])
        return taken


def _seconds(container: Any) -> float:
    """From the packets: a browser's WebM states no length, and bare AAC only guesses one."""
    packets = container.demux(container.streams.audio[0])
    spans = [(p.pts * p.time_base, (p.duration or 0) * p.time_base) for p in packets if p.pts]
    return float(sum(spans[-1]) - max(spans[0][0] - spans[0][1], 0)) if spans else 0.0


@contextmanager
def _ffmpeg(path: Path) -> Iterator[Decoder]:
    try:
        require("train", "av")
    except MissingExtraError as error:
        raise AudioError(f"to read {path.name}, {error}") from None
    import av

    def opened() -> Any:
        file = stack.enter_context(path.open("rb"))
        return stack.enter_context(av.open(file, "r", container_options=_FFMPEG_OPTIONS))

    try:
        with ExitStack() as stack:
            container = opened()
            if not container.streams.audio:
                raise AudioError(f"{path} has no sound track; record it again or remove it")
            stream, to_float = container.streams.audio[0], av.AudioResampler("fltp")
            frames = (each for f in container.decode(stream) for each in to_float.resample(f))
            if (first := next(frames, None)) is None:
                raise ValueError("no sound can be decoded")
            blocks = _Blocks((frame.to_ndarray().T for frame in frames), first.to_ndarray().T)
            count = max(round(_seconds(opened()) * first.sample_rate), first.samples)
            yield Decoder(first.sample_rate, count, blocks.read)
    except av.FFmpegError as error:
        raise ValueError(error.strerror) from error


@contextmanager
def _libsndfile(path: Path) -> Iterator[Decoder]:
    import soundfile

    with soundfile.SoundFile(path) as file:
        yield Decoder(file.samplerate, file.frames, lambda n: file.read(n, "float32", True))


@contextmanager
def open_decoder(path: Path) -> Iterator[Decoder]:
    """Whatever is wrong with the file, now or as it is read, becomes an AudioError."""
    import soundfile  # late, since speaking to a WAV file does without it

    try:
        if not path.is_file():
            raise AudioError(f"there is no audio file at {path}; check the path")
        with (_ffmpeg if _needs_ffmpeg(path) else _libsndfile)(path) as decoder:
            if decoder.frames == 0:
                raise AudioError(f"{path} holds no audio; record it again or remove it")
            yield decoder
    # A damaged header can claim an impossible length, and a .raw file has none.
    except (soundfile.SoundFileError, OSError, TypeError, ValueError, MemoryError) as error:
        cause = str(getattr(error, "error_string", error)).rstrip(".")
        raise AudioError(
            f"cannot read {path} as audio ({cause}); convert it to WAV or FLAC"
        ) from error
