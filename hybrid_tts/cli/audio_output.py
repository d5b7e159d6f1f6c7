"""Speech to standard output, or to the loudspeaker."""

import logging
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from hybrid_tts.cli.options import UsageError
from hybrid_tts.dsp.audio import to_int16
from hybrid_tts.errors import OutputError
from hybrid_tts.synthesis.speech import Speech

log = logging.getLogger(__name__)

FALLBACK_FILE = Path("speech.wav")
PLAYERS = (
    ("afplay",),
    ("pw-play",),
    ("paplay",),
    ("aplay", "-q"),
    ("play", "-q"),
    ("ffplay", "-nodisp", "-autoexit", "-loglevel", "error"),
)
_UNKNOWN_SIZE = 0xFFFFFFFF  # readers take this to mean "until the stream ends"


def _streaming_header(sample_rate: int) -> bytes:
    """The header of a mono 16-bit WAV whose length is not known yet."""
    size = struct.pack("<I", _UNKNOWN_SIZE)
    layout = struct.pack("<IHHIIHH", 16, 1, 1, sample_rate, 2 * sample_rate, 2, 16)
    return b"RIFF" + size + b"WAVEfmt " + layout + b"data" + size


def stream_to_stdout(chunks: Iterable[Speech], sample_rate: int) -> None:
    if sys.stdout.isatty():
        raise UsageError("-o - would write audio to the terminal; pipe it, or name a file")
    # The header waits for the first chunk, so that refused text writes nothing.
    header = _streaming_header(sample_rate)
    for chunk in chunks:
        try:
            sys.stdout.buffer.write(header + to_int16(chunk.audio).astype("<i2").tobytes())
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(
                f"cannot write to standard output: {error.strerror}; send it to a place with room"
            ) from error
        header = b""


def _play(path: Path) -> bool:
    """Whether a player played the file. An installed one may still have no sound device."""
    if sys.platform == "win32":
        import winsound

        try:
            winsound.PlaySound(str(path), winsound.SND_FILENAME)
        except RuntimeError:
            return False
        return True
    for name, *flags in PLAYERS:
        if program := shutil.which(name):
            command = [program, *flags, str(path)]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
            # ffplay exits 0 even with no device; its error output is the only sign.
            if done.returncode == 0 and not (name == "ffplay" and done.stderr):
                return True
    return False


def play_or_save(speech: Speech) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / FALLBACK_FILE
        speech.save(path)
        if _play(path):
            return
    speech.save(FALLBACK_FILE)
    log.info("Found no working audio player, so wrote %s", FALLBACK_FILE)
