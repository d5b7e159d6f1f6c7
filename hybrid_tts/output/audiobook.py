"""A document spoken in parts on all cores. Finished parts are kept, so a killed run resumes."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib import metadata
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from hybrid_tts.analysis.conditioning import MAX_PEAK, SPEECH_LEVEL
from hybrid_tts.audio.files import speech_level
from hybrid_tts.audio.writer import encode_stream, usual_rate
from hybrid_tts.documents.document import Chapter, Document, choose_chapters
from hybrid_tts.errors import OutputError, SettingsError, TextError
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.output.muxing import Tags, write_m4b, write_mp3
from hybrid_tts.output.narrator import Narrator
from hybrid_tts.output.passages import EMPTY
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.system.files import make_folder, remove_partials, write_durably
from hybrid_tts.system.processes import parallel_map
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import core_count

PART_CHARACTERS = 3000  # three minutes of speech, which bounds both memory and lost work
CHAPTER_PAUSE = 1.5  # seconds, beyond a paragraph's
_SENTENCE_END = re.compile(r"(?<=[^\W\dA-Z]{4}[.?!])\s|(?<=[。？！।])")
_PART = re.compile(r"[0-9a-f]{20}\.(mp3|aac)|lock")
_MAX_NAME_BYTES = 120
_OPENING = 200  # characters

log = logging.getLogger(__name__)


def _sound_key(narrator: Narrator) -> str:
    """Stands for all that shapes the sound, but for the text."""
    voice, asked = narrator.voice, (narrator.prepare(), narrator.options, narrator.sample_rate)
    stored = (voice.inventory.manifest.files, voice.inventory.exclusions(), voice.lexicon)
    messages = voice.inventory.message_bank().messages
    return cache_key(metadata.version("hybrid-tts"), stored, messages, *asked)


def _speak_part(narrator: Narrator, path: Path, text: str, pause: float) -> None:
    """The suffix of `path` names the codec."""
    rate, options = narrator.voice.sample_rate, narrator.options
    speech = narrator.voice.synthesize(text, narrator.mode, **options)
    audio = np.pad(speech.audio, (0, round(pause * rate)))
    if level := speech_level(audio, rate):
        wanted = SPEECH_LEVEL * options.get("volume", 1.0)
        audio *= min(wanted / level, max(MAX_PEAK / np.abs(audio).max(), 1))
    encoded = encode_stream(
        [audio], path.suffix[1:], rate, usual_rate(narrator.sample_rate or rate)
    )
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
    with suppress(OSError):
        for path in folder.iterdir():
            if _PART.fullmatch(path.name):
                path.unlink()
        folder.rmdir()


def _speak_parts(
    chapters: Iterable[Chapter], narrator: Narrator, codec: str, folder: Path, jobs: int | None
) -> list[list[Path]]:
    """Each chapter's files."""
    gap = Delivery.of(narrator.options).silence_between(paragraphs=True)
    key, paths = _sound_key(narrator), []
    calls: dict[Path, tuple[str, float]] = {}
    for chapter in chapters:
        texts = chapter_parts(chapter)
        parts = [*((text, gap) for text in texts[:-1]), (texts[-1], gap + CHAPTER_PAUSE)]
        paths.append([folder / f"{cache_key(key, *part)}.{codec}" for part in parts])
        calls.update(zip(paths[-1], parts, strict=True))
    missing = [(narrator, path, *part) for path, part in calls.items() if not path.exists()]
    if len(missing) < len(calls):
        log.info(
            "Resuming: %d of %d parts are spoken already.", len(calls) - len(missing), len(calls)
        )
    with closing(parallel_map(_speak_part, missing, jobs or core_count())) as results:
        for _ in track(results, "Speaking", len(missing), reports=True):
            pass
    return paths


def _file_name(number: int, count: int, title: str) -> str:
    plain = " ".join(re.sub(r"[^\w\s,'()-]", " ", title).split())
    plain = plain.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return f"{number:0{max(len(str(count)), 2)}} {plain}".strip() + ".mp3"


def _chosen(document: Document, choice: str | None) -> dict[int, Chapter]:
    """By their numbers, from 1."""
    if not document.chapters:
        raise TextError(EMPTY)
    if document.is_timed:
        raise SettingsError("subtitles have no chapters; write them to WAV, FLAC, Ogg or MP3")
    return {number: document.chapters[number - 1] for number in choose_chapters(document, choice)}


def write_book(
    narrator: Narrator, document: Document, choice: str | None, path: Path, jobs: int | None
) -> None:
    """One M4B file of the chosen chapters."""
    chapters = list(_chosen(document, choice).values())
    with _working_in(folder := path.with_name(f".{path.name}.parts")):
        parts = _speak_parts(chapters, narrator, "aac", folder, jobs)
        tags = Tags(document.title, document.author, document.title, document.cover)
        write_m4b(path, tags, [(c.title, files) for c, files in zip(chapters, parts, strict=True)])


def write_chapters(
    narrator: Narrator, document: Document, choice: str | None, out_dir: Path, jobs: int | None
) -> None:
    """An MP3 file for each of the chosen chapters."""
    chapters, count = _chosen(document, choice), len(document.chapters)
    titles = {n: chapter.title if count > 1 else document.title for n, chapter in chapters.items()}
    paths = [out_dir / _file_name(number, count, title) for number, title in titles.items()]
    # The same book may be spoken again after a correction, so its opening stands for it.
    opening = "".join(block.text for each in document.chapters for block in each.blocks)[:_OPENING]
    book = cache_key(document.title, document.author, opening)
    check_own_outputs(paths, signature=book)
    with _working_in(folder := out_dir / ".parts"):
        parts = _speak_parts(chapters.values(), narrator, "mp3", folder, jobs)
        for (number, title), path, files in zip(titles.items(), paths, parts, strict=True):
            tags = Tags(title, document.author, document.title, document.cover, f"{number}/{count}")
            write_mp3(path, tags, files, book)
