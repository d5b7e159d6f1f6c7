"""A build in a process of its own, with progress, that can be cancelled."""

import logging
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from hybrid_tts.build.pipeline import build_voice
from hybrid_tts.build.report import BuildReport
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.system.processes import Child, lower_priority
from hybrid_tts.system.progress import STEP

# How a step's description begins, what the page calls it, and its usual share of the time.
_STEPS = (
    ("reading", "Reading your takes", 0.02),
    ("listening", "Listening for other people", 0.03),
    ("measuring", "Measuring the sound", 0.09),
    ("analysing", "Finding the pitch", 0.18),
    ("training the aligner", "Learning your sounds", 0.14),
    ("aligning", "Finding each sound", 0.03),
    ("making training", "Preparing to learn", 0.06),
    ("training the duration", "Learning your rhythm", 0.1),
    ("training the acoustic", "Learning your voice", 0.2),
    ("writing the voice", "Writing the voice", 0.02),
    ("", "Indexing the voice", 0.12),
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class BuildState:
    status: str = "idle"  # or running, done, cancelled, failed
    step: str = ""
    progress: float = 0.0
    error: str = ""
    left_out: tuple[tuple[str, str], ...] = ()  # ids and reasons
    advice: str = ""


def _build(corpus: Path, output: Path, language: str) -> Iterator[Any]:
    """In the child: each step as (description, done, total), and then the report."""
    lower_priority()  # recording goes on meanwhile
    events: SimpleQueue[Any] = SimpleQueue()
    logger = logging.getLogger("hybrid_tts")
    logger.handlers = [QueueHandler(events)]
    logger.setLevel(STEP)

    def work() -> None:
        try:
            events.put(build_voice(corpus, output, language=language))
        except Exception as error:
            events.put(error)

    threading.Thread(target=work, daemon=True).start()
    while isinstance(event := events.get(), logging.LogRecord):
        if hasattr(event, "step"):
            yield event.step
    if isinstance(event, Exception):
        raise event
    yield event


def _advanced(state: BuildState, description: str, done: int, total: int | None) -> BuildState:
    index = next(i for i, (opening, *_) in enumerate(_STEPS) if description.startswith(opening))
    if index == len(_STEPS) - 1 and state.step not in (_STEPS[-2][1], _STEPS[-1][1]):
        return state
    _, name, share = _STEPS[index]
    progress = sum(step[2] for step in _STEPS[:index]) + share * done / (total or done + 1)
    return replace(state, step=name, progress=progress) if progress >= state.progress else state


class Builder:
    """One build at a time. `on_built` is called when the new voice is in `output`."""

    def __init__(self, output: Path, on_built: Callable[[], None]) -> None:
        self.state = BuildState()
        self._output, self._on_built = output, on_built
        self._lock = threading.Lock()
        self._running: tuple[Child, threading.Thread] | None = None
        self._is_cancelled = False

    def start(self, snapshot: Callable[[], Path], language: str) -> None:
        with self._lock:
            if self.state.status == "running":
                return
            job, child = (snapshot(), self._output, language), Child()
            self.state, self._is_cancelled = BuildState("running", "Starting"), False
            self._running = (
                child,
                threading.Thread(target=self._follow, args=(child, job), daemon=True),
            )
            self._running[1].start()

    def _follow(self, child: Child, job: tuple[Any, ...]) -> None:
        try:
            with child:
                for event in child.run(_build, *job):
                    if isinstance(event, BuildReport):
                        report = event
                    else:
                        self.state = _advanced(self.state, *event)
            self._on_built()
            left_out = tuple((each.id, each.reason) for each in report.left_out)
            self.state = BuildState("done", progress=1, left_out=left_out, advice=report.advice)
        except Exception as error:
            if not isinstance(error, HybridTTSError):
                log.exception("the build failed")
            failed = BuildState("failed", error=str(error))
            self.state = BuildState("cancelled") if self._is_cancelled else failed

    def cancel(self) -> None:
        """The earlier voice stays whole, and the next build resumes from the finished stages."""
        with self._lock:
            if self._running and self.state.status == "running":
                self._is_cancelled = True
                self._running[0].kill()
                self._running[1].join()
