"""Lexicon files: reading them in any encoding, and writing them."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from hybrid_tts.system.files import replacing
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, load_language
from hybrid_tts.text.user_lexicon import checked_lexicon, parse_lexicon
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
    return parse_lexicon(lexicon_text(source, code), code, str(source))


def write_lexicon(
    path: str | PathLike[str], lexicon: Mapping[str, Phones], code: str = DEFAULT_LANGUAGE
) -> None:
    """Write a file from which load_lexicon gives the same entries."""
    lines, language = [], load_language(code)
    for word, phones in sorted(lexicon.items()):
        quoted = word if word.isalnum() else '"' + word.replace('"', '""') + '"'
        lines.append(f"{quoted}\t{language.write_phones(phones)}\n")
    with replacing(Path(path)) as draft:
        draft.write_text("".join(lines), encoding="utf-8")
