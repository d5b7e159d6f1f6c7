"""Speaking one text to a file, a pipe or a player, with its timings, as the speech is made."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from hybrid_tts.audio.writer import audio_format
from hybrid_tts.errors import OutputError, TextError
from hybrid_tts.output.passages import EMPTY, speak_passages
from hybrid_tts.output.playback import is_wav_stream, play_or_save, save, stream_to_stdout
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import require_writable
from hybrid_tts.system.progress import track
from hybrid_tts.voice import Options, Voice

if TYPE_CHECKING:
    from hybrid_tts.documents.document import Block
    from hybrid_tts.output.timing_files import Timings

LONG_TEXT = 2000  # characters; less is spoken before a progress bar could be read


class Destination(Struct, frozen=True):
    audio: Path | None
    timings: Path | None
    sample_rate: int | None

    @property
    def is_book(self) -> bool:
        return self.audio is not None and self.audio.suffix.lower() == ".m4b"

    def check(self, source: Path | None) -> None:
        """Refuse now what would otherwise fail only when all has been spoken."""
        if str(self.audio) == "-":
            if sys.stdout is None or sys.stdout.isatty():
                raise OutputError(
                    "-o - needs a pipe or a file to write to; add one, or name a file"
                )
        elif self.audio is not None and not (is_wav_stream(self.audio) or self.is_book):
            audio_format(self.audio)
        for path in (self.audio, self.timings):
            if path and str(path) != "-":
                require_writable(path)
            try:
                is_folder = path and path.is_dir()
                is_source = path and source and path.samefile(source)
            except OSError:
                continue  # either it is new, or opening it will name the cause
            if is_folder or is_source:
                kind = "a folder" if is_folder else "the text to be spoken"
                raise OutputError(f"cannot write {path}: it is {kind}; choose another name")


def _noted(passages: Iterable[str], timings: "Timings") -> Iterator[str]:
    for passage in passages:
        timings.add_text(passage)
        yield passage


def _characters_spoken(chunk: Speech) -> int | None:
    return chunk.words[-1].text_end if chunk.words else None


def _samples(chunks: Iterable[Speech], timings: "Timings | None") -> Iterator[np.ndarray]:
    for chunk in chunks:
        if timings:
            timings.add(chunk)
        yield chunk.audio


def _speak(
    voice: Voice,
    text: str | Iterable[str],
    mode: str | None,
    options: Options,
    to: Destination,
    cues: Sequence["Block"],
) -> None:
    with ExitStack() as stack:
        timings = None
        passages = [text] if isinstance(text, str) else text
        if to.timings is not None:
            from hybrid_tts.output.timing_files import timings_file

            timings = stack.enter_context(timings_file(to.timings, ssml=options.get("ssml", False)))
            passages = _noted(passages, timings)
        if isinstance(text, str):
            whole = "".join(passages)
            if cues:
                from hybrid_tts.output.passages import speak_cues

                chunks = speak_cues(voice, cues, mode, options)
            else:
                chunks = voice.stream(whole, mode, **options)
            if len(text) > LONG_TEXT:
                chunks = track(chunks, "Speaking", len(text), _characters_spoken)
        else:
            chunks = speak_passages(voice, passages, mode, options)
        blocks = _samples(chunks, timings)
        if to.audio is None:
            play_or_save(blocks, voice.sample_rate, to.sample_rate)
        elif str(to.audio) == "-":
            stream_to_stdout(blocks, voice.sample_rate, to.sample_rate)
        else:
            save(blocks, to.audio, voice.sample_rate, to.sample_rate)


def say_text(
    text: str | Iterable[str],
    folder: Path | None,
    mode: str | None,
    options: Options,
    destination: Destination,
    cues: Sequence["Block"] = (),
) -> None:
    """With `cues`, the text is their lines, and each is spoken at its time."""
    if isinstance(text, str) and not text.strip():
        raise TextError(EMPTY)
    try:
        _speak(Voice.load(folder), text, mode, options, destination, cues)
    except OutputError as error:
        if isinstance(error.__cause__, BrokenPipeError):  # not the fault of the timings' file
            raise error.__cause__ from None
        raise
