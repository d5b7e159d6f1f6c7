"""Which of a table's columns names the audio, and which holds the text."""

import logging
import re
from collections.abc import Iterator

from hybrid_tts.corpus.types import Entry, Problem
from hybrid_tts.errors import CorpusError
from hybrid_tts.textio.rows import Closeness, Row, naming, split_table

_ID_HEADING = re.compile(r"(audio|wav|clip|recording|utterance|utt|file)*(id|name|path)?")
_TEXT_HEADING = re.compile(
    r"(normali[sz]ed)?(text|transcript|transcription|sentence|prompt)(normali[sz]ed)?|normali[sz]ed"
)
_WORD = re.compile(r"[^\W\d_]+")

log = logging.getLogger(__name__)


def parse_table(content: str, closeness: Closeness) -> Iterator[Entry]:
    """Each row's entry; nothing if no column names the audio."""
    separator, rows = split_table(content, closeness)
    scores = naming(rows, closeness)
    if not scores:
        return
    first = next(i for i, row in enumerate(rows) if row.cells[1:] and _names_audio(row, closeness))
    header = next((row for row in reversed(rows[:first]) if _headed(row, _TEXT_HEADING)), None)
    best = [column for column in sorted(scores) if scores[column] == max(scores.values())]
    ids = next((column for column in _headed(header, _ID_HEADING) if column in best), best[0])
    rows = _body(rows, first, header, ids, closeness)
    named = [row for row in rows if row.cells[1:] and _names_audio(row, closeness)]
    width = len(header.cells) if header else min(len(row.cells) for row in named)
    in_prose = separator in ",;"
    if in_prose:
        rows = [_rejoined(row, width, separator) for row in rows]
        named = [row for row in rows if row.cells[1:] and _names_audio(row, closeness)]
        rescored = naming(named, closeness)
        ids = max([ids, *rescored], key=rescored.__getitem__)
    texts = _headed(header, _TEXT_HEADING) or _text_columns(named, ids, separator)
    if header:
        texts.sort(key=lambda column: "normali" in header.cell(column).lower())
    if separator == "|" and not header and (ids, texts) == (0, [2]):
        _warn_of_speakers(named)
    for row in rows:
        place = f"line {row.line}"
        if not row.cell(ids) or (len(row.cells) < 2 and not closeness(row.cell(ids))):
            yield Problem(place, f"not of the form id{separator.strip() or '<tab>'}text", "bad_row")
        elif in_prose and any(cell.strip() for cell in row.cells[width:]):
            yield Problem(place, "more cells than other rows; put the text in quotes", "bad_row")
        else:
            yield row.cell(ids), next(filter(None, map(row.cell, reversed(texts))), "")


def _names_audio(row: Row, closeness: Closeness) -> bool:
    return any(map(closeness, row.cells))


def _headed(header: Row | None, pattern: re.Pattern[str]) -> list[int]:
    headings = ["".join(_WORD.findall(cell)).lower() for cell in header.cells] if header else []
    found = [column for column, name in enumerate(headings) if name and pattern.fullmatch(name)]
    return found if sum(map(bool, headings)) > 1 else []


def _body(
    rows: list[Row], first: int, header: Row | None, ids: int, closeness: Closeness
) -> list[Row]:
    """The rows below any title and header, also those whose audio is missing."""
    if header:
        return [row for row in rows if row.line > header.line and row.cells != header.cells]

    def form(row: Row) -> tuple[bool, bool]:
        return any(map(str.isdigit, row.cell(ids))), " " in row.cell(ids)

    forms = {form(row) for row in rows if closeness(row.cell(ids))}
    above = [row for row in rows[:first] if sum(bool(cell.strip()) for cell in row.cells) > 1]
    return [row for row in above if form(row) in forms] + rows[first:]


def _rejoined(row: Row, width: int, separator: str) -> Row:
    """Undo the splitting of a sentence that holds the separator and was typed without quotes."""
    cells = list(row.cells)
    surplus, kept = len(cells) - width, []
    while cells:
        cell = cells.pop()
        if surplus > 0 and cells and cell.strip() and cell.startswith((" ", '" ')):
            cells[-1] += separator + cell
            surplus -= 1
        else:
            kept.append(cell)
    return Row(row.line, tuple(reversed(kept)))


def _text_columns(rows: list[Row], ids: int, separator: str) -> list[int]:
    """The column of sentences, followed by any that holds them with their numbers written out."""
    filled: dict[int, list[str]] = {}
    for row in rows:
        for column, cell in enumerate(row.cells):
            if column != ids and cell.strip():
                filled.setdefault(column, []).append(cell.strip().lower())
    words = {column: _WORD.findall(" ".join(cells)) for column, cells in filled.items()}
    # A speaker or a status repeats, and a date or a path has no spaces; sentences do neither.
    weight = {
        column: sum(bool(_WORD.search(word)) for cell in set(cells) for word in cell.split())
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

    rivals = [c for c in sorted(filled) if c == main or 2 * weight[c] >= weight[main] > 0]
    if separator == "|" and ids == 0 and max(filled) == 2:  # LJ Speech's or Piper's three columns
        return sorted({*rivals, *filter(is_alike, filled)})
    if unlike := [column for column in rivals if column != main and not is_alike(column)]:
        one, other = sorted((main + 1, unlike[0] + 1))
        raise CorpusError(
            f"columns {one} and {other} could both be the transcript; "
            'add a header row that calls one of them "text"'
        )
    return sorted(rivals, key=most_digits_first)


def _warn_of_speakers(rows: list[Row]) -> None:
    speakers = {row.cell(1) for row in rows}
    if 1 < len(speakers) <= len(rows) / 2:
        log.warning("the table names %d speakers; a voice needs the rows of one", len(speakers))
