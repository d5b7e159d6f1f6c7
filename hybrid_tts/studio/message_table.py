"""The messages of the studio's folder: messages.csv, and their audio as it was given."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from hybrid_tts.build.corpus.layouts import list_messages, message_table
from hybrid_tts.build.corpus.types import MESSAGE_TABLE
from hybrid_tts.prepare.message_store import MessageRow
from hybrid_tts.system.files import write_durably
from hybrid_tts.textio.tables import format_id_list

# Chosen by the page, so that sending twice saves once.
TAKE_ID = r"take-\d{8}-[0-9a-z]{6,24}"
MESSAGE_ID = r"message-\d{8}-[0-9a-z]{6,24}"
OWN_ID = re.compile(f"{TAKE_ID}|{MESSAGE_ID}")


def file_state(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _cell(text: str) -> str:
    """A text's own quotation marks would pass for the table's."""
    needs_quotes = text.startswith('"') and "|" not in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


class MessageTable:
    """The caller keeps other threads out."""

    def __init__(self, root: Path, removed: Path) -> None:
        self._root, self._removed = root, removed
        self._rows: dict[str, MessageRow] = {}
        self._state: object = ()

    @property
    def _path(self) -> Path:
        return message_table(self._root) or self._root / MESSAGE_TABLE

    def rows(self, language: str) -> dict[str, MessageRow]:
        """The oldest first, by their ids; rows of the user's that share one get a number."""
        if (state := file_state(self._path)) != self._state:
            rows: dict[str, MessageRow] = {}
            for index, (audio, tone) in enumerate(list_messages(self._root, language)):
                key = f"{audio.id}/{index}" if audio.id in rows else audio.id
                rows[key] = MessageRow(audio.id, audio.text, tone, audio.path, self._root.name)
            self._rows, self._state = rows, state
        return dict(self._rows)

    def _listing(self, rows: Iterable[MessageRow]) -> bytes:
        def name(row: MessageRow) -> str:
            is_own = OWN_ID.fullmatch(row.id)
            return row.id if is_own else row.path.relative_to(self._root).as_posix()

        cells = ((name(row), _cell(row.text), _cell(row.tone)) for row in rows)
        return format_id_list([("id", "text", "tone"), *cells]).encode()

    def write(self, rows: Iterable[MessageRow]) -> None:
        """In place of the rows that were last read."""
        path = self._path
        if path.exists() and (typed := path.read_bytes()) != self._listing(self._rows.values()):
            write_durably(self._removed / f"messages-{path.stat().st_mtime_ns}.csv", typed)
        write_durably(path, self._listing(rows))
        self._state = ()
