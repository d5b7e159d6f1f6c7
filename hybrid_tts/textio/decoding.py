"""Decoding of the text that users supply, whole or as it arrives."""

import codecs
import errno
import logging
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from queue import Empty, Queue

from hybrid_tts.errors import TextError
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.markup.markdown import COLOUR_CODE

MAX_TEXT_BYTES = 64 * 2**20
LINE_END = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\x1a]")
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19]")
_UNICODE = (
    "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le",
    "utf-32-be",
)  # fmt: skip
# The languages that were written in each code page. Those not listed have Windows-1252.
# Of a language's pages, the first is taken when chardet can tell nothing from the text.
_CODE_PAGES = {
    "windows-1250": "bs cs hr hu pl ro sk sl sq sr tk",
    "iso-8859-2": "bs cs hr hu pl ro sk sl",
    "windows-1251": "ba be bg cv kk ky mk nog ru sr tt uk",
    "koi8-r": "ru",
    "koi8-u": "uk",
    "kz1048": "kk",
    "windows-1253": "el grc",
    "iso-8859-7": "el grc",
    "windows-1254": "az ku tr uz",
    "windows-1255": "he",
    "windows-1256": "ar fa sd ug ur",
    "windows-1257": "et lt ltg lv",
    "windows-1258": "vi",
    "iso-8859-3": "eo mt",
    "cp874": "th",
    "cp932": "ja",
    "euc-jis-2004": "ja",
    "cp949": "ko",
    "gb18030": "cmn hak yue zh",
    "big5hkscs": "cmn hak yue zh",
}
_NOT_ASCII = re.compile("[^\0-\x7f]")
_ACCENTED_WORD = re.compile(r"\w{0,20}[^\0-\x7f]\w{0,20}")
# chardet's confidence falls this low for another script, and for a few signs with little around.
_NO_CONFIDENCE, _FEW_SIGNS = 0.002, 5
TOGETHER_SECONDS = 0.05  # what comes within this time is read as one
IDLE_SECONDS = 0.3  # after this long, a line is not going to be continued
_BLOCK = 1 << 16

log = logging.getLogger(__name__)


def code_pages(language: str) -> list[str]:
    """The encodings other than Unicode's that a file in this language may have."""
    bare = re.split("[-_]", language.lower())[0]
    pages = [page for page, languages in _CODE_PAGES.items() if bare in languages.split()]
    return pages or ["windows-1252"]


class TextDecoder:
    """Decodes pieces that are cut anywhere. The first that is not ASCII settles the encoding."""

    def __init__(self, source: str, language: str = DEFAULT_LANGUAGE) -> None:
        self._source, self._pages = source, code_pages(language)
        self._unknown = f"this is not UTF-8, UTF-16 or {language}'s {' or '.join(self._pages)}"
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
            raise self._refusal(error.object[: error.start], self._unknown) from None
        if _CONTROL.search(text):
            raise TextError(f"{self._source} holds bytes that are not text; save it as UTF-8.")
        if not data.isascii() or 0 in data:
            self._decoder = decoder
        self._line += text.count("\n")
        return text

    def _encoding(self, data: bytes) -> str:
        if data.isascii() and 0 not in data:  # alike in all; loading chardet outlasts a sentence
            return "ascii"
        import chardet

        found = chardet.detect(
            data,
            max_bytes=len(data) + 1,
            include_encodings=(*_UNICODE, *self._pages),
            no_match_encoding=self._pages[0],
            compat_names=False,
        )
        # It names none for a short text with a colour code, or one that opens like a binary file.
        encoding = found["encoding"] or "utf-8"
        if encoding not in _UNICODE and not data.isascii():
            self._check_code_page(data, encoding, found["confidence"])
        return encoding

    def _check_code_page(self, data: bytes, encoding: str, confidence: float) -> None:
        """A code page decodes almost any bytes, so refuse those that it would make nonsense of."""
        as_utf8 = data.decode(errors="replace")
        strays = as_utf8.count("\ufffd")
        before = as_utf8.partition("\ufffd")[0].encode()
        if len(_NOT_ASCII.findall(as_utf8)) >= 2 * strays:
            raise self._refusal(before, "UTF-8 is mixed with another encoding here")
        if confidence < _NO_CONFIDENCE and strays > _FEW_SIGNS:
            raise self._refusal(before, self._unknown)
        if word := _ACCENTED_WORD.search(data.decode(encoding, "replace")):
            log.info("%s is read as %s, which gives %r.", self._source, encoding, word[0])

    def _refusal(self, before: bytes, cause: str) -> TextError:
        line = self._line + before.count(b"\n")
        return TextError(f"{self._source}, line {line}: {cause}; save it as UTF-8.")


def _is_too_little(data: bytes) -> bool:
    """Whether it may end inside a byte-order mark or a letter, or is too short to show UTF-16."""
    is_short = len(data) < (10 if 0 in data else 4) and not data.endswith(b"\n")
    is_short |= data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)) and len(data) % 4 > 0
    return is_short or codecs.utf_8_decode(data, "ignore")[1] < len(data)


def decode_text(
    data: bytes, source: str, *, language: str = DEFAULT_LANGUAGE, as_given: bool = False
) -> str:
    """Every line end becomes a line feed, unless offsets into the text `as_given` matter."""
    text = TextDecoder(source, language).decode(data, final=True)
    return text.lstrip("\ufeff") if as_given else LINE_END.sub("\n", text.replace("\ufeff", ""))


def visible(text: str) -> str:
    """Without the colour codes and zero-width characters that come with copied text."""
    return _INVISIBLE.sub("", COLOUR_CODE.sub("", text))


def read_text_file(
    path: str | Path,
    max_bytes: int = MAX_TEXT_BYTES,
    *,
    language: str = DEFAULT_LANGUAGE,
    as_given: bool = False,
) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise TextError(f"Cannot read {path}: {error.strerror}; check the path.") from error
    if len(data) > max_bytes:
        raise TextError(f"{path} is larger than {max_bytes:,} bytes; split it into smaller files.")
    return decode_text(data, str(path), language=language, as_given=as_given)


def _read_blocks(descriptor: int, blocks: Queue[bytes | OSError]) -> None:
    """In a thread, since Windows cannot wait on a pipe with a time limit."""
    try:
        # Unlike os.read, this gives what is typed at Windows' console as UTF-8.
        with open(descriptor, "rb", buffering=0, closefd=False) as source:
            while block := source.read(_BLOCK):
                blocks.put(block)
        if block is None:
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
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


def arriving_passages(
    descriptor: int, complete_length: Callable[..., int], language: str = DEFAULT_LANGUAGE
) -> Iterator[str]:
    """Joined, the passages are the whole text. `complete_length` says where one may end."""
    blocks: Queue[bytes | OSError] = Queue(maxsize=256)
    threading.Thread(target=_read_blocks, args=(descriptor, blocks), daemon=True).start()
    decoder = TextDecoder("standard input", language)
    text, is_idle, is_last = "", True, False
    while not is_last:
        data, is_last = _gather(blocks, None if is_idle else IDLE_SECONDS)
        is_idle = not data
        text += decoder.decode(data, final=is_last)
        if length := len(text) if is_last else complete_length(text, is_idle=is_idle):
            yield text[:length]
            text = text[length:]
