"""Splitting a table into cells, whatever its separator and quoting."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Closeness = Callable[[str], int]  # how surely a cell names an audio file; 0 if it does not

_SEPARATORS = "|\t;,"
_DECLARATION = re.compile(r'\A\s*"?sep=(.)"?[,;|\t ]*$', re.IGNORECASE | re.MULTILINE)
_MAX_LINES_PER_ROW = 20


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


def split_table(content: str, closeness: Closeness) -> tuple[str, list[Row]]:
    """The separator under which one column names the most audio, and the rows that hold text."""
    separators = [separator for separator in _SEPARATORS if separator in content] or ["|"]
    if declared := _DECLARATION.match(content):
        separators = [declared[1]] if declared[1] not in '" ' else separators
        content = "\n" * declared[0].count("\n") + content[declared.end() :]
    lines = content.split("\n")
    tables = ((separator, _rows(lines, separator, closeness)) for separator in separators)
    return max(tables, key=lambda table: max(naming(table[1], closeness).values(), default=0))


def naming(rows: list[Row], closeness: Closeness) -> Counter[int]:
    """How well each column names the audio files. Columns that name none are absent."""
    scores: Counter[int] = Counter()
    for column, cell in {pair for row in rows if row.cells[1:] for pair in enumerate(row.cells)}:
        scores[column] += closeness(cell)
    return +scores


def _rows(lines: list[str], separator: str, closeness: Closeness) -> list[Row]:
    rows = list(_unquoted(lines, separator, closeness))
    if separator in "|\t" and _quotes_are_text(lines, rows, separator):
        rows = [Row(number, tuple(line.split(separator))) for number, line in enumerate(lines, 1)]
    return [row for row in rows if any(cell.strip() for cell in row.cells)]


def _quotes_are_text(lines: list[str], rows: list[Row], separator: str) -> bool:
    """LJ Speech never quotes a cell, so there a sentence in quotation marks keeps them."""
    cells = [cell for row in rows for cell in row.cells]
    if any('""' in line for line in lines) or any("\n" in c or separator in c for c in cells):
        return False
    if any('"' in cell for cell in cells):
        return True
    return separator == "|" and 2 * sum('"' in line for line in lines) <= sum(map(bool, lines))


def _unquoted(lines: list[str], separator: str, closeness: Closeness) -> Iterator[Row]:
    """A quotation mark that is never closed stays in its cell, and swallows no other row."""
    start = 0
    while start < len(lines):
        cells, used = lines[start].split(separator), 1
        if '"' in lines[start]:
            ahead = lines[start : start + _MAX_LINES_PER_ROW]
            padded = any(cell.startswith(' "') for cell in cells[1:2]) and ahead[0].endswith('"')
            reader = csv.reader(
                (line.rstrip(" ") + "\n" for line in ahead),
                delimiter=separator,
                strict=True,
                skipinitialspace=padded,
            )
            try:
                parsed = next(reader)
            except csv.Error:
                parsed = []
            others = [line.split(separator) for line in ahead[1 : reader.line_num]]
            if parsed and not any(other[1:] and closeness(other[0]) for other in others):
                cells, used = parsed, reader.line_num
        yield Row(start + 1, tuple(cells))
        start += used
