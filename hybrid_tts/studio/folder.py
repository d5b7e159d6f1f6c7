"""The studio's folder: a corpus in the LJ Speech layout, and a hidden folder of notes.

A take counts once metadata.csv lists it. Its audio is written before that, and audio that the
studio drops is moved aside after it, so a kill at any moment leaves a whole corpus.
"""

import json
import logging
import os
import re
import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.corpus.types import Recording
from hybrid_tts.errors import CorpusError, OutputError, TextError
from hybrid_tts.system.files import make_folder, remove_partials, unwritable, write_durably
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.textio.tables import format_id_list, read_batch
from hybrid_tts.web.messages import RequestError

FORMAT_VERSION = 1
TAKE_ID = r"take-\d{8}-[0-9a-z]{6,24}"  # chosen by the page, so that sending twice saves once

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notes:
    """studio.json."""

    language: str | None = None
    skipped: tuple[str, ...] = ()
    wanted: tuple[str, ...] = ()  # prompts that come before all others
    added: tuple[str, ...] = ()  # sentences to choose from, beside the shipped script


def _read_notes(path: Path) -> Notes:
    if not path.exists():
        return Notes()
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise CorpusError(f"{path} is from a newer release; upgrade hybrid-tts")
        lists = (tuple(map(str, stored[name])) for name in ("skipped", "wanted", "added"))
        return Notes(stored["language"] and str(stored["language"]), *lists)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise CorpusError(f"{path} is damaged; delete it, which loses no recording") from error


class StudioFolder:
    """Safe to share between threads. The caller keeps other processes out."""

    def __init__(self, root: Path, language: str = DEFAULT_LANGUAGE) -> None:
        self._language = language  # until the notes name one
        self.root, self.hidden = root, root / ".studio"
        self._metadata, self._lock = root / "metadata.csv", threading.RLock()
        for folder in (root / "wavs", self.hidden / "takes", self.hidden / "removed"):
            make_folder(folder)
            remove_partials(folder)
        remove_partials(root)
        self.notes = _read_notes(self.hidden / "studio.json")
        self._takes: dict[str, Recording] = {}
        self._unrecorded: list[tuple[str, str]] = []  # rows that the user wrote, with no audio
        self._state: object = ()
        self._is_ours = False
        if any(root.glob("**/txt.done.data")):
            raise CorpusError(f"{root} is a Festvox corpus; give the studio a folder of its own")
        listed = {take.path for take in self.takes()}
        for path in (root / "wavs").iterdir():  # from a kill before its row was written
            if path not in listed and re.fullmatch(TAKE_ID, path.stem) and not self._unrecorded:
                log.warning("%s is not in metadata.csv, and moves to %s", path.name, self.hidden)
                self._set_aside(path)

    def _file_state(self) -> object:
        with suppress(OSError):
            status = self._metadata.stat()
            return status.st_mtime_ns, status.st_size
        return None

    def _load(self) -> None:
        has_rows = self._metadata.exists() and self._metadata.read_bytes().strip()
        language = self.notes.language or self._language
        try:
            found = list(load_corpus(self.root, language).recordings)
        except CorpusError:
            found = []
        rows: list[tuple[str, str]] = []
        try:
            rows = read_batch(self._metadata, language) if has_rows else []
        except TextError:
            if not found:
                raise
        order = {name: index for index, (name, _) in enumerate(rows)}
        self._takes = {t.id: t for t in sorted(found, key=lambda take: order.get(take.id, 0))}
        self._unrecorded = [row for row in rows if Path(row[0]).stem not in self._takes]
        self._is_ours = not has_rows or self._listing(self._takes) == self._metadata.read_bytes()

    def takes(self) -> list[Recording]:
        """The oldest first. A change that the user makes to metadata.csv is picked up."""
        with self._lock:
            if (state := self._file_state()) != self._state:
                self._load()
                self._state = state
            return list(self._takes.values())

    def take(self, name: str) -> Recording:
        if found := next((take for take in self.takes() if take.id == name), None):
            return found
        raise RequestError("that take is no longer there; it may have been changed elsewhere", 404)

    def _listing(self, takes: dict[str, Recording]) -> bytes:
        def name(take: Recording) -> str:
            is_plain = take.id == take.path.stem
            return take.id if is_plain else take.path.relative_to(self.root).as_posix()

        rows = [*((name(take), take.text) for take in takes.values()), *self._unrecorded]
        return format_id_list(rows).encode()

    def _commit(self, takes: dict[str, Recording]) -> None:
        if not self._is_ours:  # its other columns would be lost
            kept = self.hidden / "removed" / f"metadata-{self._metadata.stat().st_mtime_ns}.csv"
            write_durably(kept, self._metadata.read_bytes())
        write_durably(self._metadata, self._listing(takes))
        self._takes, self._state, self._is_ours = takes, self._file_state(), True

    def _set_aside(self, path: Path) -> None:
        target = self.hidden / "removed" / path.name
        while target.exists():
            target = target.with_stem(f"{target.stem}-again")
        with suppress(OSError):  # it is unlisted either way
            path.rename(target)

    def add(self, name: str, text: str, wav: bytes, replaces: str | None = None) -> Recording:
        """Returns when the take is on disk. The one that it `replaces` stays until then."""
        with self._lock:
            takes = {take.id: take for take in self.takes()}
            if name in takes:
                return takes[name]
            take = takes[name] = Recording(name, self.root / "wavs" / f"{name}.wav", text)
            earlier = takes.pop(replaces, None) if replaces and replaces != name else None
            write_durably(take.path, wav)
            try:
                self._commit(takes)
            except OutputError:
                take.path.unlink(missing_ok=True)  # the page still has it, and says so
                raise
            if earlier:
                self._set_aside(earlier.path)
            return take

    def correct(self, name: str, text: str) -> Recording:
        with self._lock:
            take = replace(self.take(name), text=text)
            self._commit(self._takes | {name: take})
            return take

    def remove(self, name: str) -> None:
        with self._lock:
            take = self.take(name)
            self._commit({key: each for key, each in self._takes.items() if key != name})
            self._set_aside(take.path)

    def note(self, **changes: Any) -> None:
        with self._lock:
            notes = replace(self.notes, **changes)
            stored = json.dumps({"format_version": FORMAT_VERSION, **vars(notes)}, indent=1)
            write_durably(self.hidden / "studio.json", stored.encode())
            self.notes = notes

    def snapshot(self) -> Path:
        """A corpus of the takes as they are now, which later recording does not disturb."""
        corpus = self.hidden / "snapshot" / self.root.name
        with self._lock:
            shutil.rmtree(corpus.parent, ignore_errors=True)
            make_folder(corpus)
            for take in (takes := self.takes()):
                copy = corpus / f"{take.id}{take.path.suffix}"
                try:
                    try:
                        os.link(take.path, copy)
                    except OSError:  # some file systems have no links
                        shutil.copyfile(take.path, copy)
                except OSError as error:
                    raise unwritable(copy, error) from error
            rows = format_id_list((take.id, take.text) for take in takes)
            write_durably(corpus / "metadata.csv", rows.encode())
            if (lexicon := self.root / LEXICON_NAME).is_file():
                write_durably(corpus / LEXICON_NAME, lexicon.read_bytes())
        return corpus
