"""Lists of `id|text`, as people and spreadsheets save them."""

import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import COLOUR_CODE, read_text_file

log = logging.getLogger(__name__)

_MAX_ID_BYTES = 200  # leaves room for an extension within the usual limit of 255
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^\.+$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\x1a]")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_NOT_A_ROW = re.compile(r'[\s|,;"]*$|"?sep=.\W*$|#(?:\s|[^|]*$)|```\w*$')
_ID_HEADING = re.compile(r"id|name|key|(?:utt(?:erance)?|audio|file|wav)[ _-]?(?:id|name|file)?")
_TEXT_HEADING = re.compile(r"text|sentence|transcript(?:ion)?|prompt")
_MAX_TITLE_LINES = 4

Row = tuple[int, str]  # the line's number, and the line


def _rows(path: str | Path) -> list[Row]:
    text = _INVISIBLE.sub("", COLOUR_CODE.sub("", read_text_file(path)))
    lines = enumerate(text.split("\n"), start=1)
    return [(number, line) for number, line in lines if not _NOT_A_ROW.match(line.strip())]


def _unquoted(field: str) -> str:
    quoted = _QUOTED.fullmatch(field := field.strip())
    return quoted[1].replace('""', '"').strip() if quoted else field


def _cells(line: str, separator: str) -> list[str]:
    """Quotes hide a separator only where they enclose a whole cell, since dialogue has them too."""
    end = f"(?:[{separator}]|$)"
    return re.findall(rf'( *+"(?:[^"]|"")*+" *+(?={end})|[^{separator}]*+){end}', line)


def _header(line: str) -> tuple[str, int, int, bool] | None:
    """The separator, the columns of the id and the text, and whether the text's is the last."""
    for separator in "|\t;,":
        names = [_unquoted(cell).lower() for cell in line.rstrip(separator).split(separator)]
        ids = [index for index, name in enumerate(names) if _ID_HEADING.fullmatch(name)]
        texts = [index for index, name in enumerate(names) if _TEXT_HEADING.fullmatch(name)]
        if ids and texts:
            return separator, ids[0], texts[0], texts[0] == len(names) - 1
    return None


def _fields(path: str | Path) -> Iterator[tuple[int, str, str]]:
    """Each row's line number, id and text."""
    rows = _rows(path)
    separator = "|" if any("|" in line for _, line in rows) else "\t"
    id_column, text_column, text_is_last = 0, 1, True
    for index, (number, line) in enumerate(rows[: _MAX_TITLE_LINES + 1]):
        if header := _header(_unquoted(line)):
            log.info("%s: line %d is a header, so speech starts below it.", path, number)
            separator, id_column, text_column, text_is_last = header
            rows = rows[index + 1 :]
            break
        if "|" in line.rstrip("| "):
            break
    has_warned = False
    for number, line in rows:
        # A spreadsheet that knows nothing of bars takes the line for one cell, and may quote it.
        cells = _cells(_unquoted(line) if separator == "|" else line, separator)
        cells += [""] * max(id_column, text_column)
        parts = cells[text_column:] if text_is_last else [cells[text_column]]
        while parts and not parts[-1].strip():
            parts.pop()
        if len(parts) > 1 and separator in "|\t" and not has_warned:
            has_warned = True
            log.warning(
                "%s, line %d: all after the id is spoken; to leave columns out, "
                "add a header such as id|text|notes.",
                *(path, number),
            )
        yield number, _unquoted(cells[id_column]), _unquoted(separator.join(parts))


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
