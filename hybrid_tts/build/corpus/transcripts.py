"""Files that list transcripts: Festvox's, LibriSpeech's, and tables with columns to tell apart.

Each parser yields (name of the audio, text), or a problem.
"""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from hybrid_tts.build.corpus.types import Entry, Problem
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.textio.decoding import read_text_file, visible
from hybrid_tts.textio.tables import (
    ID_HEADING,
    SEPARATORS,
    TEXT_HEADING,
    WORD,
    Row,
    joined,
    split_rows,
    unquoted,
    with_literal_quotes,
    without_padding,
    without_phonetic,
)

NameMatch = Callable[[str], int]  # how closely a cell names an audio file; 0 if it does not

_DECLARATION = re.compile(r'\A\s*"?sep=(.)"?[,;|\t ]*$', re.IGNORECASE | re.MULTILINE)

_SENTENCE = re.compile(r"[.?!。？！]\W?\Z| \S++ ")

MAX_LISTING_BYTES = 16 * 2**20
MAX_LISTING_LINES = 200_000
_FESTVOX_LINE = re.compile(r'\(([^"]*[^\s"])\s+"(.*)"\s*\)[,;\s]*')
_FESTVOX_OPENING = re.compile(r'^[^\S\n]*\([^\S\n]*[^\s"]+[^\S\n]+"', re.MULTILINE)

log = logging.getLogger(__name__)


def parse_table(content: str, match: NameMatch) -> Iterator[Entry]:
    """Each row's entry; nothing if no column names the audio."""
    separator, rows = _split(content, match)
    scores = _id_scores(rows, match)
    if not scores:
        return
    first = next(i for i, row in enumerate(rows) if _names_audio(row, match))
    header = next((row for row in reversed(rows[:first]) if row.headed(TEXT_HEADING)), None)
    best = [column for column in sorted(scores) if scores[column] == max(scores.values())]
    ids = next(
        (column for column in best if header and column in header.headed(ID_HEADING)), best[0]
    )
    rows = _body(rows, first, header, ids, match)
    named = [row for row in rows if _names_audio(row, match)]
    width = len(header.cells) if header else min(len(row.cells) for row in named)
    splits_prose = separator in ",;"
    if splits_prose:
        used = max(2, min(map(_used_width, [header] if header else named)))
        rows = [_rejoined(row, width, used, separator) for row in rows]
        named = [row for row in rows if _names_audio(row, match)]
        rescored = _id_scores(named, match)
        ids = max([ids, *rescored], key=rescored.__getitem__)
    texts = header.headed(TEXT_HEADING) if header else _text_columns(named, ids, separator)
    if header:
        texts = without_phonetic({column: [row.cell(column) for row in named] for column in texts})
        texts.sort(key=lambda column: "normali" in header.cell(column).lower())
    texts = _without_other_wording(named, texts)
    if separator == "|" and not header and (ids, texts) == (0, [2]):
        speakers = len({row.cell(1) for row in named})
        if 1 < speakers <= len(named) / 2:
            log.warning("the table names %d speakers; a voice needs the rows of one", speakers)
    for row in rows:
        place = f"line {row.line}"
        if not row.cell(ids) or (len(row.cells) < 2 and not match(row.cell(ids))):
            yield Problem(place, f"not of the form id{separator.strip() or '<tab>'}text", "bad_row")
        elif splits_prose and any(row.cells[width:]):
            yield Problem(place, "more cells than other rows; put the text in quotes", "bad_row")
        else:
            yield row.cell(ids), next(filter(None, map(row.cell, reversed(texts))), "")


def _are_sentences(cells: list[str]) -> bool:
    """As against speakers' names, which are short and repeat."""
    return 2 * len(set(filter(_SENTENCE.search, cells))) > len(cells)


