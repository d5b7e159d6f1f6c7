"""Where a build keeps finished work, and how it shares that work out."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import joblib

from hybrid_tts.cache import cache_folder, cache_key
from hybrid_tts.files import make_folder
from hybrid_tts.progress import track
from hybrid_tts.settings.build import ComputeSettings

Result = TypeVar("Result")
FEWEST_SHARED_TASKS = 48  # fewer are done before worker processes would have started

log = logging.getLogger(__name__)


def exit_with_parent(parent: int) -> None:
    """End this process when its parent has gone, so that a killed build leaves none behind."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workshop:
    """Each result is a file named by everything it depends on, and appears whole or not at all.

    So a killed build resumes, and builds that have stages in common share them.
    """

    def __init__(self, compute: ComputeSettings) -> None:
        chosen = compute.work_dir
        self.folder = Path(chosen).expanduser().absolute() if chosen else cache_folder() / "build"
        self.jobs: int = compute.jobs or joblib.cpu_count()
        self.seconds: dict[str, float] = {}

    def path(self, kind: str, suffix: str, *depends_on: object) -> Path:
        make_folder(self.folder / kind)
        return self.folder / kind / f"{cache_key(*depends_on)}{suffix}"

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        log.info("stage: %s", name)
        started = time.perf_counter()
        yield
        self.seconds[name] = time.perf_counter() - started

    def map(
        self, task: Callable[..., Result], calls: Sequence[tuple[Any, ...]], description: str
    ) -> Iterator[Result]:
        """The results of `task(*call)` for each call, in order."""
        if not calls:
            return
        if self.jobs == 1 or len(calls) < FEWEST_SHARED_TASKS:
            yield from (task(*call) for call in track(calls, description))
            return
        with joblib.parallel_config(
            "loky", inner_max_num_threads=1, initializer=exit_with_parent, initargs=(os.getpid(),)
        ):
            parallel = joblib.Parallel(self.jobs, return_as="generator", max_nbytes=None)
            results = parallel(joblib.delayed(task)(*call) for call in calls)
        yield from track(results, description, len(calls))
