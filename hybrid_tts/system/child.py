"""The program that a `processes.Child` runs: it answers pickled calls from standard input."""

import logging
import os
import pickle
import pkgutil
import threading
import traceback
from collections.abc import Generator
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import IO, Any

from hybrid_tts.errors import HybridTTSError
from hybrid_tts.system.streams import take_descriptor


def _receive(source: IO[bytes], requests: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, even where a launcher stands between the two."""
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(1)


class _Replies(QueueHandler):
    """Sends results and log records to the parent."""

    def __init__(self, sink: IO[bytes]) -> None:
        super().__init__(SimpleQueue())
        self._sink, self._sending = sink, threading.Lock()

    def send(self, kind: str, content: Any = None) -> None:
        message = pickle.dumps((kind, content))
        try:
            with self._sending:
                self._sink.write(message)
                self._sink.flush()
        except OSError:
            os._exit(1)

    def enqueue(self, record: logging.LogRecord) -> None:
        self.send("log", record)


def main() -> None:
    # The pipes move to descriptors of their own, out of the way of libraries that print or read.
    source, replies = open(take_descriptor(0), "rb"), _Replies(open(os.dup(1), "wb"))  # noqa: SIM115
    os.dup2(2, 1)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(source, requests), daemon=True).start()
    logger = logging.getLogger("hybrid_tts")
    logger.addHandler(replies)
    logger.propagate = False
    while True:
        try:
            function, arguments, level = pickle.loads(requests.get())
            logger.setLevel(level)
            call = pkgutil.resolve_name(function) if isinstance(function, str) else function
            result = call(*arguments)
            for item in result if isinstance(result, Generator) else [result]:
                replies.send("item", item)
            replies.send("end")
        except Exception as error:
            if not isinstance(error, HybridTTSError):
                error.add_note(f"In the child process:\n{traceback.format_exc()}")
            replies.send("error", error)


if __name__ == "__main__":
    main()
