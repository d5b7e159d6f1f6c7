"""Text from a pipe or a terminal, cut into passages that can be spoken before the rest comes."""

import os
import re
import threading
import time
from collections.abc import Iterator
from queue import Empty, Queue

from hybrid_tts.errors import TextError
from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.textio.decoding import TextDecoder

TOGETHER_SECONDS = 0.05  # what comes within this time is read as one
IDLE_SECONDS = 0.3  # after this long, a line is not going to be continued
_BLOCK = 1 << 16
_PARAGRAPH_END = re.compile(r"\n[ \t\r]*+\n")
_SENTENCE_END = re.compile(r"[.?!][\"'”’)*_]{0,4}(?=\s++([^a-z\s]\S{0,20}|\Z))")
_LIST_NUMBER = re.compile(r"(?:^|\n)\s*\d+\Z")
_CONTEXT = 40


def _ends_sentence(text: str, stop: re.Match[str]) -> bool:
    """Ask the normaliser, which knows abbreviations. A name is the likeliest thing to continue."""
    before = text[max(stop.start() - _CONTEXT, 0) : stop.start()]
    if _LIST_NUMBER.search(before):
        return False
    head, tail = (re.sub(r"[^A-Za-z0-9.']", " ", part) for part in (before, stop[1]))
    tokens = normalise(f"{head}{stop[0][0]} {tail.strip('. ') or 'Smith'}")
    spoken = [token for token in tokens if token.span[0] <= len(head)]
    return bool(spoken) and spoken[-1].punctuation in (".", "?", "!")


def complete_length(text: str, *, is_idle: bool) -> int:
    """How much of the text can be spoken without knowing what follows."""
    length = max((end.end() for end in _PARAGRAPH_END.finditer(text)), default=0)
    if is_idle:
        length = max(text.rfind("\n"), text.rfind("\r")) + 1
        if not text[-2:-1].isdigit():  # "3." may yet become "3.5"
            text += " "
    elif length > _BLOCK // 2:
        return length
    stops = reversed(list(_SENTENCE_END.finditer(text, length)))
    length = next((stop.end() for stop in stops if _ends_sentence(text, stop)), length)
    if not length and len(text) > _BLOCK:
        return max(text.rfind(" "), text.rfind("\n"), 0) or len(text)
    return length


def _read(descriptor: int, blocks: Queue[bytes | OSError]) -> None:
    """In a thread, since Windows cannot wait on a pipe with a time limit."""
    try:
        while block := os.read(descriptor, _BLOCK):
            blocks.put(block)
        blocks.put(b"")
    except OSError as error:
        blocks.put(error)


def _gather(blocks: Queue[bytes | OSError], patience: float | None) -> tuple[bytes, bool]:
    """The bytes that arrive together, if any do in time, and whether they are the last."""
    data, deadline = b"", None
    while len(data) < _BLOCK:
        try:
            block = blocks.get(timeout=patience)
        except Empty:
            break
        if isinstance(block, OSError):
            raise TextError(f"cannot read standard input: {block.strerror}; use -f") from block
        if not block:
            return data, True
        data += block
        deadline = deadline or time.monotonic() + TOGETHER_SECONDS
        patience = max(deadline - time.monotonic(), 0)
    return data, False


def arriving_passages(descriptor: int) -> Iterator[str]:
    """Joined, the passages are the whole text."""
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
