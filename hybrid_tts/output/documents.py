"""Speaking a document: as a book, as a file for each chapter, or as any other text."""

from pathlib import Path

from hybrid_tts.documents.document import Document, choose_chapters, with_chapters
from hybrid_tts.errors import SettingsError, TextError, require
from hybrid_tts.output.destination import Destination, say_text
from hybrid_tts.output.passages import EMPTY
from hybrid_tts.voice import Options


def say_document(
    document: Document,
    choice: str | None,
    voice: Path | None,
    mode: str | None,
    options: Options,
    to: Destination,
    out_dir: Path | None,
    jobs: int | None,
) -> None:
    if not (to.is_book or out_dir):
        chosen = with_chapters(document, choice)
        cues = chosen.chapters[0].blocks if chosen.is_timed else ()
        return say_text(chosen.text, voice, mode, options, to, cues)
    if not document.chapters:
        raise TextError(EMPTY)
    if document.is_timed:
        raise SettingsError("subtitles have no chapters; write them to WAV, FLAC, Ogg or MP3")
    require("documents", "av")
    from hybrid_tts.output.audiobook import Narrator, write_book, write_chapters

    narrator = Narrator(voice, mode, options, to.sample_rate)
    write, target = (write_chapters, out_dir) if out_dir else (write_book, Path(str(to.audio)))
    write(document, choose_chapters(document, choice), narrator, target, jobs)
