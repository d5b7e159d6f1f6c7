"""Text from the argument, a file or standard input, with its line ends as they were given."""

import os
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid_tts.errors import TextError, UsageError
from hybrid_tts.system.streams import is_seekable, take_descriptor

if TYPE_CHECKING:
    from hybrid_tts.documents.document import Document


def _uses_standard_input(text: str | None, file: Path | None) -> bool:
    if text is not None and file is not None:
        raise UsageError("both TEXT and -f were given; give only one of them")
    if text is not None or (file is not None and str(file) != "-"):
        return False
    if sys.stdin is None:
        raise UsageError("standard input is closed; give the text as an argument or with -f")
    return True


def _prompt() -> None:
    if sys.stdin.isatty():
        print("Type the text, then Ctrl-D (Ctrl-Z and Enter on Windows).", file=sys.stderr)


def read_text(text: str | None, file: Path | None, language: str) -> str:
    from hybrid_tts.textio.decoding import MAX_TEXT_BYTES, decode_text, read_text_file

    if _uses_standard_input(text, file):
        _prompt()
        data = sys.stdin.buffer.read(MAX_TEXT_BYTES + 1)
        if len(data) > MAX_TEXT_BYTES:
            raise TextError(f"standard input is larger than {MAX_TEXT_BYTES:,} bytes; split it")
        return decode_text(data, "standard input", language=language, as_given=True)
    if text is None:
        return read_text_file(str(file), language=language, as_given=True)
    if re.search("[\udc80-\udcff]", text):  # bytes that the locale could not decode
        return decode_text(os.fsencode(text), "the text", language=language, as_given=True)
    return text


def is_document(text: str | None, file: Path | None, *, ssml: bool) -> bool:
    return not _uses_standard_input(text, file) and file is not None and not ssml


def read_as_document(text: str | None, file: Path | None, language: str) -> "Document":
    from hybrid_tts.documents.plain import read_plain
    from hybrid_tts.documents.reading import read_document

    if file and is_document(text, file, ssml=False):
        return read_document(file, language)
    return read_plain(read_text(text, file, language))


def read_passages(
    text: str | None,
    file: Path | None,
    language: str,
    complete_length: Callable[..., int],
    *,
    whole: bool,
) -> str | Iterable[str]:
    """The text; or its passages as they arrive, if it is still being written."""
    if whole or not _uses_standard_input(text, file):
        return read_text(text, file, language)
    if is_seekable(sys.stdin) and not sys.stdin.isatty():
        return read_text(text, file, language)
    from hybrid_tts.textio.decoding import arriving_passages

    _prompt()
    return arriving_passages(take_descriptor(sys.stdin.fileno()), complete_length, language)
