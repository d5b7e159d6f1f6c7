"""Files that list transcripts. Each parser yields (name of the audio, text), or a problem."""

import re
from collections.abc import Iterator
from pathlib import Path

from hybrid_tts.build.corpus.audio_files import AudioFiles
from hybrid_tts.build.corpus.tables import parse_table
from hybrid_tts.build.corpus.types import Entry, Problem
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.textio.decoding import read_text_file, visible
from hybrid_tts.textio.rows import split_rows

MAX_LISTING_BYTES = 16 * 2**20
MAX_LISTING_LINES = 200_000
_FESTVOX_LINE = re.compile(r'\(([^"]*[^\s"])\s+"(.*)"\s*\)[,;\s]*')
_FESTVOX_OPENING = re.compile(r'^[^\S\n]*\([^\S\n]*[^\s"]+[^\S\n]+"', re.MULTILINE)


def read_listing(path: Path, audio: AudioFiles, *, is_certain: bool = False) -> list[Entry]:
    """A Festvox file's or a table's entries; none if it has no column that names the audio.

    A file that `is_certain` to list transcripts keeps its `id|text` lines even then.
    """
    try:
        content = visible(read_text_file(path, MAX_LISTING_BYTES)).rstrip()
    except TextError as error:
        raise CorpusError(str(error)) from error
    if content.count("\n") >= MAX_LISTING_LINES:
        raise CorpusError(f"{path} has more than {MAX_LISTING_LINES:,} lines; split the corpus")
    if path.suffix == ".data" or _FESTVOX_OPENING.search(content[:1000]):
        return list(parse_festvox(content))
    try:
        entries = list(parse_table(content, audio.name_match))
        if is_certain and not entries:
            names = {row.cell(0) for row in split_rows(content, "|") if row.cells[1:]}
            entries = list(parse_table(content, lambda cell: int(cell in names)))
        return entries
    except CorpusError as error:
        raise CorpusError(f"{path}: {error}") from error


def parse_festvox(content: str) -> Iterator[Entry]:
    """Lines of `( id "text" )`, in which a backslash escapes a quote or a backslash."""
    for number, line in enumerate(content.split("\n"), start=1):
        if match := _FESTVOX_LINE.fullmatch(line.strip()):
            yield match[1].strip(), re.sub(r'\\(["\\])', r"\1", match[2])
        elif line.strip().strip(",;"):
            yield Problem(f"line {number}", 'not of the form ( id "text" )', "bad_row")
