"""Long recordings to an LJ Speech corpus, with transcripts by Whisper for the user to correct."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.corpus.cutting import cut_recording
from hybrid_tts.build.corpus.layouts import AUDIO_SUFFIXES, walk, without_messages
from hybrid_tts.errors import AudioError, CorpusError, OutputError, SettingsError
from hybrid_tts.recognition.judges import Judges, judge
from hybrid_tts.system.files import file_digest, make_folder, unwritable, write_durably
from hybrid_tts.system.progress import track
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, language_code
from hybrid_tts.textio.decoding import read_text_file
from hybrid_tts.textio.tables import split_rows

_DONE = ".transcribed"  # a file for each finished recording, so that deleted lines stay deleted
_NOT_SPEECH = re.compile(r"\[[^\]]*\]|^\s*[(*][^)*]*[)*]\s*$|[|♪]")

log = logging.getLogger(__name__)


def _find_audio(sources: Sequence[Path], corpus: Path, language: str) -> list[Path]:
    found = []
    for source in sources:
        if not source.exists():
            raise CorpusError(f"{source} does not exist; name a recording or a folder of them")
        if source.is_file():
            found.append(source)
            continue
        audio = [path for path in walk(source) if path.suffix.lower() in AUDIO_SUFFIXES]
        audio = without_messages(source, audio, language)
        inside = sorted(p for p in audio if not p.resolve().is_relative_to(corpus.resolve()))
        if not inside:
            raise CorpusError(f"{source} has no audio to transcribe; give WAV, FLAC, MP3 or M4A")
        found += inside
    return found


def _metadata_lines(metadata: Path, language: str) -> list[str]:
    if not metadata.exists():
        return []
    lines = read_text_file(metadata, language=language).rstrip("\n").split("\n")
    if any(lines) and not any("|" in line for line in lines):
        raise CorpusError(
            f"{metadata} no longer has id|text lines, so none can be added; "
            "transcribe the new recordings to another folder"
        )
    return lines


def _cut(recording: Path, digest: str, folder: Path) -> list[Path]:
    stem = re.sub(r"[^\w-]+", "_", recording.stem)[:40].lstrip("-")
    pieces = []
    for number, (_, samples, rate) in enumerate(cut_recording(recording), start=1):
        pieces.append(folder / f"{stem}-{digest[:8]}-{number:04}.wav")
        if not pieces[-1].exists():
            write_durably(pieces[-1], wav_bytes(samples, rate))
    return pieces


def _add_lines(metadata: Path, pieces: list[Path], judges: Judges) -> None:
    verdicts = judge(pieces, judges)
    # Read last, since the user may be correcting it meanwhile.
    lines = _metadata_lines(metadata, judges.language)
    known = {row.cell(0) for row in split_rows("\n".join(lines), "|")}
    for piece, verdict in zip(pieces, verdicts, strict=True):
        if piece.stem not in known:
            text = " ".join(_NOT_SPEECH.sub(" ", verdict["heard"]).split())
            if not text:
                log.warning("no words were heard in %s; its line is left empty", piece)
            lines.append(f"{piece.stem}|{text}")
    write_durably(metadata, "".join(f"{line}\n" for line in lines).encode())


def _extend(recordings: list[Path], corpus: Path, judges: Judges) -> None:
    metadata = corpus / "metadata.csv"
    new: dict[str, list[Path]] = {}
    for recording in track(recordings, "cutting at pauses"):
        try:
            digest = file_digest(recording)
            if digest not in new and not (metadata.exists() and (corpus / _DONE / digest).exists()):
                new[digest] = _cut(recording, digest, corpus / "wavs")
        except (AudioError, OSError) as error:
            log.warning("left out: %s", error)
    if pieces := [piece for each in new.values() for piece in each]:
        _metadata_lines(metadata, judges.language)  # refuses before the slow part
        _add_lines(metadata, pieces, judges)
        for digest in new:
            (corpus / _DONE / digest).touch()
    if not metadata.exists():
        raise CorpusError("none of the recordings holds speech that can be read; check the files")
    log.info("%d new pieces; correct %s and run this again to use it", len(pieces), metadata)


def transcribe(
    sources: Sequence[Path], corpus: Path, model: str = "whisper", language: str = DEFAULT_LANGUAGE
) -> None:
    """Add to `corpus` the recordings it lacks. Lines already in its metadata.csv stay as they are.

    `sources` are audio files or folders. `model` is a recogniser as `Judges.asr` names it.
    """
    judges = Judges(asr=model, mos=False, language=language_code(language))
    if not judges.models():
        raise SettingsError("transcribing needs a recogniser; name a model such as whisper")
    if not sources:
        raise CorpusError("there is nothing to transcribe; name a recording or a folder of them")
    recordings = _find_audio(sources, corpus, judges.language)
    try:
        if corpus.is_dir() and not (corpus / _DONE).is_dir() and any(corpus.glob("[!.]*")):
            raise OutputError(f"{corpus} holds other files; give --transcribe-to a new folder")
        make_folder(corpus / _DONE)
        make_folder(corpus / "wavs")
        with FileLock(corpus / _DONE / "lock", timeout=0):
            _extend(recordings, corpus, judges)
    except Timeout as error:
        raise OutputError(f"another run is transcribing to {corpus}; wait for it") from error
    except OSError as error:
        raise unwritable(corpus, error) from error
