"""Speech to a file, to standard output or to the loudspeaker, chunk by chunk."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np

from hybrid_tts.audio.writer import AudioWriter, audio_file, audio_format, to_int16
from hybrid_tts.errors import OutputError
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.system.files import is_stream, require_writable, unwritable
from hybrid_tts.system.streams import is_broken_pipe
from hybrid_tts.system.threads import interruptibly

log = logging.getLogger(__name__)

FALLBACK_FILE = Path("speech.wav")
PIPE_PLAYERS = (
    ("paplay",),
    ("aplay", "-q"),
    ("play", "-q", "-t", "wav", "-"),
    ("ffplay", "-nodisp", "-autoexit", "-loglevel", "error", "-i", "-"),
)
FILE_PLAYERS = (("afplay",), ("pw-play",))

Blocks = Iterable[np.ndarray]


def _is_wav_stream(path: Path) -> bool:
    """A named pipe or a device gets WAV as it is made, unless its name asks for another format."""
    return is_stream(path) and path.suffix.lower() in ("", ".wav")


def _save(blocks: Blocks, path: Path, rate: int, sample_rate: int | None) -> None:
    if _is_wav_stream(path):
        try:
            with path.open("wb") as sink:
                return _stream(blocks, sink, rate, sample_rate)
        except OSError as error:
            raise unwritable(path, error) from error
    with audio_file(path, rate, sample_rate) as writer:
        for block in blocks:
            writer.write(block)


def _stream(blocks: Blocks, sink: IO[bytes], rate: int, sample_rate: int | None) -> None:
    with AudioWriter(sink, "wav", rate, sample_rate) as writer:
        for block in blocks:
            writer.write(block)


def _from_the_start(rest: Iterator[np.ndarray], spool: IO[bytes]) -> Iterator[np.ndarray]:
    """What an earlier player was given, and then the rest, which is kept for the next."""
    spool.seek(0)
    for data in iter(partial(spool.read, 1 << 16), b""):
        yield np.frombuffer(data, np.int16)
    for block in rest:
        spool.write(to_int16(block).tobytes())
        yield to_int16(block)


def _installed(players: Iterable[Sequence[str]]) -> Iterator[list[str]]:
    return ([program, *flags] for name, *flags in players if (program := shutil.which(name)))


def _play_stream(command: list[str], blocks: Blocks, rate: int, sample_rate: int | None) -> bool:
    """Whether it played. An installed player may still have no sound device."""
    with tempfile.TemporaryFile() as errors:
        player = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=errors
        )
        assert player.stdin
        try:
            _stream(blocks, player.stdin, rate, sample_rate)
            player.stdin.close()
            player.wait()
        except OSError as error:
            if not is_broken_pipe(error):
                raise
            return False
        finally:
            player.kill()
            player.wait()
            with suppress(OSError):
                player.stdin.close()
        # ffplay exits 0 even with no device; its error output is the only sign.
        errors.seek(0)
        said = errors.read(1 << 16) if Path(command[0]).stem == "ffplay" else b""
        is_mute = b"SDL" in said or b"audio open failed" in said
        return player.returncode == 0 and not is_mute


def _play_file(path: Path) -> bool:
    if sys.platform == "win32":
        import winsound

        # From memory, so that Ctrl-C leaves no file open. The default is to beep at a failure.
        flags = winsound.SND_MEMORY | winsound.SND_NODEFAULT
        try:
            interruptibly(partial(winsound.PlaySound, path.read_bytes(), flags))
        except RuntimeError:
            return False
        return True
    run = partial(subprocess.run, stdin=subprocess.DEVNULL, capture_output=True)
    return any(run([*command, str(path)]).returncode == 0 for command in _installed(FILE_PLAYERS))


def _play_or_save(blocks: Blocks, rate: int, sample_rate: int | None) -> None:
    rest = iter(blocks)
    rest = chain([next(rest)], rest)  # refused text starts no player
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as spool:
        for command in _installed(PIPE_PLAYERS):
            if _play_stream(command, _from_the_start(rest, spool), rate, sample_rate):
                return
        if sys.platform == "win32" or any(_installed(FILE_PLAYERS)):
            path = Path(folder) / FALLBACK_FILE
            _save(_from_the_start(rest, spool), path, rate, sample_rate)
            if _play_file(path):
                return
        check_own_outputs([FALLBACK_FILE])
        _save(_from_the_start(rest, spool), FALLBACK_FILE, rate, sample_rate)
    log.info("Found no working audio player, so wrote %s", FALLBACK_FILE)


@dataclass(frozen=True)
class Destination:
    audio: Path | None  # "-" is standard output, and None the loudspeaker
    timings: Path | None

    @property
    def is_book(self) -> bool:
        return self.audio is not None and self.audio.suffix.lower() == ".m4b"

    def check(self) -> None:
        """Refuse now what would otherwise fail only when all has been spoken."""
        if str(self.audio) == "-":
            if sys.stdout is None or sys.stdout.isatty():
                raise OutputError(
                    "-o - needs a pipe or a file to write to; add one, or name a file"
                )
        elif self.audio is not None and not (_is_wav_stream(self.audio) or self.is_book):
            audio_format(self.audio)
        for path in (self.audio, self.timings):
            if path and str(path) != "-":
                require_writable(path)
                if os.path.isdir(path):
                    raise OutputError(f"cannot write {path}: it is a folder; choose another name")

    def send(self, blocks: Blocks, rate: int, sample_rate: int | None) -> None:
        """Takes samples at `rate` Hz, and delivers them at `sample_rate`, if that is given."""
        if self.audio is None:
            return _play_or_save(blocks, rate, sample_rate)
        if str(self.audio) != "-":
            return _save(blocks, self.audio, rate, sample_rate)
        try:
            _stream(blocks, sys.stdout.buffer, rate, sample_rate)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(
                f"cannot write to standard output: {error.strerror}; send it to a place with room"
            ) from error