def _without_other_wording(rows: list[Row], columns: list[int]) -> list[int]:
    """Later columns replace sentences only if they keep the words, as normalised text does.

    A pronunciation may be in plain letters, and so look like text.
    """
    if len(columns) < 2:
        return columns
    first = columns[0]
    rows = [row for row in rows if row.cell(first) and not re.search(r"\d", row.cell(first))]
    if not _are_sentences([row.cell(first) for row in rows]):
        return columns

    def keeps_words(column: int) -> bool:
        pairs = (
            [set(WORD.findall(row.cell(each).lower())) for each in (first, column)]
            for row in rows
            if row.cell(column)
        )
        return sum(2 * len(old & new) - len(old) for old, new in pairs) >= 0

    kept = list(filter(keeps_words, columns))
    for column in set(columns) - set(kept):
        log.warning("column %d has other words than the transcript, and is ignored", column + 1)
    return kept


def _split(content: str, match: NameMatch) -> tuple[str, list[Row]]:
    """The separator under which one column names the most audio, and the rows."""
    separators = [separator for separator in SEPARATORS if separator in content] or ["|"]
    if declared := _DECLARATION.match(content):
        separators = [declared[1]] if declared[1] not in '" ' else separators
        content = "\n" * declared[0].count("\n") + content[declared.end() :]

    def table(mark: str) -> tuple[str, list[Row]]:
        rows = split_rows(content, mark, lambda line: mark in line and match(line.split(mark)[0]))
        return mark, with_literal_quotes(rows, mark)

    tables = map(table, separators)
    return max(tables, key=lambda table: max(_id_scores(table[1], match).values(), default=0))


def _id_scores(rows: list[Row], match: NameMatch) -> Counter[int]:
    """How well each column names the audio files. Columns that name none are absent."""
    scores: Counter[int] = Counter()
    for column, cell in {pair for row in rows if row.cells[1:] for pair in enumerate(row.cells)}:
        scores[column] += match(cell)
    return +scores


def _names_audio(row: Row, match: NameMatch) -> bool:
    return len(row.cells) > 1 and any(map(match, row.cells))


def _body(rows: list[Row], first: int, header: Row | None, ids: int, match: NameMatch) -> list[Row]:
    """The rows below any title and header, also those whose audio is missing."""
    if header:
        return [row for row in rows if row.line > header.line and row.cells != header.cells]

    def id_shape(row: Row) -> tuple[bool, bool]:
        return any(map(str.isdigit, row.cell(ids))), " " in row.cell(ids)

    shapes = {id_shape(row) for row in rows if match(row.cell(ids))}
    above = [row for row in rows[:first] if sum(map(bool, row.cells)) > 1]
    return [row for row in above if id_shape(row) in shapes] + rows[first:]


def _used_width(row: Row) -> int:
    """The number of cells, less the empty ones at the end."""
    return max(column for column, cell in enumerate(row.cells, start=1) if cell)


def _rejoined(row: Row, width: int, used_width: int, separator: str) -> Row:
    """Undo the splitting of a sentence that holds the separator and was typed without quotes."""
    surplus = len(row.cells) - width
    # A spreadsheet pads the other rows to the width of a split one, so compare filled cells too.
    if not any(cell.startswith(" ") for cell in row.written[1:2]):
        surplus = max(surplus, _used_width(row) - used_width)
    groups = [[cell] for cell in row.written]
    for column in reversed(range(1, len(groups))):
        if surplus > 0 and row.cells[column] and row.written[column].startswith((" ", '" ')):
            groups[column - 1] += groups.pop(column)
            surplus -= 1
    return Row(row.line, tuple(joined(cells, separator) for cells in groups))


