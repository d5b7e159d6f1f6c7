"""Processes that speak portions of a batch, and hand back the samples and their warnings."""

import logging
import multiprocessing
import signal
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from logging.handlers import QueueHandler
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import SimpleQueue

from hybrid_tts.errors import HybridTTSError, TextError
from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.voice import Options, Voice

Line = tuple[str, str]  # id, text
Spoken = tuple[str, Speech]
Message = Spoken | logging.LogRecord | HybridTTSError


@dataclass(frozen=True)
class Request:
    batch: Path
    voice: Path | None
    mode: str | None
    options: Options
    sample_rate: int | None = None

    def speak(self, voice: Voice, line: Line) -> Spoken:
        name, text = line
        try:
            speech = voice.synthesize(text, self.mode, **self.options)
        except TextError as error:
            raise TextError(f"{self.batch}, id {name}: {error}") from error
        return name, Speech(speech.audio, speech.sample_rate)


def _drain(queue: SimpleQueue[Message]) -> list[Message]:
    return [queue.get() for _ in range(queue.qsize())]


def _work(request: Request, parent: Connection) -> None:
    """Send what there is to report, which also asks for more, until the parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    outbox: SimpleQueue[Message] = SimpleQueue()
    logging.getLogger("hybrid_tts").addHandler(QueueHandler(outbox))
    with suppress(EOFError, ConnectionError):
        try:
            voice = Voice.load(request.voice)
            while True:
                parent.send(_drain(outbox))
                for line in parent.recv():
                    outbox.put(request.speak(voice, line))
        except HybridTTSError as error:
            parent.send([*_drain(outbox), error])


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the mask, so Ctrl-C cannot break its imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Workers:
    """Each takes portions from `waiting` once it is ready. Leaving the block stops them all."""

    def __init__(self, request: Request, waiting: deque[list[Line]], count: int) -> None:
        self._request, self._waiting, self._count = request, waiting, count
        self._processes: list[BaseProcess] = []
        self._inbox: SimpleQueue[Message] = SimpleQueue()

    def __enter__(self) -> "Workers":
        try:
            for _ in range(self._count):
                self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()

    def _start(self) -> None:
        # A fork would inherit the locks of ONNX Runtime's and OpenMP's threads.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_work, args=(self._request, theirs), daemon=True)
        with _interrupts_held(), theirs:
            process.start()
            self._processes.append(process)
            threading.Thread(target=self._feed, args=(ours,), daemon=True).start()

    def _feed(self, worker: Connection) -> None:
        with worker, suppress(IndexError):  # nothing is waiting any more
            try:
                while True:
                    for message in worker.recv():
                        self._inbox.put(message)
                    worker.send(self._waiting.popleft())
            except (EOFError, OSError):
                cause = "a worker process died, perhaps for lack of memory; try --jobs 1"
                self._inbox.put(HybridTTSError(cause))

    def finished(self, *, wait: bool) -> Iterator[Spoken]:
        """What has been spoken since the last call. Warnings are logged, and errors raised."""
        for message in [self._inbox.get()] if wait else _drain(self._inbox):
            if isinstance(message, HybridTTSError):
                raise message
            if isinstance(message, logging.LogRecord):
                logging.getLogger(message.name).handle(message)
            else:
                yield message
