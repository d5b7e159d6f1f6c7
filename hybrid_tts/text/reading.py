"""Decoding of the text files that users supply."""

import codecs
import re
from pathlib import Path

from hybrid_tts.errors import TextError

MAX_TEXT_BYTES = 64 * 2**20
_MAX_ID_BYTES = 200  # leaves room for an extension within the usual limit of 255
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_LINE_END = re.compile("\r\n|[\r\x85\u2028\u2029]")
_UNSAFE_ID = re.compile(
    r'[/\\:*?"<>\x00-\x1f]|^\.+$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if data.startswith(codecs.BOM_UTF8):
        return ("utf-8",)
    if b"\0" in data:  # in UTF-16, the high byte of each Latin letter
        little_endian = data[1::2].count(0) > data[::2].count(0)
        return ("utf-16-le" if little_endian else "utf-16-be",)
    return ("utf-8", "cp1252")


def decode_text(data: bytes, source: str) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with every line end as a line feed."""
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text):
            return _LINE_END.sub("\n", text.replace("\ufeff", ""))
    raise TextError(f"{source} is not UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8.")


def read_text_file(path: str | Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise TextError(f"Cannot read {path}: {error.strerror}; check the path.") from error
    if len(data) > max_bytes:
        raise TextError(f"{path} is larger than {max_bytes:,} bytes; split it into smaller files.")
    return decode_text(data, str(path))


def read_batch(path: str | Path) -> list[tuple[str, str]]:
    """The (id, text) of each `id|text` line. Every id is safe to use as a file name."""
    items = []
    line_of_id: dict[str, int] = {}
    for number, line in enumerate(read_text_file(path).split("\n"), start=1):
        if not line.strip():
            continue
        name, bar, text = (part.strip() for part in line.partition("|"))
        where = f"{path}, line {number}"
        if not (name and bar and text):
            raise TextError(f"{where}: expected an id, a bar and some text; write it as id|text.")
        if _UNSAFE_ID.search(name) or len(name.encode()) > _MAX_ID_BYTES:
            raise TextError(
                f"{where}: the id {name[:40]!r} is not a plain file name; "
                "use a short one of letters, digits, - and _."
            )
        # Ids that differ only in case name one file on Windows and macOS.
        first = line_of_id.setdefault(name.casefold(), number)
        if first != number:
            raise TextError(f"{where}: the id {name!r} is also on line {first}; rename one.")
        items.append((name, text))
    if not items:
        raise TextError(f"{path} is empty; write one id|text on each line.")
    return items
