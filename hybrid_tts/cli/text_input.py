"""Text from the argument, a file or standard input."""

import sys
from pathlib import Path

from hybrid_tts.cli.options import UsageError


def read_text(text: str | None, file: Path | None) -> str:
    from hybrid_tts.text.reading import decode_text, read_text_file

    if text is not None and file is not None:
        raise UsageError("both TEXT and -f were given; give only one of them")
    if text is not None:
        return text
    if file is not None and str(file) != "-":
        return read_text_file(file)
    if sys.stdin is None:
        raise UsageError("standard input is closed; give the text as an argument or with -f")
    if sys.stdin.isatty():
        print("Type the text, then Ctrl-D (Ctrl-Z and Enter on Windows).", file=sys.stderr)
    return decode_text(sys.stdin.buffer.read(), "standard input")
