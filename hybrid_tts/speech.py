"""Speech as users get it."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import IO, Literal, Self

import numpy as np

from hybrid_tts.audio.files import resample
from hybrid_tts.audio.writer import (
    FORMATS,
    AudioWriter,
    audio_file,
    check_sample_rate,
    pcm_bytes,
    wav_bytes,
)
from hybrid_tts.errors import OutputError
from hybrid_tts.speak.speech import Chunk, made


class Speech(Chunk):
    """Spoken audio, and where it came from. In a notebook it shows as a player.

    All times are seconds from the start of the whole text. A chunk of a stream begins at `start`,
    and lists the words, units, marks and warnings that were completed in it.

    Attributes:
        audio: Float32 mono samples, between -1 and 1.
        sample_rate: Hz.
        words: A WordTiming for each word.
        units: A Unit for each piece of a recording. Vocoder modes have none.
        marks: A Mark for each SSML mark.
        warnings: A line for each thing that was left out or changed. They are logged too.
    """

    def save(
        self,
        path: str | PathLike[str] | IO[bytes],
        sample_rate: int | None = None,
        *,
        format: Literal["wav", "flac", "ogg", "mp3"] | None = None,
    ) -> None:
        """Write to a file or a binary stream, at the speech's own rate or at `sample_rate` Hz.

        The `format` is by default that of a file's extension, and WAV for a stream. A stream is
        left open, and need not be able to seek.
        """
        if format not in (None, *FORMATS):
            raise OutputError(f"unknown format {format!r:.40}; choose from {', '.join(FORMATS)}")
        if isinstance(path, str | PathLike):
            with audio_file(Path(path), self.sample_rate, sample_rate, format=format) as writer:
                writer.write(self.audio)
            return
        # Encoders go back to write the length, which a pipe or a socket would not let them do.
        whole = BytesIO()
        with AudioWriter(whole, format or "wav", self.sample_rate, sample_rate) as writer:
            writer.write(self.audio)
        try:
            path.write(whole.getvalue())
        except (AttributeError, TypeError, ValueError) as error:
            raise OutputError(
                f"cannot write to {path!r:.60}; give a path, or a stream that is open for bytes"
            ) from error

    def to_pcm(self) -> bytes:
        """The samples as signed 16-bit little-endian integers, with no header."""
        return pcm_bytes(self.audio)

    def resample(self, sample_rate: int) -> Self:
        """The same speech at `sample_rate` Hz. Resample a stream whole, or its chunks may click."""
        check_sample_rate(sample_rate)
        audio = resample(self.audio, self.sample_rate, sample_rate).clip(-1, 1)
        return replace(self, audio=audio, sample_rate=sample_rate)

    def __repr__(self) -> str:
        counts = {"word": len(self.words), "warning": len(self.warnings)}
        listed = "".join(f", {n} {name}{'s' * (n > 1)}" for name, n in counts.items() if n)
        return f"<Speech: {self.duration:.2f} s at {self.sample_rate} Hz{listed}>"

    def _repr_html_(self) -> str:
        data = base64.b64encode(wav_bytes(self.audio, self.sample_rate)).decode()
        return f'<audio controls src="data:audio/wav;base64,{data}"></audio>'


def join_speech(chunks: Sequence[Chunk]) -> Speech:
    units = [vars(chunk)["units"] for chunk in chunks]  # without making them
    return Speech(
        np.concatenate([chunk.audio for chunk in chunks]),
        chunks[0].sample_rate,
        tuple(word for chunk in chunks for word in chunk.words),
        lambda: tuple(unit for each in units for unit in made(each)),
        chunks[0].start,
        tuple(mark for chunk in chunks for mark in chunk.marks),
        tuple(warning for chunk in chunks for warning in chunk.warnings),
    )
