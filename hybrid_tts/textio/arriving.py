"""Text from a pipe or a terminal, cut into passages that can be spoken before the rest comes."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from queue import Empty, Queue

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import TextDecoder

TOGETHER_SECONDS = 0.05  # what comes within this time is read as one
IDLE_SECONDS = 0.3  # after this long, a line is not going to be continued
_BLOCK = 1 << 16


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
