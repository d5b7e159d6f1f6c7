"""A document spoken in parts on all cores. Finished parts are kept, so a killed run resumes."""

import logging
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from importlib import metadata
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from hybrid_tts.analysis.conditioning import MAX_PEAK, SPEECH_LEVEL
from hybrid_tts.audio.files import speech_level
from hybrid_tts.audio.writer import encode_stream, usual_rate
from hybrid_tts.documents.document import Chapter, Document
from hybrid_tts.errors import OutputError
from hybrid_tts.output.muxing import Tags, write_m4b, write_mp3
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.system.cache import cache_key
from hybrid_tts.system.files import make_folder, remove_partials, write_durably
from hybrid_tts.system.processes import parallel_map
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import core_count
from hybrid_tts.voice import Options, Voice

PART_CHARACTERS = 3000  # three minutes of speech, which bounds both memory and lost work
CHAPTER_PAUSE = 1.5  # seconds, beyond a paragraph's
_SENTENCE_END = re.compile(r"(?<=[^\W\dA-Z]{4}[.?!])\s|(?<=[。？！।])")
_MAX_NAME_BYTES = 120

log = logging.getLogger(__name__)
_loaded = lru_cache(maxsize=1)(Voice.load)  # once for each process


@dataclass(frozen=True)
class Narrator:
    voice: Path | None
    mode: str | None
    options: Options
    sample_rate: int | None

    def key(self) -> str:
        """Stands for all that shapes the sound, but for the text."""
        voice = _loaded(self.voice)
        mode = voice.engine(self.mode, self.options.get("overrides", ())).mode
        stored = (voice.inventory.manifest.files, voice.inventory.exclusions.read(), voice.lexicon)
        return cache_key(
            metadata.version("hybrid-tts"), stored, mode, self.options, self.sample_rate
        )

    def speak(self, text: str, pause: float, codec: str, path: Path) -> None:
        voice = _loaded(self.voice)
        rate, chunks = voice.sample_rate, voice.stream(text, self.mode, **self.options)
        audio = np.concatenate(
            [*(c.audio for c in chunks), np.zeros(round(pause * rate), np.float32)]
        )
        if level := speech_level(audio, rate):
            wanted = SPEECH_LEVEL * self.options.get("volume", 1.0)
            audio *= min(wanted / level, max(MAX_PEAK / np.abs(audio).max(), 1))
        encoded = encode_stream([audio], codec, rate, usual_rate(self.sample_rate or rate))
        write_durably(path, b"".join(encoded))


def _pieces(text: str) -> Iterator[str]:
    """A paragraph that is longer than a part is cut after a sentence, or failing that anywhere."""
    start = 0
    while len(text) - start > 2 * PART_CHARACTERS:
        low, high = start + PART_CHARACTERS, start + 2 * PART_CHARACTERS
        stop = _SENTENCE_END.search(text, low, high)
        end = stop.end() if stop else text.rfind(" ", low, high) + 1 or high
        yield text[start:end]
        start = end
    yield text[start:]


def chapter_parts(chapter: Chapter) -> list[str]:
    parts = [""]
    for piece in (piece for block in chapter.blocks for piece in _pieces(block.text)):
        if len(parts[-1]) >= PART_CHARACTERS:
            parts.append("")
        parts[-1] += piece + "\n\n"
    return parts


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """The folder goes only when the work is done."""
    make_folder(folder)
    try:
        with FileLock(folder / "lock", timeout=0):
            remove_partials(folder)
            remove_partials(folder.parent)
            yield
    except Timeout:
        raise OutputError(f"another run is speaking into {folder.parent}; wait for it") from None
    finally:
        _loaded.cache_clear()
    shutil.rmtree(folder, ignore_errors=True)


def _speak_parts(
    chapters: Sequence[Chapter], narrator: Narrator, codec: str, folder: Path, jobs: int | None
) -> list[list[Path]]:
    """Each chapter's files."""
    gap = Delivery.of(narrator.options).silence_between(paragraphs=True)
    key, paths = narrator.key(), []
    calls: dict[Path, tuple[str, float, str, Path]] = {}
    for chapter in chapters:
        parts = chapter_parts(chapter)
        pauses = [gap] * (len(parts) - 1) + [gap + CHAPTER_PAUSE]
        paths.append(
            [
                folder / f"{cache_key(key, *part)}.{codec}"
                for part in zip(parts, pauses, strict=True)
            ]
        )
        calls |= {
            p: (text, pause, codec, p)
            for p, text, pause in zip(paths[-1], parts, pauses, strict=True)
        }
    missing = [call for path, call in calls.items() if not path.exists()]
    if len(missing) < len(calls):
        log.info(
            "Resuming: %d of %d parts are spoken already.", len(calls) - len(missing), len(calls)
        )
    with closing(parallel_map(narrator.speak, missing, jobs or core_count())) as results:
        for _ in track(results, "Speaking", len(missing), reports=True):
            pass
    return paths


def _file_name(number: int, count: int, title: str) -> str:
    plain = " ".join(re.sub(r"[^\w\s,'()-]", " ", title).split())
    plain = plain.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{number:0{max(len(str(count)), 2)}} {plain}".strip() + ".mp3"


def write_book(
    document: Document, numbers: Sequence[int], narrator: Narrator, path: Path, jobs: int | None
) -> None:
    """One M4B file of the chapters with these numbers, from 1."""
    chapters = [document.chapters[number - 1] for number in numbers]
    with _working_in(folder := path.with_name(f".{path.name}.parts")):
        parts = _speak_parts(chapters, narrator, "aac", folder, jobs)
        tags = Tags(document.title, document.author, document.title, document.cover)
        write_m4b(path, tags, [(c.title, files) for c, files in zip(chapters, parts, strict=True)])


def write_chapters(
    document: Document, numbers: Sequence[int], narrator: Narrator, out_dir: Path, jobs: int | None
) -> None:
    """An MP3 file for each of the chapters with these numbers."""
    chapters, count = [document.chapters[number - 1] for number in numbers], len(document.chapters)
    with _working_in(folder := out_dir / ".parts"):
        parts = _speak_parts(chapters, narrator, "mp3", folder, jobs)
        for number, chapter, files in zip(numbers, chapters, parts, strict=True):
            title = chapter.title if count > 1 else document.title
            tags = Tags(title, document.author, document.title, document.cover, f"{number}/{count}")
            write_mp3(out_dir / _file_name(number, count, title), tags, files)
