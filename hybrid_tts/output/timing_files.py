"""Timings as JSON, SRT, VTT or a TextGrid, written as the speech is made."""

import json
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from hybrid_tts.errors import OutputError
from hybrid_tts.output.subtitles import Subtitle, SubtitleCutter, as_srt, as_vtt
from hybrid_tts.speak.speech import PhoneTiming, WordTiming
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import replacing
from hybrid_tts.textio.textgrid import Tier, write_textgrid

_DIGITS = 6


class Timings(ABC):
    """Give it text before that text's speech, and chunks in order."""

    def __init__(self, file: IO[str]) -> None:
        self._file = file

    def add_text(self, text: str) -> str:
        """Returns the text. Only subtitles quote it."""
        return text

    def samples(self, chunks: Iterable[Speech]) -> Iterator[np.ndarray]:
        """Each chunk's samples, once its timings are added."""
        for chunk in chunks:
            self.add(chunk)
            yield chunk.audio

    @abstractmethod
    def add(self, chunk: Speech) -> None: ...

    @abstractmethod
    def finish(self) -> None: ...


def _end(chunk: Speech) -> float:
    return round(chunk.start + chunk.duration, _DIGITS)


def _interval(item: WordTiming | PhoneTiming) -> dict[str, float]:
    return {"start": round(float(item.start), _DIGITS), "end": round(float(item.end), _DIGITS)}


class _Json(Timings):
    def __init__(self, file: IO[str]) -> None:
        super().__init__(file)
        self._marks: list[dict[str, object]] = []
        self._separator, self._duration = "\n", 0.0
        file.write('{"words": [')

    def add(self, chunk: Speech) -> None:
        for word in chunk.words:
            entry = {
                "text": word.text,
                **_interval(word),
                "text_start": word.text_start,
                "text_end": word.text_end,
                "phones": [{"phone": phone.phone, **_interval(phone)} for phone in word.phones],
            }
            self._file.write(self._separator + json.dumps(entry))
            self._separator = ",\n"
        self._marks += ({"name": m.name, "time": round(m.time, _DIGITS)} for m in chunk.marks)
        self._duration = _end(chunk)

    def finish(self) -> None:
        marks = json.dumps(self._marks)
        self._file.write(f'\n],\n"marks": {marks},\n"duration": {self._duration}}}\n')


class _Subtitles(Timings):
    def __init__(self, file: IO[str], *, is_vtt: bool, ssml: bool) -> None:
        super().__init__(file)
        self._cutter, self._is_vtt, self._count = SubtitleCutter(ssml=ssml), is_vtt, 0
        file.write("WEBVTT\n\n" if is_vtt else "")

    def add_text(self, text: str) -> str:
        self._cutter.add_text(text)
        return text

    def add(self, chunk: Speech) -> None:
        self._write(cue for word in chunk.words for cue in self._cutter.add(word))

    def finish(self) -> None:
        self._write(self._cutter.finish())

    def _write(self, cues: Iterable[Subtitle]) -> None:
        for cue in cues:
            self._count += 1
            self._file.write(as_vtt(cue) if self._is_vtt else as_srt(cue, self._count))


class _TextGrid(Timings):
    def __init__(self, file: IO[str], spools: list[IO[str]]) -> None:
        super().__init__(file)
        self._words, self._phones = Tier("words", spools[0]), Tier("phones", spools[1])
        self._marks = Tier("marks", spools[2], of_points=True)
        self._duration = 0.0

    def add(self, chunk: Speech) -> None:
        for word in chunk.words:
            self._words.add_interval(word.start, word.end, word.text)
            for phone in word.phones:
                self._phones.add_interval(phone.start, phone.end, phone.phone)
        for mark in chunk.marks:
            self._marks.add_point(mark.time, mark.name)
        self._duration = _end(chunk)

    def finish(self) -> None:
        tiers = [tier for tier in (self._words, self._phones, self._marks) if tier.count]
        write_textgrid(self._file, tiers, self._duration)


@contextmanager
def timings_file(path: Path, *, ssml: bool = False) -> Iterator[Timings]:
    """A writer in the format of the extension. The file appears, whole, when the block ends."""
    suffix = path.suffix.lower()
    if suffix not in (".json", ".srt", ".vtt", ".textgrid"):
        raise OutputError(
            f"cannot tell the timings format of {path}; "
            "end the name with .json, .srt, .vtt or .TextGrid"
        )
    with replacing(path) as draft, ExitStack() as stack:
        file = stack.enter_context(draft.open("w", encoding="utf-8", newline="\n"))
        timings: Timings
        if suffix == ".json":
            timings = _Json(file)
        elif suffix == ".textgrid":
            spool = partial(
                tempfile.TemporaryFile, "w+", encoding="utf-8", newline="\n", dir=draft.parent
            )
            timings = _TextGrid(file, [stack.enter_context(spool()) for _ in range(3)])
        else:
            timings = _Subtitles(file, is_vtt=suffix == ".vtt", ssml=ssml)
        yield timings
        timings.finish()
