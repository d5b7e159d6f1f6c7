"""Lexicon files: reading them in any encoding, and writing them."""

import codecs
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from hybrid_tts.system.files import write_durably
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import checked_lexicon, parse_lexicon
from hybrid_tts.text.warnings import warn
from hybrid_tts.textio.decoding import read_text_file, visible

MAX_LEXICON_BYTES = 8 * 2**20
Lexicon = str | PathLike[str] | Mapping[str, Any]  # a file, or words and their pronunciations


def lexicon_text(path: str | PathLike[str], code: str = DEFAULT_LANGUAGE) -> str:
    """The file's text, as `parse_lexicon` takes it and a packed voice holds it."""
    return visible(read_text_file(Path(path), MAX_LEXICON_BYTES, language=code))


def load_lexicon(source: Lexicon, code: str = DEFAULT_LANGUAGE) -> dict[str, Phones]:
    """Words and their phones. Raises TextError, naming the line or the word."""
    if isinstance(source, Mapping):
        return checked_lexicon(source, code)
    if not (lexicon := parse_lexicon(lexicon_text(source, code), code, str(source))):
        warn("%s has no entries.", source)
    return lexicon


def editable_text(path: Path, code: str) -> str:
    """With its own line ends. Empty if there is no such file."""
    if not path.is_file():
        return ""
    return visible(read_text_file(path, MAX_LEXICON_BYTES, language=code, as_given=True))


def save_text(path: Path, text: str) -> None:
    """As UTF-8, with a byte-order mark if the file had one, as a spreadsheet then needs it."""
    has_mark = path.is_file() and path.read_bytes().startswith((codecs.BOM_UTF8, codecs.BOM_UTF16))
    write_durably(path, text.encode("utf-8-sig" if has_mark else "utf-8"))
