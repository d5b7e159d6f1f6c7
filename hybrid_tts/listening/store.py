"""Listeners, their screens and their answers, in SQLite.

Screens are stored when a listener starts, so no answer's meaning rests on the scheduling code.
"""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from hybrid_tts.listening.study import FORMAT_VERSION, ListeningError, Study, load_study, schedule
from hybrid_tts.textio.tables import write_csv

DATABASE = "answers.sqlite"
MAX_LISTENERS = 5000
OPEN_REFERENCE = -1  # the position of MUSHRA's labelled reference, which is not rated
NOT_HEARD = "[not heard]"

COLUMNS = (
    *("listener", "screen", "position", "practice"),
    *("sentence", "text", "system", "answer", "answered"),
)

_TABLES = (
    "CREATE TABLE study (id TEXT NOT NULL)",
    "CREATE TABLE listeners (number INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE)",
    """CREATE TABLE clips (
        token TEXT NOT NULL UNIQUE, listener INTEGER NOT NULL REFERENCES listeners,
        screen INTEGER NOT NULL, position INTEGER NOT NULL,
        sentence INTEGER NOT NULL, system INTEGER NOT NULL,
        played INTEGER NOT NULL DEFAULT 0, answer TEXT, answered TEXT,
        PRIMARY KEY (listener, screen, position))""",
)


@dataclass(frozen=True)
class Clip:
    token: str
    listener: int
    screen: int
    position: int
    sentence: int
    system: int
    played: int  # recorded only for transcription
    answer: Any  # None if there is none yet, or if a sentence to transcribe was not heard
    answered: str | None  # UTC, ISO 8601


class Store:
    """Each call has a connection and a transaction of its own, so threads may share a store."""

    def __init__(self, folder: Path, study: Study) -> None:
        self._path, self._study = folder / DATABASE, study

    @contextmanager
    def _transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path, timeout=20)) as database, database:
                database.row_factory = sqlite3.Row
                database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield database
        except sqlite3.Error as error:
            raise ListeningError(
                f"cannot use {self._path} ({error}); make it writable, or restore a copy"
            ) from error

    def _is_prepared(self, database: sqlite3.Connection) -> bool:
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise ListeningError(f"{self._path} is of a newer format; upgrade hybrid-tts")
        if version and database.execute("SELECT id FROM study").fetchone()[0] != self._study.id:
            raise ListeningError(f"{self._path} belongs to another test; move it back there")
        return bool(version)

    def prepare(self) -> None:
        with self._transaction(write=True) as database:
            if not self._is_prepared(database):
                for table in _TABLES:
                    database.execute(table)
                database.execute("INSERT INTO study VALUES (?)", [self._study.id])
                database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def add_listener(self) -> str | None:
        """The new listener's token, or None when the test is full."""
        study, token = self._study, secrets.token_hex(16)
        with self._transaction(write=True) as database:
            number = database.execute("SELECT coalesce(max(number) + 1, 0) FROM listeners")
            if (listener := number.fetchone()[0]) >= MAX_LISTENERS:
                return None
            database.execute("INSERT INTO listeners VALUES (?, ?)", [listener, token])
            for index, screen in enumerate(schedule(study, listener)):
                places = dict(enumerate(screen.systems))
                if study.reference is not None:
                    places[OPEN_REFERENCE] = study.systems.index(study.reference)
                database.executemany(
                    "INSERT INTO clips VALUES (?, ?, ?, ?, ?, ?, 0, NULL, NULL)",
                    [
                        (secrets.token_hex(16), listener, index, place, screen.sentence, system)
                        for place, system in places.items()
                    ],
                )
        return token

    def _clips(self, condition: str, *values: str) -> list[Clip]:
        query = f"SELECT * FROM clips WHERE {condition} ORDER BY listener, screen, position"
        with self._transaction() as database:
            rows = database.execute(query, values).fetchall() if self._is_prepared(database) else []
        return [Clip(**dict(row) | {"answer": json.loads(row["answer"] or "null")}) for row in rows]

    def clips_of(self, listener_token: str) -> list[Clip]:
        return self._clips(
            "listener = (SELECT number FROM listeners WHERE token = ?)", listener_token
        )

    def clip(self, token: str) -> Clip | None:
        return next(iter(self._clips("token = ?", token)), None)

    def answers(self) -> list[Clip]:
        return self._clips("answer IS NOT NULL") if self._path.exists() else []

    def mark_played(self, clip: Clip) -> None:
        with self._transaction(write=True) as database:
            database.execute("UPDATE clips SET played = 1 WHERE token = ?", [clip.token])

    def answer(self, clips: Sequence[Clip], values: Sequence[object]) -> bool:
        """Store a screen's answer. False if it has one already, since the first one stands."""
        now = datetime.now(UTC).isoformat(timespec="seconds")
        rows = [(json.dumps(v), now, clip.token) for clip, v in zip(clips, values, strict=True)]
        with self._transaction(write=True) as database:
            changed = database.executemany(
                "UPDATE clips SET answer = ?, answered = ? WHERE token = ? AND answer IS NULL", rows
            )
            return changed.rowcount > 0


def export_answers(folder: Path, path: Path) -> int:
    """Write a CSV row for each sample that was judged, and return their number."""
    study, rows = load_study(folder), []
    for clip in Store(folder, study).answers():
        item = study.sentences[clip.sentence]
        answer: Any = NOT_HEARD if clip.answer is None else clip.answer
        if study.kind == "artefacts":
            phones = item.timings[clip.system].phones
            answer = " ".join(f"{phones[index].phone}:{index + 1}" for index in sorted(answer))
        place = (clip.listener + 1, clip.screen + 1, clip.position + 1)
        heard = (item.id, item.text, study.systems[clip.system])
        rows.append((*place, int(clip.sentence < study.practice), *heard, answer, clip.answered))
    write_csv(path, COLUMNS, rows)
    return len(rows)
