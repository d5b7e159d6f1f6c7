"""`say` for one text: its speech and timings go out as they are made."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hybrid_tts.cli.audio_output import play_or_save, save, stream_to_stdout
from hybrid_tts.cli.options import UsageError
from hybrid_tts.cli.passages import EMPTY, noting, speak_passages, with_progress
from hybrid_tts.dsp.audio_writer import audio_format
from hybrid_tts.errors import OutputError, TextError
from hybrid_tts.synthesis.output.timing_files import Timings, timings_file
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.voice import Options, Voice
from hybrid_tts.system.files import require_writable

LONG_TEXT = 2000  # characters; less is spoken before a progress bar could be read


@dataclass(frozen=True)
class Destination:
    audio: Path | None
    timings: Path | None
    sample_rate: int | None

    def check(self, source: Path | None) -> None:
        """Refuse now what would otherwise fail only when all has been spoken."""
        if str(self.audio) == "-":
            if sys.stdout is None or sys.stdout.isatty():
                raise UsageError("-o - needs a pipe or a file to write to; add one, or name a file")
        elif self.audio is not None:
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


def _samples(chunks: Iterable[Speech], timings: Timings | None) -> Iterator[np.ndarray]:
    for chunk in chunks:
        if timings:
            timings.add(chunk)
        yield chunk.audio


def _speak(
    voice: Voice, text: str | Iterable[str], mode: str | None, options: Options, to: Destination
) -> None:
    with ExitStack() as stack:
        timings = None
        passages = [text] if isinstance(text, str) else text
        if to.timings is not None:
            timings = stack.enter_context(timings_file(to.timings, ssml=options.get("ssml", False)))
            passages = noting(passages, timings.add_text)
        if isinstance(text, str):
            chunks = voice.stream("".join(passages), mode, **options)
            if len(text) > LONG_TEXT:
                chunks = with_progress(chunks, len(text))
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
) -> None:
    if isinstance(text, str) and not text.strip():
        raise TextError(EMPTY)
    try:
        _speak(Voice.load(folder), text, mode, options, destination)
    except OutputError as error:
        if isinstance(error.__cause__, BrokenPipeError):  # not the fault of the timings' file
            raise error.__cause__ from None
        raise
