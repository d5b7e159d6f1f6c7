"""Making a test's folder."""

import logging
import secrets
from pathlib import Path
from tempfile import TemporaryDirectory

from hybrid_tts.audio.files import audio_info, write_audio
from hybrid_tts.errors import OutputError
from hybrid_tts.listening.blinding import matched
from hybrid_tts.listening.sources import Material
from hybrid_tts.listening.study import KINDS, Item, ListeningError, Study, clip_path, save_study
from hybrid_tts.listening.timings import read_timing
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.system.files import make_folder
from hybrid_tts.system.progress import track

MAX_PER_SCREEN = 12
MAX_SENTENCES = 500
MAX_SECONDS = 60

log = logging.getLogger(__name__)


def check_request(kind: str, folder: Path) -> None:
    if kind not in KINDS:
        raise ListeningError(f"there is no kind of test called {kind}; {suggestion(kind, KINDS)}")
    if folder.is_file() or any(folder.glob("*")):
        raise ListeningError(f"{folder} exists, and may hold answers; choose a new folder")


def _check_material(kind: str, material: Material, practice: int) -> None:
    systems, sentences = len(material.audio), len(material.sentences)
    if kind in ("mushra", "preference", "ranking") and systems < 2:
        raise ListeningError(f"a {kind} test compares systems; give two or more")
    if kind in ("mushra", "ranking") and systems > MAX_PER_SCREEN:
        raise ListeningError(f"a screen holds {MAX_PER_SCREEN} systems; choose with --system")
    if sentences > MAX_SENTENCES:
        raise ListeningError(f"a test holds {MAX_SENTENCES} sentences; choose with --first")
    if practice >= sentences:
        raise ListeningError("no sentence is left to test; add sentences, or lower --practice")
    if kind == "transcription" and not all(item.text for item in material.sentences):
        raise ListeningError("transcripts are scored against the text; give --sentences")
    if kind in ("mos", "transcription") and (sentences - practice) % systems:
        log.warning(
            "%d sentences do not divide among %d systems, so a listener hears some systems less",
            *(sentences - practice, systems),
        )


def _reference(kind: str, material: Material, name: str | None) -> str | None:
    if kind != "mushra":
        if name:
            raise ListeningError("only a mushra test has a reference; drop --reference")
        return None
    name = name or material.natural
    if name not in material.audio:
        hint = suggestion(name or "", material.audio)
        raise ListeningError(f"--reference must name the system that is the reference; {hint}")
    return name


def _lowest_rate(material: Material) -> int:
    rates = set()
    for path in (path for paths in material.audio.values() for path in paths):
        seconds, rate = audio_info(path)
        if seconds > MAX_SECONDS:
            raise ListeningError(f"{path} is over {MAX_SECONDS} seconds long; cut it")
        rates.add(rate)
    if len(rates) > 1:
        log.warning("the sample rates differ, so all is played at the lowest, %d Hz", min(rates))
    return min(rates)


def create_study(
    kind: str, material: Material, folder: Path, reference: str | None = None, practice: int = 0
) -> Study:
    """Write a test that needs nothing outside `folder`, whole or not at all."""
    check_request(kind, folder)
    _check_material(kind, material, practice)
    readings, timed = list(zip(*material.audio.values(), strict=True)), kind == "artefacts"
    study = Study(
        id=secrets.token_hex(16),
        kind=kind,
        systems=tuple(material.audio),
        reference=_reference(kind, material, reference),
        sentences=tuple(
            Item(sentence.id, sentence.text, tuple(map(read_timing, paths)) if timed else ())
            for sentence, paths in zip(material.sentences, readings, strict=True)
        ),
        practice=practice,
    )
    rate, folder = _lowest_rate(material), folder.resolve()
    make_folder(folder.parent)
    try:
        with TemporaryDirectory(prefix=".creating-", dir=folder.parent) as scratch:
            draft = Path(scratch) / "test"
            make_folder(draft / "audio")
            for sentence, paths in enumerate(track(readings, "matching the audio")):
                for system, clip in enumerate(matched(paths, rate, keep_times=timed)):
                    write_audio(clip_path(draft, sentence, system), clip, rate)
            save_study(study, draft)
            if folder.exists():
                folder.rmdir()
            draft.rename(folder)
    except OSError as error:
        raise OutputError(
            f"cannot write {folder}: {error.strerror}; choose a writable place with room"
        ) from error
    return study
