"""Speech as users get it."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from hybrid_tts.audio.files import write_audio
from hybrid_tts.speak.speech import Chunk, made


class Speech(Chunk):
    """Float32 mono samples. All times are seconds from the start of the whole text.

    A chunk of a stream begins at `start`, and lists the words and units that were completed in it.
    """

    def save(self, path: str | PathLike[str], sample_rate: int | None = None) -> None:
        """Write WAV, FLAC, Ogg or MP3, by the extension, at the voice's rate or another."""
        write_audio(Path(path), self.audio, self.sample_rate, sample_rate)


def join_speech(chunks: Sequence[Chunk]) -> Speech:
    units = [vars(chunk)["units"] for chunk in chunks]  # without making them
    return Speech(
        np.concatenate([chunk.audio for chunk in chunks]),
        chunks[0].sample_rate,
        tuple(word for chunk in chunks for word in chunk.words),
        lambda: tuple(unit for each in units for unit in made(each)),
        chunks[0].start,
        tuple(mark for chunk in chunks for mark in chunk.marks),
    )
