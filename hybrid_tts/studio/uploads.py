"""Audio that the page sends: a take, or a file of the user's."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from hybrid_tts.audio.files import audio_info, read_audio
from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.takes import MAX_TAKE_SECONDS
from hybrid_tts.errors import AudioError, CorpusError
from hybrid_tts.prepare.message_store import MAX_MESSAGE_SECONDS, MessageRow, prepared_message
from hybrid_tts.recognition.transcription import transcribe
from hybrid_tts.speak.messages import MESSAGE_RATES
from hybrid_tts.system.files import unwritable
from hybrid_tts.web.messages import RequestError

MAX_UPLOAD_BYTES = 100 << 20
MAX_TRANSCRIBED_SECONDS = 1800
_TAKE_RATES = (8000, 192_000)
_SUFFIXES = {  # by how a file begins
    b"fLaC": ".flac",
    b"OggS": ".ogg",
    b"FORM": ".aiff",
    b"caff": ".caf",
    b"#!AMR": ".amr",
    b"....ftyp": ".m4a",
    b"\x1aE\xdf\xa3": ".webm",
    b"\xff[\xf0\xf1\xf8\xf9]": ".aac",
    b"ID3|\xff[\xe0-\xff]": ".mp3",
}


def _suffix(content: bytes) -> str:
    found = (name for start, name in _SUFFIXES.items() if re.match(start, content, re.DOTALL))
    return next(found, ".wav")


@contextmanager
def as_file(
    content: bytes, max_seconds: float = MAX_TAKE_SECONDS, rates: tuple[int, int] = _TAKE_RATES
) -> Iterator[Path]:
    """Its kind is told by its content, so no name of the user's becomes a path."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, f"upload{_suffix(content)}")
        try:
            path.write_bytes(content)
            seconds, rate = audio_info(path)
            if seconds > max_seconds:
                raise RequestError(
                    f"it lasts {seconds:.0f} seconds, past the limit of {max_seconds}; cut it up"
                )
            if not rates[0] <= rate <= rates[1]:
                raise RequestError(f"its sample rate is {rate} Hz; use {rates[0]} to {rates[1]}")
            yield path
        except OSError as error:
            raise unwritable(path, error) from error
        except AudioError as error:
            raise RequestError(str(error).replace(str(path), "the file")) from error


def as_wav(content: bytes) -> bytes:
    """Mono and 16-bit at its own rate. A take from the page keeps every sample."""
    with as_file(content) as path:
        return wav_bytes(*read_audio(path))


def message_suffix(content: bytes) -> str:
    """The file name's ending for audio that is kept as it is. What cannot be banked is refused."""
    with as_file(content, MAX_MESSAGE_SECONDS, MESSAGE_RATES) as path:
        prepared_message(MessageRow("upload", "upload", "", path))
        return path.suffix


def transcribed(content: bytes, language: str) -> list[tuple[str, bytes]]:
    """The file cut at its pauses: each piece's text and WAV."""
    with as_file(content, MAX_TRANSCRIBED_SECONDS) as path:
        corpus = path.with_name("corpus")
        try:
            transcribe([path], corpus, "whisper", language)
            pieces = load_corpus(corpus, language).recordings
            return [(each.text, each.path.read_bytes()) for each in pieces]
        except CorpusError as error:
            raise RequestError("no words were heard in it; check the file") from error
