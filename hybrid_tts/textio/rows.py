"""Splitting a table into rows and cells, and finding the columns that its header names.

The `csv` module cannot do this: typed tables mix quoted cells with quotation marks that are text.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

SEPARATORS = "|\t;,"
WORD = re.compile(r"[^\W\d_]+")
ID_HEADING = re.compile(r"key|(audio|wav|clip|recording|utterance|utt|file)*(id|name|path)?")
TEXT_HEADING = re.compile(
    r"(normali[sz]ed)?(text|transcript|transcription|sentence|prompt)(normali[sz]ed)?|normali[sz]ed"
)
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_SENTENCE_END = re.compile(r"""(?<!\betc)(?<!\.\w)[.?!…]["'”’)]*$|^".*"$|^$""", re.DOTALL)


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


def split_rows(
    content: str, separator: str, starts_row: Callable[[str], object] | None = None
) -> list[Row]:
    """The rows, less empty ones and Markdown's code fences.

    Quotes hide separators and line breaks only around a whole cell. Such a cell never runs on
    into a line that `starts_row` (by default, one with a separator before any quote), so a
    quotation that is left open does not join two rows.
    """
    mark = re.escape(separator)
    cell = rf"(?: *+{_QUOTED.pattern}(?: *+(?={mark})|[,;\t ]*+$)|[^{mark}\n]*+)"
    record = re.compile(rf"{cell}(?:{mark}{cell})*+", re.MULTILINE)
    cells = re.compile(rf"{mark}({cell})")
    records = dict(_records(content, record, starts_row or re.compile(rf'[^"]*{mark}').match))
    rows = []
    texts = without_padding(list(records.values()), separator)
    for number, text in zip(records, texts, strict=True):
        # A spreadsheet takes a line with bars for one cell, and may quote it.
        text = unquoted(text) if separator == "|" else text
        rows.append(Row(number, tuple(cells.findall(separator + text))))
    return [row for row in rows if any(row.cells) and not row.cells[0].startswith("```")]


def _records(
    content: str, record: re.Pattern[str], starts_row: Callable[[str], object]
) -> Iterator[tuple[int, str]]:
    """Each row's first line number, and its text."""
    start, number = 0, 1
    while start < len(content) and (match := record.match(content, start)):
        first, *others = match[0].split("\n")
        text = first if any(map(starts_row, others)) else match[0]
        yield number, text
        start, number = start + len(text) + 1, number + text.count("\n") + 1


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
