"""Tables and lists of `id|text`, as people and spreadsheets save them."""

import csv
import logging
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, takewhile, tee
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.system.files import replacing
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.textio.decoding import read_text_file, visible

SEPARATORS = "|\t;,"
WORD = re.compile(r"[^\W\d_]+")
ID_HEADING = re.compile(r"key|(audio|wav|clip|recording|utterance|utt|file)*(id|name|path)?")
TEXT_HEADING = re.compile(
    r"(normali[sz]ed)?(text|transcript|transcription|sentence|prompt)(normali[sz]ed)?|normali[sz]ed"
)
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_QUOTED_CELL = re.compile(rf" *+{_QUOTED.pattern}[,;\t ]*+")  # with any padding
_SENTENCE_END = re.compile(r"""(?<!\betc)(?<!\.\w)[.?!…]["'”’)]*$|^".*"$|^$""", re.DOTALL)
_MAX_ID_BYTES = 200  # leaves room for an extension within the usual limit of 255
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>|\x00-\x1f]|^\.+$|^(con(in\$|out\$)?|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)',
    re.IGNORECASE,
)
_NOT_A_ROW = re.compile(r'[\s|,;"]*$|"?sep=.\W*$|#(?:\s|[^|]*$)|```\w*$')
_SECOND_CHOICE = re.compile("path|clip|recording|normali", re.IGNORECASE)  # of two such headings
_ROW_OF_CSV = re.compile(r"[\w.-]+[,;][^\s\d]")  # prose has a space or a digit after its comma
# What normalising writes out: numbers, symbols and abbreviations.
_EXPANDED = re.compile(r"(?<!\S)\S*?[\d&%]\S*|\b\w{1,6}\.(?=\W*\w)")
_MAX_TITLE_LINES = 4
# IPA's own letters and marks, and the vowels of ARPAbet.
_PHONETIC = re.compile(r"[\u0250-\u02b8ˈˌː˥-˩]|\b[AEIOU][AEHORWXY][012]\b")
_MIN_PHONETIC = 0.03  # such signs for each character

log = logging.getLogger(__name__)


def unquoted(cell: str) -> str:
    bare = cell.strip()
    return bare[1:-1].replace('""', '"') if _QUOTED.fullmatch(bare) else cell


def joined(cells: Sequence[str], separator: str) -> str:
    """A sentence that was split at its own separators. A spreadsheet may have quoted a part."""
    is_split = len(cells) > 1
    return separator.join(unquoted(c) if is_split and '""' in c else c for c in cells)


def without_padding(lines: Sequence[str], separator: str = "") -> list[str]:
    """Without the separators that a spreadsheet appends to make its rows equally long.

    A single mark after a word is the sentence's own. So is one after a full stop, as in "Jr.,",
    unless the lines show other signs of padding. The table's own `separator` is left in place.
    """
    lines = [line.rstrip(" \t".replace(separator, "")) for line in lines]
    for mark in ";,".replace(separator, ""):
        filled = [line for line in lines if line]
        runs = [len(line) - len(line.rstrip(mark)) for line in filled]
        if not any(runs):
            continue
        is_grid = len({_QUOTED.sub("", line).count(mark) for line in filled}) == 1
        if max(runs) == 1 and not is_grid and not all(runs):
            continue
        # Where the same run was added to each line, one mark more than that is text as well.
        own_runs = (1,) if is_grid else (1, min(runs) + 1)
        for index, line in enumerate(lines):
            bare = line.rstrip(mark)
            is_own = len(line) - len(bare) in own_runs and not _SENTENCE_END.search(bare)
            lines[index] = bare + mark * is_own
    return lines


@dataclass(frozen=True)
class Row:
    line: int
    written: tuple[str, ...]  # the cells with their quotes and spaces
    keeps_quotes: bool = False

    @cached_property
    def cells(self) -> tuple[str, ...]:
        return tuple((c if self.keeps_quotes else unquoted(c)).strip() for c in self.written)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def headed(self, heading: re.Pattern[str]) -> list[int]:
        """The columns whose letters match `heading`, if this row has several headings."""
        names = ["".join(WORD.findall(cell)).lower() for cell in self.cells]
        found = [column for column, name in enumerate(names) if name and heading.fullmatch(name)]
        return found if sum(map(bool, names)) > 1 else []


def _first_row(lines: Iterable[str], separator: str) -> list[str]:
    """The cells as they were written, since what `csv` takes for quoting may be dialogue."""
    lines, copy = tee(lines)
    flat = (re.sub("[\r\n]", " ", line) for line in lines)
    reader = csv.reader(flat, delimiter=separator, skipinitialspace=True)
    cells = next(reader) or [""]
    pieces = iter("\n".join(islice(copy, reader.line_num)).split(separator))
    written = []
    for cell in cells:
        own = list(islice(pieces, cell.count(separator) + 1))
        whole = separator.join(own)
        written += [whole] if _QUOTED_CELL.fullmatch(whole) else own
    return written


