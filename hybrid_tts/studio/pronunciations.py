"""The folder's lexicon.txt: listing its entries, changing them, and undoing that."""

import threading
from collections.abc import Callable
from pathlib import Path

from hybrid_tts.build.lexicons import Entries
from hybrid_tts.errors import TextError
from hybrid_tts.prepare.lexicons import editable_text, save_text
from hybrid_tts.studio.message_table import file_state
from hybrid_tts.text.user_lexicon import (
    LEXICON_NAME,
    parse_lexicon,
    with_entry,
    without_entry,
    written_entries,
)
from hybrid_tts.web.messages import RequestError

MAX_LISTED, MAX_UNDONE = 200, 50


class Pronunciations:
    """Safe to share between threads."""

    def __init__(self, root: Path) -> None:
        self.path, self._lock = root / LEXICON_NAME, threading.RLock()
        self._state: object = ()
        self._read: tuple[Entries, str] = {}, ""
        self._changes: list[tuple[str, str]] = []  # the text before and after

    def read(self, language: str) -> tuple[Entries, str]:
        """The entries, or none and what is wrong with the file. A typo must not stop recording."""
        with self._lock:
            if (state := (file_state(self.path), language)) != self._state:
                try:
                    text = editable_text(self.path, language)
                    self._read = parse_lexicon(text, language, str(self.path)), ""
                except TextError as error:
                    self._read = {}, str(error)
                self._state = state
            return self._read

    def listed(self, sought: str, language: str) -> dict[str, object]:
        """The newest first."""
        with self._lock:
            text = editable_text(self.path, language)
            found = [
                {"key": key, "word": word, "pronunciation": pronunciation}
                for key, (word, pronunciation) in reversed(written_entries(text, language).items())
                if sought.casefold() in word.casefold()
            ]
            return {
                "entries": found[:MAX_LISTED],
                "more": len(found[MAX_LISTED:]),
                "can_undo": bool(self._changes) and self._changes[-1][1] == text,
            }

    def _change(self, edit: Callable[[str], str], language: str) -> None:
        with self._lock:
            before = editable_text(self.path, language)
            save_text(self.path, after := edit(before))
            self._changes, self._state = [*self._changes[1 - MAX_UNDONE :], (before, after)], ()

    def save(self, word: str, pronunciation: str, language: str) -> None:
        self._change(lambda text: with_entry(text, word, pronunciation, language), language)

    def remove(self, key: str, language: str) -> None:
        self._change(lambda text: without_entry(text, key, language), language)

    def undo(self, language: str) -> None:
        with self._lock:
            if not self._changes or self._changes[-1][1] != editable_text(self.path, language):
                raise RequestError("there is no change to undo, or the file was edited since", 409)
            save_text(self.path, self._changes[-1][0])
            self._changes, self._state = self._changes[:-1], ()
