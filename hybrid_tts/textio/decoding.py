"""Decoding of the text that users supply, whole or as it arrives."""

import codecs
import logging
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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Bytes that are not UTF-8 come out of the decoder as these surrogates.
_STRAYS = re.compile("[\udc80-\udcff]+")
_NOT_ASCII = re.compile("[^\0-\x7f]+")
_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Sequences that occur when another code page is read as Windows-1252, but not in Western text.
_MISREAD = (  # compiled at its first use, as that is slow and rare
    r"\ufffd|[a-z][À-ÖØ-ÞŠŽŒŸ]|[À-ÖØ-öø-ÿ]{4}|\b[À-ÖØ-öø-ÿ]{3}\b|[A-Za-z][¡¿‚„‹]"
    r"|[A-Za-z][£¥§©¬±³¹¼½¾¶†‡‰›][a-z]|[¡¿][^\w\s¡¿\"'«“‘]|\b[ÒÔ][A-Z][a-z]"
    r"|[^\W\d][¤¦¨¯¸ƒˆ˜]|[¤¦¨¯¸ƒˆ˜][^\s\d]|[À-ÖØ-öø-ÿ][¡-©¬¯±¶¼-¿]|[¡-©¬¯±¶¼-¾][À-ÖØ-öø-ÿ]{2}"
)
_MAX_WORD = 20
TOGETHER_SECONDS = 0.05  # what comes within this time is read as one
IDLE_SECONDS = 0.3  # after this long, a line is not going to be continued
_BLOCK = 1 << 16

log = logging.getLogger(__name__)


def _encoding(opening: bytes) -> str:
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding
    if opening.count(0) > len(opening) // 16:  # in UTF-16, the high byte of each Latin letter
        return "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
    return "utf-8"


class TextDecoder:
    """UTF-8, UTF-16 or Windows-1252, in pieces cut anywhere. Line ends stay as they are."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._opening = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._line = 1
        self._has_begun = self._has_warned = self._has_utf8 = False

    def decode(self, data: bytes, *, final: bool = False) -> str:
        if self._decoder is None:
            data = self._opening = self._opening + data
            is_short_line = len(data) > 1 and data.isascii() and data.endswith(b"\n")
            if len(data) < 4 and not (final or is_short_line):
                return ""
            encoding, self._opening = _encoding(data), b""
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            self._decoder = codecs.getincrementaldecoder(encoding)(errors)
        try:
            text = self._decoder.decode(data, final)
        except UnicodeDecodeError:
            raise self._refusal(self._source) from None
        if _CONTROL.search(text):
            raise self._refusal(self._source)
        if not text.isascii():
            text = self._without_strays(text)
        if text and not self._has_begun:
            text, self._has_begun = text.lstrip("\ufeff"), True
        self._line += text.count("\n")
        return text

    @staticmethod
    def _refusal(subject: str) -> TextError:
        return TextError(f"{subject} is not UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8.")

    def _without_strays(self, text: str) -> str:
        """Read each byte that is not UTF-8 as Windows-1252, unless that makes nonsense."""
        runs = misread = 0
        first = first_misread = None
        for run in _NOT_ASCII.finditer(text):
            runs += 1
            if not _STRAYS.search(run[0]):
                self._has_utf8 = True
                continue
            first = first or run
            around = text[max(run.start() - 1, 0) : run.end() + 2]
            if re.search(_MISREAD, _as_windows(around)):
                misread += 1
                first_misread = first_misread or run
        if first is None:
            return text
        run = first_misread or first
        line = self._line + len(LINE_END.findall(text, 0, run.start()))
        before = text[max(run.start() - _MAX_WORD, 0) : run.start()]
        after = text[run.start() : run.start() + _MAX_WORD]
        word = _as_windows(re.split(r"\s", before)[-1] + re.split(r"\s", after)[0])
        # One bad byte among UTF-8 is tolerated; many mean that the file has another code page.
        is_damage = misread == 1 and self._has_utf8
        if 3 * misread >= runs and not is_damage:
            raise self._refusal(f"{self._source}, line {line}: {word!r}")
        if not self._has_warned:
            self._has_warned = True
            log.log(
                logging.WARNING if self._has_utf8 or misread else logging.INFO,
                "%s, line %d: read %r, and all else that is not UTF-8, as Windows-1252.",
                *(self._source, line, word),
            )
        return _NOT_ASCII.sub(lambda run: run[0].translate(_AS_WINDOWS), text)


def _as_windows(text: str) -> str:
    return text.encode(errors="surrogateescape").decode("cp1252", "replace")


def decode_text(data: bytes, source: str, *, as_given: bool = False) -> str:
    """Every line end becomes a line feed, unless offsets into the text `as_given` matter."""
    text = TextDecoder(source).decode(data, final=True)
    return text if as_given else LINE_END.sub("\n", text.replace("\ufeff", ""))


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


def _read(descriptor: int, blocks: Queue[bytes | OSError]) -> None:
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
    threading.Thread(target=_read, args=(descriptor, blocks), daemon=True).start()
    decoder = TextDecoder("standard input")
    text, is_idle, is_last = "", True, False
    while not is_last:
        data, is_last = _gather(blocks, None if is_idle else IDLE_SECONDS)
        is_idle = not data
        text += decoder.decode(data, final=is_last)
        if length := len(text) if is_last else complete_length(text, is_idle=is_idle):
            yield text[:length]
            text = text[length:]
