"""Writing a voice's files, and putting them in place of an older voice in one step."""

import gzip
import json
import logging
import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec import structs, to_builtins

from hybrid_tts.audio.writer import audio_file
from hybrid_tts.errors import OutputError
from hybrid_tts.speak.labels import Label, StoredRecording
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.manifest import MANIFEST_NAME, VOICE_FILE, Manifest, StoredFile, checksum
from hybrid_tts.speak.storage import CONTENTS_NAME, TABLES_NAME
from hybrid_tts.system.files import (
    file_digest,
    move,
    remedy,
    sync_folder,
    write_arrays,
    write_durably,
)

OPUS_RATES = (8000, 12000, 16000, 24000, 48000)
TABLE_FOLDER = re.compile(r"[a-z_]+-[0-9a-f]{20}")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MarkedAudio:
    id: str
    source: int
    samples: np.ndarray  # int16
    marks: PitchMarks
    offset: float


def rename_by_digest(path: Path) -> StoredFile:
    """Name a finished file after its content, so that it can stand beside an older one."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())
    size, digest = path.stat().st_size, file_digest(path)
    stem, _, suffix = path.name.partition(".")
    renamed = move(path, path.with_name(f"{stem}-{digest[:12]}.{suffix}"))
    return StoredFile(renamed.name, size, digest)


def write_recordings(
    folder: Path, recordings: Iterable[MarkedAudio], rate: int, encoding: str
) -> tuple[StoredFile, StoredFile, StoredFile]:
    """Write the audio, marks and recordings files, and return them in that order."""
    rows, gaps, voiced = [], [], []
    with audio_file(folder / f"audio.{encoding}", rate, format=encoding) as audio:
        for item in recordings:
            audio.write(item.samples)
            gaps.append(np.diff(item.marks.positions, prepend=0).astype(np.uint16))
            voiced.append(item.marks.voiced)
            size = (len(item.samples), len(item.marks))
            rows.append(structs.asdict(StoredRecording(item.id, item.source, *size, item.offset)))
    marks = {"gaps": np.concatenate(gaps), "voiced": np.concatenate(voiced)}
    write_arrays(folder / "marks.npz", marks, compressed=True)
    (folder / "recordings.json").write_text(json.dumps(rows), "utf-8", newline="\n")
    return (
        rename_by_digest(folder / f"audio.{encoding}"),
        rename_by_digest(folder / "marks.npz"),
        rename_by_digest(folder / "recordings.json"),
    )


def write_labels(path: Path, labels: Iterable[Label]) -> None:
    # No name or time in the header, so that the same labels give the same bytes.
    with path.open("wb") as raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) as file:
        for label in labels:
            row = {
                "id": label.id,
                "text": label.text,
                "words": [
                    [word.text, " ".join(word.phones), word.pos, word.punctuation, word.pause]
                    for word in label.utterance.words
                ],
                "durations": label.durations.ravel().tolist(),
                "phone_scores": [round(float(score), 1) for score in label.phone_scores],
                "score": round(label.score, 3),
            }
            file.write(json.dumps(row, separators=(",", ":")).encode() + b"\n")


def write_manifest(folder: Path, manifest: Manifest) -> None:
    data = to_builtins(manifest, enc_hook=float)  # for NumPy's floats
    text = json.dumps({**data, "checksum": checksum(data)}, indent=1) + "\n"
    write_durably(folder / MANIFEST_NAME, text.encode())


def _replace_tables(new: Path, old: Path) -> None:
    """Whatever else someone has put among the tables stays."""
    if old.is_symlink():
        return
    for path in old.glob("*"):
        if TABLE_FOLDER.fullmatch(path.name) and (path / CONTENTS_NAME).is_file():
            shutil.rmtree(path)
    for path in new.glob("*"):
        old.mkdir(exist_ok=True)
        move(path, old / path.name)


def publish(draft: Path, folder: Path, manifest: Manifest) -> None:
    """Move the voice in `draft` into `folder`. Until voice.json is replaced, the old one stands."""
    names = {file.name for file in manifest.files.present()}
    added = [folder / name for name in names if not (folder / name).exists()]
    write_manifest(draft, manifest)
    try:
        for name in names:
            move(draft / name, folder / name)
        sync_folder(folder)
        move(draft / MANIFEST_NAME, folder / MANIFEST_NAME)
    except OSError as error:
        for path in added:
            with suppress(OSError):
                path.unlink()
        raise OutputError(
            f"cannot put the voice in {folder}: {error.strerror or error}; {remedy(folder, error)}"
        ) from error
    sync_folder(folder)
    try:
        for path in folder.iterdir():
            if VOICE_FILE.fullmatch(path.name) and path.name not in names:
                path.unlink()
        _replace_tables(draft / TABLES_NAME, folder / TABLES_NAME)
        shutil.rmtree(draft)
    except OSError as error:  # the new voice is whole, and makes the tables that it lacks
        log.warning("the voice is built, but older files remain in %s: %s", folder, error)
