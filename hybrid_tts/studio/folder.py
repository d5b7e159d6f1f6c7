"""The studio's folder: a corpus in the LJ Speech layout, and a hidden folder of notes.

A take counts once metadata.csv lists it, and a message once messages.csv does. One recording may
be both. Its audio is written before that, and audio that the studio drops is moved aside after it,
so a kill at any moment leaves a whole corpus.
"""

import json
import logging
import os
import shutil
import threading
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from msgspec import structs

from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.corpus.types import CHOSEN_SPEAKER, Recording
from hybrid_tts.errors import CorpusError, OutputError, TextError
from hybrid_tts.prepare.message_store import MessageRow
from hybrid_tts.studio.message_table import OWN_ID, MessageTable, file_state
from hybrid_tts.system.files import make_folder, move, remove_partials, unwritable, write_durably
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.textio.tables import format_id_list, read_batch
from hybrid_tts.web.messages import RequestError

FORMAT_VERSION = 2

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notes:
    """studio.json."""

    format_version: int = FORMAT_VERSION
    language: str | None = None
    skipped: tuple[str, ...] = ()
    wanted: tuple[str, ...] = ()  # prompts that come before all others
    added: tuple[str, ...] = ()  # sentences to choose from, beside the shipped script
    corrected: tuple[str, ...] = ()  # prompts that were read as something else
    planned: tuple[str, ...] = ()  # the user's own list of messages to record, as text|tone


def _read_notes(path: Path) -> Notes:
    if not path.exists():
        return Notes()
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise CorpusError(f"{path} is from a newer release; upgrade hybrid-tts")
        names = ("skipped", "wanted", "added", "corrected", "planned")
        lists = (tuple(map(str, stored.get(name, ()))) for name in names)
        language = stored["language"] and str(stored["language"])
        return Notes(stored["format_version"], language, *lists)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise CorpusError(f"{path} is damaged; delete it, which loses no recording") from error


