"""messages.csv: the recordings of a corpus that are banked whole, as `id|text|tone`."""

import re
from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.textio.tables import ID_HEADING, TEXT_HEADING, table_rows

_TONE_HEADING = re.compile("tone")


class MessageLine(Struct, frozen=True):
    line: int
    name: str  # of its audio
    text: str
    tone: str


def _lines(table: Path, language: str) -> Iterator[MessageLine]:
    separator, header, rows = table_rows(table, language)
    if not (header or rows):  # as a failed export leaves it; the bank must not be emptied for that
        raise CorpusError(f"{table} is empty; write id|text|tone in it, or delete it")
    names, texts, tones, width = 0, 1, [2], 3
    if header:
        names, texts = header.headed(ID_HEADING)[0], header.headed(TEXT_HEADING)[0]
        tones, width = header.headed(_TONE_HEADING), len(header.cells)
    for row in rows:
        where = f"{table}, line {row.line}"
        if not (row.cell(names) and row.cell(texts)):
            raise CorpusError(
                f"{where}: a message needs the name of its audio and a text; "
                "write id|text|tone, under that header"
            )
        # As in `m1,Hello, dear`, where "dear" would pass for a tone.
        spaced = [cell.startswith(" ") and bool(cell.strip()) for cell in row.written]
        is_open = separator in ",;" and row.written[texts][-1].isalnum()
        is_split = is_open and any(spaced[texts + 1 :]) and not spaced[texts]
        if is_split or any(row.cells[width:]):
            raise CorpusError(f"{where}: the text seems to hold a {separator!r}; put it in quotes")
        tone = row.cell(tones[0]) if tones else ""
        yield MessageLine(row.line, row.cell(names), row.cell(texts), tone)


def read_message_lines(table: Path, language: str) -> list[MessageLine]:
    """The oldest first. A message cannot be made again, so no line is passed over."""
    try:
        return list(_lines(table, language))
    except TextError as error:
        raise CorpusError(str(error)) from error
