"""Mono audio from and to files. Float samples lie between -1 and 1.

libsndfile decodes most files, and FFmpeg those of phones and browsers.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from hybrid_tts.audio.writer import audio_file
from hybrid_tts.errors import AudioError, MissingExtraError, require

# With no list, FFmpeg would follow a playlist to other files and addresses.
_FFMPEG_OPTIONS = {"format_whitelist": "mov,matroska,aac,amr", "protocol_whitelist": "file"}
_FIRST_ATOMS = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")  # of MP4 and QuickTime
_INVERTED = -0.3  # the correlation of two channels
_LEVEL_BLOCK_SECONDS = 0.02
_ACTIVE_MARGIN_DB = 16.0


class Decoder(Struct, frozen=True):
    rate: int
    frames: int  # as stated; a compressed file may give a few more or fewer
    read: Callable[[int], np.ndarray]  # up to that many float32 frames (N, channels); -1 for all


def _needs_ffmpeg(path: Path) -> bool:
    """By content, since browsers' recordings are often WebM under the name .wav."""
    with path.open("rb") as file:
        head = file.read(8)
    is_container = head[4:] in _FIRST_ATOMS or head.startswith((b"\x1aE\xdf\xa3", b"#!AMR"))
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
        require("studio", "av")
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


def to_mono(channels: np.ndarray, path: Path | str) -> NDArray[np.float32]:
    """(N,) from (N, C). A channel that is wired the other way up is turned over, not cancelled."""
    if not np.isfinite(channels).all():
        raise AudioError(f"{path} holds samples that are not finite numbers; export it again")
    count = channels.shape[1]
    if count == 1 or len(channels) < 2:
        return channels[:, 0]
    rows = np.ascontiguousarray(channels.T)  # several times quicker than across the columns
    covariance = np.cov(rows, dtype=np.float32)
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
