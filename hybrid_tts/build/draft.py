"""The voice stage: the folder that a build writes to, and the files that go in it."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hybrid_tts.build.alignment import Labelled
from hybrid_tts.build.analysis import Analysed
from hybrid_tts.build.networks import Networks
from hybrid_tts.errors import OutputError
from hybrid_tts.prepare.writer import (
    VOICE_FILE,
    MarkedAudio,
    rename_by_digest,
    write_labels,
    write_recordings,
)
from hybrid_tts.speak.manifest import MANIFEST_NAME, Files, StoredFile
from hybrid_tts.speak.storage import raw_manifest
from hybrid_tts.system.files import make_folder, remedy, remove_partials
from hybrid_tts.system.progress import track
from hybrid_tts.text.user_lexicon import LEXICON_NAME

LOCK_NAME, DRAFT_NAME = ".build.lock", ".build.draft"


def _refuse_other_files(folder: Path) -> None:
    if raw_manifest(folder) or any(VOICE_FILE.fullmatch(p.name) for p in folder.glob("*.npz")):
        return
    for path in folder.iterdir():
        ours = path.name == LEXICON_NAME or VOICE_FILE.fullmatch(path.name)
        if not ours and not path.name.startswith("."):
            raise OutputError(
                f"{folder} is not a voice and holds other files, such as {path.name}; "
                "choose a new or empty folder"
            )


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """Claim `folder` for one build, and yield an empty draft folder inside it."""
    is_new = not folder.exists()
    make_folder(folder)
    draft = folder / DRAFT_NAME
    try:
        _refuse_other_files(folder)
        with FileLock(folder / LOCK_NAME, timeout=0):
            try:
                shutil.rmtree(draft, ignore_errors=True)
                remove_partials(folder)
                draft.mkdir()
                yield draft
            finally:
                shutil.rmtree(draft, ignore_errors=True)
                if is_new and not (folder / MANIFEST_NAME).exists():
                    with suppress(OSError):
                        (folder / LOCK_NAME).unlink()
    except Timeout:
        raise OutputError(
            f"another build is writing to {folder}; wait for it, or choose another folder"
        ) from None
    except OSError as error:
        raise OutputError(
            f"cannot build in {error.filename or folder}: {error.strerror or error}; "
            + remedy(folder, error)
        ) from error
    finally:
        if is_new and not (folder / MANIFEST_NAME).exists():
            with suppress(OSError):
                if os.name == "nt":  # which deletes a lock only once nobody holds it
                    (folder / LOCK_NAME).unlink(missing_ok=True)
                folder.rmdir()


def pack_models(
    draft: Path, labelled: Sequence[Labelled], networks: Networks
) -> dict[str, StoredFile]:
    """Write the labels and the networks, and return them as fields of Files."""
    write_labels(draft / "labels.jsonl.gz", (label for _, label in labelled))
    return {
        "labels": rename_by_digest(draft / "labels.jsonl.gz"),
        "duration": rename_by_digest(shutil.copyfile(networks.duration, draft / "duration.onnx")),
        "acoustic": rename_by_digest(shutil.copyfile(networks.acoustic, draft / "acoustic.onnx")),
    }


def pack_files(
    draft: Path,
    labelled: Sequence[Labelled],
    untranscribed: Sequence[Analysed],
    networks: Networks | None,
    rate: int,
    encoding: str,
) -> Files:
    items = [*(item for item, _ in labelled), *untranscribed]
    recordings = (
        MarkedAudio(item.take.id, item.take.source, *item.audio(), item.take.start + item.offset())
        for item in track(items, "writing the voice")
    )
    audio, marks, listing = write_recordings(draft, recordings, rate, encoding)
    if networks is None:
        return Files(audio, marks, listing, None, None, None)
    return Files(audio, marks, listing, **pack_models(draft, labelled, networks))
