"""Lists of `id|text`, as people and spreadsheets save them."""

import logging
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import read_text_file, visible
from hybrid_tts.textio.rows import (
    ID_HEADING,
    SEPARATORS,
    TEXT_HEADING,
    WORD,
    Row,
    joined,
    split_rows,
    unquoted,
)

log = logging.getLogger(__name__)

_MAX_ID_BYTES = 200  # leaves room for an extension within the usual limit of 255
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^\.+$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_NOT_A_ROW = re.compile(r'[\s|,;"]*$|"?sep=.\W*$|#(?:\s|[^|]*$)|```\w*$')
_SECOND_CHOICE = re.compile("path|clip|recording|normali", re.IGNORECASE)  # of two such headings
_ROW_OF_CSV = re.compile(r"[\w.-]+[,;][^\s\d]")  # prose has a space or a digit after its comma
# What normalising writes out: numbers, symbols and abbreviations.
_EXPANDED = re.compile(r"(?<!\S)\S*?[\d&%]\S*|\b\w{1,6}\.(?=\W*\w)")
_MAX_TITLE_LINES = 4


def _header(lines: list[tuple[int, str]]) -> tuple[str, Row] | None:
    """The separator and the header, if one stands above the first line with a bar."""
    for number, line in lines[: _MAX_TITLE_LINES + 1]:
        for separator in SEPARATORS:
            for row in split_rows(unquoted(line), separator):
                named = [row.headed(ID_HEADING), row.headed(TEXT_HEADING)]
                # "utt1|Sentence 1." is a row, though its letters are those of headings.
                if all(any(row.cell(c)[-1].isalpha() for c in columns) for columns in named):
                    return separator, Row(number, row.written)
        if "|" in line.rstrip("| "):
            break
    return None


def _words(text: str) -> list[str]:
    return WORD.findall(text.casefold())


def _is_normalised(text: str, other: str) -> bool:
    """Whether `other` is `text` again, with any numbers and abbreviations written out."""
    plain = _words(_EXPANDED.sub(" ", text))
    if not _EXPANDED.search(text):
        return bool(plain) and plain == _words(other)
    rest = iter(_words(other))
    return bool(plain) and all(word in rest for word in plain)


def _without_second_column(rows: list[Row], path: str | Path) -> list[Row]:
    """Read LJ Speech's id|text|normalised text and Piper's id|speaker|text as id|text."""
    triples = {row.line: row for row in rows if row.cell(2) and not any(row.cells[3:])}
    repeats = {n for n, row in triples.items() if _is_normalised(row.cell(1), row.cell(2))}
    worded = sum(bool(_words(row.cell(1))) for row in triples.values())
    names = {row.cell(1) for row in rows}
    if 2 * len(repeats) > worded:
        repeats = set(triples)
    elif len(triples) == len(rows) >= 2 * len(names) > 0 and not any(" " in n for n in names):
        log.warning(
            "%s: the second column is taken for the speaker's name; "
            "to have it spoken, add the header id|text.",
            path,
        )
        repeats = set(triples)
    return [Row(r.line, r.written[:3:2]) if r.line in repeats else r for r in rows]


def _fields(path: str | Path) -> Iterator[tuple[int, str, str]]:
    """Each row's line number, id and text."""
    content = visible(read_text_file(path))
    numbered = enumerate(content.split("\n"), start=1)
    lines = {number: line for number, line in numbered if not _NOT_A_ROW.match(line.strip())}
    separator = "|" if any("|" in line for line in lines.values()) else "\t"
    id_column, text_column, text_is_last, header_line = 0, 1, True, 0
    if found := _header(list(lines.items())):
        separator, header = found
        log.info("%s: line %d is a header, so speech starts below it.", path, header.line)
        id_column, text_column = (
            min(header.headed(heading), key=lambda c: bool(_SECOND_CHOICE.search(header.cell(c))))
            for heading in (ID_HEADING, TEXT_HEADING)
        )
        text_is_last, header_line = not any(header.cells[text_column + 1 :]), header.line
    rows = split_rows(content, separator, _ROW_OF_CSV.match if separator in ",;" else None)
    rows = [row for row in rows if row.line in lines and row.line > header_line]
    if not found:
        rows = _without_second_column(rows, path)
    has_warned = False
    for row in rows:
        parts = list(row.written[text_column : None if text_is_last else text_column + 1])
        while parts and not unquoted(parts[-1]).strip():
            parts.pop()
        if len(parts) > 1 and separator in "|\t" and not has_warned:
            has_warned = True
            log.warning(
                "%s, line %d: all after the id is spoken; to leave columns out, "
                "add a header such as id|text|notes.",
                *(path, row.line),
            )
        yield row.line, row.cell(id_column), unquoted(joined(parts, separator)).strip()


def _is_file_name(name: str) -> bool:
    try:
        return not _UNSAFE_ID.search(name) and len(os.fsencode(name)) <= _MAX_ID_BYTES
    except UnicodeEncodeError:  # in an ASCII locale
        return False


def read_batch(path: str | Path) -> list[tuple[str, str]]:
    """The (id, text) of each `id|text` line. Every id is safe to use as a file name."""
    items = []
    line_of_id: dict[str, int] = {}
    for number, name, text in _fields(path):
        where, name = f"{path}, line {number}", unicodedata.normalize("NFC", name)
        if not (name and text):
            raise TextError(
                f"{where}: expected an id, a bar and some text; write it as id|text, "
                "or name the columns in a header such as id,text."
            )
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


def format_id_list(items: Iterable[tuple[str, str]]) -> str:
    """A text is quoted only if it holds a bar or a line break."""
    lines = []
    for name, text in items:
        cell = '"' + text.replace('"', '""') + '"' if "|" in text or "\n" in text else text
        lines.append(f"{name}|{cell}\n")
    return "".join(lines)