class StudioFolder:
    """Safe to share between threads. The caller keeps other processes out."""

    def __init__(self, root: Path, language: str = DEFAULT_LANGUAGE) -> None:
        self._language = language  # until the notes name one
        self.root, self.hidden = root, root / ".studio"
        self._metadata, self._lock = root / "metadata.csv", threading.RLock()
        own = (root / "wavs", root / "messages")
        for folder in (*own, self.hidden / "takes", self.hidden / "removed"):
            make_folder(folder)
            remove_partials(folder)
        remove_partials(root)
        self.notes = _read_notes(self.hidden / "studio.json")
        self._takes: dict[str, Recording] = {}
        self._unrecorded: list[tuple[str, str]] = []  # rows that the user wrote, with no audio
        self._state: object = ()
        self._is_ours = False
        self._messages = MessageTable(root, self.hidden / "removed")
        self._removed: dict[str, tuple[MessageRow, Path]] = {}  # and where its audio went
        if any(root.glob("**/txt.done.data")):
            raise CorpusError(f"{root} is a Festvox corpus; give the studio a folder of its own")
        listed = self._audio_in_use()
        for path in (path for folder in own for path in folder.iterdir()):
            # From a kill before its row was written.
            if path not in listed and OWN_ID.fullmatch(path.stem) and not self._unrecorded:
                log.warning("%s is in no table, and moves to %s", path.name, self.hidden)
                self._set_aside(path)

    @property
    def language(self) -> str:
        return self.notes.language or self._language

    def _audio_in_use(self) -> set[Path]:
        return {take.path for take in self.takes()} | {row.path for row in self.messages().values()}

    def _load(self) -> None:
        has_rows = self._metadata.exists() and self._metadata.read_bytes().strip()
        language = self.language
        self.messages()  # a fault there would pass for a corpus with no takes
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
            if (state := file_state(self._metadata)) != self._state:
                self._load()
                self._state = state
            return list(self._takes.values())

    def listed_ids(self) -> set[str] | None:
        """Of every row of metadata.csv, even one whose audio is lost. None if that file is."""
        with self._lock:
            names = {take.id for take in self.takes()}
            lost = {Path(name).stem for name, _ in self._unrecorded}
            return names | lost if self._metadata.exists() else None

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
        self._takes, self._state, self._is_ours = takes, file_state(self._metadata), True

    def _set_aside(self, path: Path) -> Path:
        target = self.hidden / "removed" / path.name
        while target.exists():
            target = target.with_stem(f"{target.stem}-again")
        with suppress(OSError):  # it is unlisted either way
            move(path, target)
        return target

    def _discard(self, path: Path) -> Path:
        """Take a recording out of both tables, and return where it is kept."""
        rows = list(self.messages().values())
        self.unlist_takes({path})
        if own := [row for row in rows if row.path == path]:
            self._messages.write(row for row in rows if row.path != path)
        kept = self._set_aside(path)
        with suppress(OutputError):
            if own:  # so that it can be told from the others
                write_durably(kept.with_suffix(".txt"), f"{own[-1].text}\n".encode())
        return kept

    def unlist_takes(self, paths: Collection[Path]) -> None:
        """Their audio stays where it is."""
        with self._lock:
            takes = self.takes()
            if any(take.path in paths for take in takes):
                self._commit({take.id: take for take in takes if take.path not in paths})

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
                self._discard(earlier.path)
            return take

    def correct(self, name: str, text: str) -> Recording:
        with self._lock:
            take = replace(self.take(name), text=text)
            self._commit(self._takes | {name: take})
            return take

    def remove(self, name: str) -> None:
        with self._lock:
            self._discard(self.take(name).path)

    def messages(self) -> dict[str, MessageRow]:
        """The oldest first. A change that the user makes to messages.csv is picked up."""
        with self._lock:
            return self._messages.rows(self.language)

    def message(self, key: str) -> MessageRow:
        if found := self.messages().get(key):
            return found
        raise RequestError("that message is no longer there; it may have changed elsewhere", 404)

    def add_message(self, row: MessageRow, audio: bytes, replaces: str | None = None) -> None:
        """Returns when it is on disk. The one that it `replaces` stays until then."""
        with self._lock:
            if row.id not in (rows := self.messages()):
                write_durably(row.path, audio)
                try:
                    self._messages.write([*rows.values(), row])
                except OutputError:
                    row.path.unlink(missing_ok=True)  # the page still has it, and says so
                    raise
            if replaces and replaces != row.id and replaces in rows:
                self.remove_message(replaces)

    def retitle_message(self, key: str, text: str, tone: str) -> None:
        with self._lock:
            row = structs.replace(self.message(key), text=text, tone=tone)
            self._messages.write((self.messages() | {key: row}).values())
            for take in self.takes():
                if take.path == row.path:
                    self.correct(take.id, text)

    def remove_message(self, key: str) -> None:
        with self._lock:
            row = self.message(key)
            rest = [each for own, each in self.messages().items() if own != key]
            if any(each.path == row.path for each in rest):
                self._messages.write(rest)
                self._removed[key] = row, row.path
            else:
                self._removed[key] = row, self._discard(row.path)

    def restore_message(self, key: str) -> None:
        """Undo a removal since the studio started."""
        with self._lock:
            if key not in self._removed:
                raise RequestError(
                    "that cannot be undone now; add its file in .studio/removed", 404
                )
            row, kept = self._removed[key]
            if not row.path.exists():
                move(kept, row.path)
            self._messages.write([*self.messages().values(), row])
            del self._removed[key]

    def bank_takes(self, takes: Sequence[Recording]) -> None:
        """List them as messages too, unless they are."""
        with self._lock:
            rows = list(self.messages().values())
            banked = {row.path for row in rows}
            new = [MessageRow(t.id, t.text, "", t.path) for t in takes if t.path not in banked]
            self._messages.write([*new, *rows])

    def list_take(self, take: Recording) -> None:
        """Make a take of audio that the folder has."""
        with self._lock:
            takes = {each.id: each for each in self.takes()}
            if takes.setdefault(take.id, take).path != take.path:
                raise RequestError(f"a take is already named {take.id}; rename one of the files")
            self._commit(takes)

    def note(self, **changes: Any) -> None:
        with self._lock:
            notes = replace(self.notes, **changes)
            stored = json.dumps(vars(notes), indent=1)
            write_durably(self.hidden / "studio.json", stored.encode())
            self.notes = notes

    def snapshot(self) -> tuple[Path, list[Recording]]:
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
            if (clip := self.root / CHOSEN_SPEAKER).is_file():
                make_folder((corpus / CHOSEN_SPEAKER).parent)
                write_durably(corpus / CHOSEN_SPEAKER, clip.read_bytes())
        return corpus, takes