def split_rows(
    content: str, separator: str, starts_row: Callable[[str], object] | None = None
) -> list[Row]:
    """The rows, less empty ones and Markdown's code fences.

    Quotes hide separators and line breaks only around a whole cell. Such a cell never runs on
    into a line that `starts_row` (by default, one with a separator before any quote), so a
    quotation that is left open does not join two rows.
    """
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    starts_row = starts_row or re.compile(rf'[^"]*{re.escape(separator)}').match
    lines, records, start = content.split("\n"), {}, 0
    while start < len(lines):
        rest = map(lines.__getitem__, range(start + 1, len(lines)))
        following = takewhile(lambda line: not starts_row(line), rest)
        cells = _first_row(chain([lines[start]], following), separator)
        is_closed = all(_QUOTED_CELL.fullmatch(cell) for cell in cells if "\n" in cell)
        text = records[start + 1] = separator.join(cells) if is_closed else lines[start]
        start += text.count("\n") + 1
    rows = []
    for number, text in zip(records, without_padding([*records.values()], separator), strict=True):
        # A spreadsheet takes a line with bars for one cell, and may quote it.
        text = unquoted(text) if separator == "|" else text
        rows.append(Row(number, tuple(_first_row([text], separator))))
    return [row for row in rows if any(row.cells) and not row.cells[0].startswith("```")]


def with_literal_quotes(rows: list[Row], separator: str) -> list[Row]:
    """LJ Speech never quotes a cell, so in such a table a quoted sentence keeps its marks."""
    written = [cell for row in rows for cell in row.written]
    if separator not in "|\t" or any('""' in c or "\n" in c or separator in c for c in written):
        return rows
    quoted = sum('"' in "".join(row.written) for row in rows)
    has_dialogue = any('"' in cell for row in rows for cell in row.cells)
    if has_dialogue or (separator == "|" and 0 < 2 * quoted <= len(rows)):
        return [replace(row, keeps_quotes=True) for row in rows]
    return rows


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


def without_phonetic(columns: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns, less those that give another one's pronunciation.

    Some alphabets have letters of IPA, so a column is judged against the others. A column that
    repeats itself, as speakers do, or is much shorter, is not what it pronounces.
    """
    texts = {column: " ".join(cells) for column, cells in columns.items()}
    shares = {c: len(_PHONETIC.findall(text)) / max(len(text), 1) for c, text in texts.items()}
    letters = {column: sum(map(str.isalpha, text)) for column, text in texts.items()}
    distinct = {column: len(set(cells)) for column, cells in columns.items()}
    plain = sorted(columns, key=lambda column: -letters[column])[:8]

    def pronounces(column: int, other: int) -> bool:
        is_as_full = 2 * distinct[other] > distinct[column] and 6 * letters[other] > letters[column]
        return is_as_full and shares[column] > max(_MIN_PHONETIC, 1.5 * shares[other])

    return [column for column in columns if not any(pronounces(column, other) for other in plain)]


def _without_second_column(rows: list[Row], path: str | Path) -> list[Row]:
    """Read LJ Speech's id|text|normalised text and Piper's id|speaker|text as id|text."""
    triples = {row.line: row for row in rows if row.cell(2) and not any(row.cells[3:])}
    columns = {column: [row.cell(column) for row in triples.values()] for column in (1, 2)}
    if without_phonetic(columns) == [1]:
        log.warning("%s: the third column is taken for a pronunciation, and not spoken.", path)
        return [Row(r.line, r.written[:2]) if r.line in triples else r for r in rows]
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


def table_rows(path: str | Path, language: str) -> tuple[str, Row | None, list[Row]]:
    """The separator, any header that names an id and a text, and the rows below it."""
    content = visible(read_text_file(path, language=language))
    numbered = enumerate(content.split("\n"), start=1)
    lines = {number: line for number, line in numbered if not _NOT_A_ROW.match(line.strip())}
    unheaded = "|" if any("|" in line for line in lines.values()) else "\t"
    separator, header = _header(list(lines.items())) or (unheaded, None)
    rows = split_rows(content, separator, _ROW_OF_CSV.match if separator in ",;" else None)
    first = header.line + 1 if header else 0
    return separator, header, [row for row in rows if row.line in lines and row.line >= first]


def _fields(path: str | Path, language: str) -> Iterator[tuple[int, str, str]]:
    """Each row's line number, id and text."""
    separator, header, rows = table_rows(path, language)
    id_column, text_column, text_is_last = 0, 1, True
    if header:
        log.info("%s: line %d is a header, so speech starts below it.", path, header.line)
        id_column, text_column = (
            min(header.headed(heading), key=lambda c: bool(_SECOND_CHOICE.search(header.cell(c))))
            for heading in (ID_HEADING, TEXT_HEADING)
        )
        text_is_last = not any(header.cells[text_column + 1 :])
    else:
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


def is_reserved_on_windows(name: str) -> bool:
    return bool(_UNSAFE_ID.search(name))


def is_file_name(name: str) -> bool:
    try:
        return not _UNSAFE_ID.search(name) and len(os.fsencode(name)) <= _MAX_ID_BYTES
    except UnicodeEncodeError:  # in an ASCII locale
        return False


def read_batch(path: str | Path, language: str = DEFAULT_LANGUAGE) -> list[tuple[str, str]]:
    """The (id, text) of each `id|text` line. Every id is safe to use as a file name."""
    items = []
    line_of_id: dict[str, int] = {}
    for number, name, text in _fields(path, language):
        where, name = f"{path}, line {number}", unicodedata.normalize("NFC", name)
        if not (name and text):
            raise TextError(
                f"{where}: expected an id, a bar and some text; write it as id|text, "
                "or name the columns in a header such as id,text."
            )
        if not is_file_name(name):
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


def format_id_list(rows: Iterable[Sequence[str]]) -> str:
    """Lines of `id|text`, with any further cells. One is quoted if it holds a bar or a line end."""

    def written(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if "|" in cell or "\n" in cell else cell

    return "".join("|".join(map(written, row)) + "\n" for row in rows)


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], signature: str = ""
) -> None:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    with (
        replacing(path, signature) as draft,
        draft.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        csv.writer(file).writerows(map(_csv_cell, row) for row in (header, *rows))