def _text_columns(rows: list[Row], ids: int, separator: str) -> list[int]:
    """The column of sentences, followed by any that holds them with their numbers written out."""
    filled: dict[int, list[str]] = {}
    for row in rows:
        for column, cell in enumerate(row.cells):
            if column != ids and cell:
                filled.setdefault(column, []).append(cell)
    filled = {c: [cell.lower() for cell in filled[c]] for c in without_phonetic(filled)}
    words = {column: WORD.findall(" ".join(cells)) for column, cells in filled.items()}
    # Count the words of distinct cells: speakers and statuses repeat, and paths are one word.
    weight = {
        column: sum(bool(WORD.search(word)) for cell in set(cells) for word in cell.split())
        for column, cells in filled.items()
    }
    if not filled:
        return []
    main = max(sorted(weight), key=weight.__getitem__)
    known = set(words[main])

    def is_alike(column: int) -> bool:
        return 2 * sum(word in known for word in words[column]) > len(words[column])

    def most_digits_first(column: int) -> tuple[bool, int]:
        return not any(map(str.isdigit, "".join(filled[column]))), column

    candidates = [c for c in sorted(filled) if c == main or 2 * weight[c] >= weight[main] > 0]
    if separator == "|" and ids == 0 and max(filled) == 2:  # LJ Speech's or Piper's three columns
        return [
            c
            for c in sorted(filled)
            if c in candidates or is_alike(c) or (c == 1 and _are_sentences(filled[c]))
        ]
    if unlike := [column for column in candidates if column != main and not is_alike(column)]:
        one, other = sorted((main + 1, unlike[0] + 1))
        raise CorpusError(
            f"columns {one} and {other} could both be the transcript; "
            'add a header row that calls one of them "text"'
        )
    return sorted(candidates, key=most_digits_first)


def read_listing(
    path: Path, match: NameMatch, language: str, *, is_certain: bool = False
) -> list[Entry]:
    """The entries of a list or a table; none if it has no column that names the audio.

    A file that `is_certain` to list transcripts keeps its `id|text` lines even then.
    """
    try:
        content = visible(read_text_file(path, MAX_LISTING_BYTES, language=language)).rstrip()
    except TextError as error:
        raise CorpusError(str(error)) from error
    if content.count("\n") >= MAX_LISTING_LINES:
        raise CorpusError(f"{path} has more than {MAX_LISTING_LINES:,} lines; split the corpus")
    if path.suffix == ".data" or _FESTVOX_OPENING.search(content[:1000]):
        return list(parse_festvox(content))
    try:
        entries = list(parse_table(content, match)) or parse_spaced(content, match)
        if is_certain and not entries:
            names = {row.cell(0) for row in split_rows(content, "|") if row.cells[1:]}
            entries = list(parse_table(content, lambda cell: int(cell in names)))
        return entries
    except CorpusError as error:
        raise CorpusError(f"{path}: {error}") from error


def parse_spaced(content: str, match: NameMatch) -> list[Entry]:
    """Lines of `id text`, as in LibriSpeech and Kaldi; nothing if they do not name the audio."""
    lines = (unquoted(line).split(maxsplit=1) for line in without_padding(content.split("\n")))
    rows = [(cells[0], "".join(cells[1:])) for cells in lines if cells and cells[0][:3] != "```"]
    named = [name for name, text in rows if text and match(name)]
    # Prose may begin with a take's name by chance, if that is a plain word or number.
    is_plain = all(name.isalpha() or name.isdigit() for name in named)
    if not named or (is_plain and 2 * len(named) <= len(rows)):
        return []
    first = next(index for index, (name, _) in enumerate(rows) if name == named[0])
    above = [row for row in rows[:first] if any(map(str.isdigit, row[0]))]  # the rest is a title
    return [*above, *rows[first:]]


def parse_festvox(content: str) -> Iterator[Entry]:
    """Lines of `( id "text" )`, in which a backslash escapes a quote or a backslash."""
    for number, line in enumerate(content.split("\n"), start=1):
        if match := _FESTVOX_LINE.fullmatch(line.strip()):
            yield match[1].strip(), re.sub(r'\\(["\\])', r"\1", match[2])
        elif line.strip().strip(",;"):
            yield Problem(f"line {number}", 'not of the form ( id "text" )', "bad_row")
