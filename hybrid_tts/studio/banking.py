"""Messages: which to suggest, saving them, and handing them to other programs."""

import shutil
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hybrid_tts.build.messages import bank_messages
from hybrid_tts.bundled import STARTER
from hybrid_tts.output.messages import export_messages
from hybrid_tts.prepare.message_store import (
    MAX_MESSAGES,
    MessageRow,
    check_message_text,
)
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.speak.messages import tone_key, wording
from hybrid_tts.studio import uploads
from hybrid_tts.studio.folder import StudioFolder
from hybrid_tts.text.scripts import shipped_script
from hybrid_tts.web.messages import RequestError

OWN_LIST, MAX_PLANNED = "Your own list", 1000


def checked(text: str, tone: str) -> tuple[str, str]:
    # At the end of a row, those marks would pass for a spreadsheet's padding.
    text, tone = " ".join(text.split()), " ".join(tone.split()).rstrip(",; ")
    check_message_text(text, tone)
    return text, tone


def _split(line: str) -> tuple[str, str]:
    text, _, tone = line.partition("|")
    return checked(text, tone)


@cache
def _occasions(language: str) -> dict[str, list[tuple[str, str]]]:
    """In the shipped list, `# Name` starts an occasion, and each other line is `text|tone`."""
    path = shipped_script(language, "messages")
    blocks = (path.read_text("utf-8") if path else "").split("# ")[1:]
    lines = (block.strip().splitlines() for block in blocks)
    return {name: list(map(_split, rest)) for name, *rest in lines}


@lru_cache(maxsize=2 * MAX_MESSAGES)
def _identity(text: str, tone: str) -> tuple[str, str]:
    """Of messages that agree in it, only the newest is played."""
    return wording(text).marked, tone_key(tone)


def messages_state(folder: StudioFolder) -> dict[str, Any]:
    rows, takes = folder.messages(), {take.path for take in folder.takes()}
    newest = {_identity(row.text, row.tone): key for key, row in rows.items()}
    planned = {OWN_LIST: list(map(_split, folder.notes.planned))} if folder.notes.planned else {}
    return {
        "messages": [
            {
                "id": key,
                "text": row.text,
                "tone": row.tone,
                "is_take": row.path in takes,
                "is_played": newest[_identity(row.text, row.tone)] == key,
            }
            for key, row in rows.items()
        ],
        "occasions": {
            name: [
                {"text": text, "tone": tone, "is_banked": _identity(text, tone) in newest}
                for text, tone in suggested
            ]
            for name, suggested in (planned | _occasions(folder.language)).items()
        },
        "planned": folder.notes.planned,
    }


def plan(folder: StudioFolder, text: str) -> None:
    """Make the lines of `text` the user's own list of messages to record."""
    lines = tuple(dict.fromkeys(filter(None, map(str.strip, text.splitlines()))))
    if len(lines) > MAX_PLANNED:
        raise RequestError(f"that is past the limit of {MAX_PLANNED} lines; give fewer")
    for line in lines:
        _split(line)
    folder.note(planned=lines)


def add_message(
    folder: StudioFolder, name: str, text: str, tone: str, audio: bytes, replaces: str | None
) -> None:
    if not replaces and len(folder.messages()) >= MAX_MESSAGES:
        raise RequestError(f"that is past the limit of {MAX_MESSAGES:,} messages; remove some")
    path = folder.root / "messages" / f"{name}{uploads.message_suffix(audio)}"
    folder.add_message(MessageRow(name, *checked(text, tone), path), audio, replaces)


def exported(folder: StudioFolder) -> bytes:
    """A zip of what `messages --export` writes."""
    if not folder.messages():
        raise RequestError("there are no messages yet; record one first", 409)
    with TemporaryDirectory() as scratch:
        # There may be no voice yet, and a bank needs nothing of one but its manifest.
        (bank := Path(scratch, "bank")).mkdir()
        shutil.copyfile(STARTER / MANIFEST_NAME, bank / MANIFEST_NAME)
        bank_messages(bank, [folder.root], folder.language)
        export_messages(bank, files := Path(scratch, "messages"))
        return Path(shutil.make_archive(str(files), "zip", files)).read_bytes()
