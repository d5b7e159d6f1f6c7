"""Lists of `id|text`, as people and spreadsheets save them."""

import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.text.reading import COLOUR_CODE, read_text_file

log = logging.getLogger(__name__)

_MAX_ID_BYTES = 200  # leaves room for an extension within the usual limit of 255
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^\.+$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\x1a]")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_NOT_A_ROW = re.compile(r'[\s|,;"]*$|"?sep=.\W*$|#(?:\s|[^|]*$)')
_HEADER = re.compile(
    r"[\W_]*(?:id|name|key|(?:utt(?:erance)?|audio|file|wav)[ _-]?(?:id|name|file)?)\W*[|\t,;]\W*"
    r"(?:text|sentence|transcript(?:ion)?|prompt)(?:\W*|\W*\|.*)",
    re.IGNORECASE,
)
_MOST_TITLE_LINES = 4


def _rows(path: str | Path) -> list[tuple[int, str]]:
    text = _INVISIBLE.sub("", COLOUR_CODE.sub("", read_text_file(path)))
    lines = enumerate(map(str.strip, text.split("\n")), start=1)
    rows = [(number, line) for number, line in lines if not _NOT_A_ROW.match(line)]
    for index, (number, line) in enumerate(rows[: _MOST_TITLE_LINES + 1]):
        if len(line) < 200 and _HEADER.fullmatch(line):
            log.info("%s: line %d is a header, so speech starts below it.", path, number)
            return rows[index + 1 :]
        if "|" in line.rstrip("| "):
            break
    return rows


def _unquoted(field: str) -> str:
    quoted = _QUOTED.fullmatch(field)
    return quoted[1].replace('""', '"').strip() if quoted else field


def _fields(rows: list[tuple[int, str]]) -> Iterator[tuple[int, str, str]]:
    """A spreadsheet quotes the cells that hold its separator, and pads rows with empty ones."""
    has_bars = any("|" in line for _, line in rows)
    for number, line in rows:
        line = _unquoted(line)
        name, _, text = line.partition("|" if has_bars else "\t")
        yield number, _unquoted(name.strip()), _unquoted(text.strip().rstrip("| \t"))


def _is_file_name(name: str) -> bool:
    try:
        return not _UNSAFE_ID.search(name) and len(os.fsencode(name)) <= _MAX_ID_BYTES
    except UnicodeEncodeError:  # in an ASCII locale
        return False


def read_batch(path: str | Path) -> list[tuple[str, str]]:
    """The (id, text) of each `id|text` line. Every id is safe to use as a file name."""
    items = []
    line_of_id: dict[str, int] = {}
    for number, name, text in _fields(_rows(path)):
        where, name = f"{path}, line {number}", unicodedata.normalize("NFC", name)
        if not (name and text):
            raise TextError(f"{where}: expected an id, a bar and some text; write it as id|text.")
        if not _is_file_name(name):
            raise TextError(
                f"{where}: the id {name[:40]!r} is not a plain file name; "
                "use a short one of letters, digits, - and _."
            )
        # Ids that differ only in case name one file on Windows and macOS.
        first = line_of_id.setdefault(name.casefold(), number)
        if first != number:
            raise TextError(f"{where}: the id {name!r} is also on line {first}; rename one.")
        items.append((name, text))
    if not items:
        raise TextError(f"{path} is empty; write one id|text on each line.")
    return items
