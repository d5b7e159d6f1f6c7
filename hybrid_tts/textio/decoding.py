"""Decoding of the text that users supply, whole or as it arrives."""

import codecs
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from queue import Empty, Queue

from hybrid_tts.errors import TextError
from hybrid_tts.text.markup.markdown import COLOUR_CODE

MAX_TEXT_BYTES = 64 * 2**20
LINE_END = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\x1a]")
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19]")
_UNKNOWN = "it is not UTF-8, UTF-16 or Windows-1252"
_UNICODE = (
    "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le",
    "utf-32-be",
)  # fmt: skip
TOGETHER_SECONDS = 0.05  # what comes within this time is read as one
IDLE_SECONDS = 0.3  # after this long, a line is not going to be continued
_BLOCK = 1 << 16


class TextDecoder:
    """Decodes pieces that are cut anywhere. The first that is not ASCII settles the encoding."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._decoder: codecs.IncrementalDecoder | None = None
        self._held, self._line = b"", 1

    def decode(self, data: bytes, *, final: bool = False) -> str:
        data, self._held = self._held + data, b""
        if not (self._decoder or final) and _is_too_little(data):
            self._held = data
            return ""
        decoder = self._decoder or codecs.getincrementaldecoder(self._encoding(data))()
        try:
            text = decoder.decode(data, final)
        except UnicodeDecodeError as error:
            raise self._refusal(error.object[: error.start], _UNKNOWN) from None
        if _CONTROL.search(text):
            raise TextError(f"{self._source} holds bytes that are not text; save it as UTF-8.")
        if not data.isascii() or 0 in data:
            self._decoder = decoder
        self._line += text.count("\n")
        return text

    def _encoding(self, data: bytes) -> str:
        import chardet

        found = chardet.detect(
            data, max_bytes=len(data) + 1, include_encodings=(*_UNICODE, "cp1252")
        )
        # It names none for a short text with a colour code, or one that opens like a binary file.
        return found["encoding"] or "utf-8"

    def _refusal(self, before: bytes, cause: str) -> TextError:
        line = self._line + before.count(b"\n")
        return TextError(f"{self._source}, line {line}: {cause}; save it as UTF-8.")


def _is_too_little(data: bytes) -> bool:
    """Whether it may end inside a byte-order mark or a letter, or is too short to show UTF-16."""
    is_short = len(data) < (10 if 0 in data else 4) and not data.endswith(b"\n")
    return is_short or codecs.utf_8_decode(data, "ignore")[1] < len(data)


def decode_text(data: bytes, source: str, *, as_given: bool = False) -> str:
    """Every line end becomes a line feed, unless offsets into the text `as_given` matter."""
    text = TextDecoder(source).decode(data, final=True)
    return text.lstrip("\ufeff") if as_given else LINE_END.sub("\n", text.replace("\ufeff", ""))


def visible(text: str) -> str:
    """Without the colour codes and zero-width characters that come with copied text."""
    return _INVISIBLE.sub("", COLOUR_CODE.sub("", text))


def read_text_file(
    path: str | Path, max_bytes: int = MAX_TEXT_BYTES, *, as_given: bool = False
) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise TextError(f"Cannot read {path}: {error.strerror}; check the path.") from error
    if len(data) > max_bytes:
        raise TextError(f"{path} is larger than {max_bytes:,} bytes; split it into smaller files.")
    return decode_text(data, str(path), as_given=as_given)


def _read_blocks(descriptor: int, blocks: Queue[bytes | OSError]) -> None:
    """In a thread, since Windows cannot wait on a pipe with a time limit."""
    try:
        while block := os.read(descriptor, _BLOCK):
            blocks.put(block)
        blocks.put(b"")
    except OSError as error:
        blocks.put(error)


def _gather(blocks: Queue[bytes | OSError], timeout: float | None) -> tuple[bytes, bool]:
    """The bytes that arrive together, if any do in time, and whether they are the last."""
    data, deadline = b"", None
    while len(data) < _BLOCK:
        try:
            block = blocks.get(timeout=timeout)
        except Empty:
            break
        if isinstance(block, OSError):
            raise TextError(f"cannot read standard input: {block.strerror}; use -f") from block
        if not block:
            return data, True
        data += block
        deadline = deadline or time.monotonic() + TOGETHER_SECONDS
        timeout = max(deadline - time.monotonic(), 0)
    return data, False


def arriving_passages(descriptor: int, complete_length: Callable[..., int]) -> Iterator[str]:
    """Joined, the passages are the whole text. `complete_length` says where one may end."""
    blocks: Queue[bytes | OSError] = Queue(maxsize=256)
    threading.Thread(target=_read_blocks, args=(descriptor, blocks), daemon=True).start()
    decoder = TextDecoder("standard input")
    text, is_idle, is_last = "", True, False
    while not is_last:
        data, is_last = _gather(blocks, None if is_idle else IDLE_SECONDS)
        is_idle = not data
        text += decoder.decode(data, final=is_last)
        if length := len(text) if is_last else complete_length(text, is_idle=is_idle):
            yield text[:length]
            text = text[length:]
