"""Where a build keeps finished work, and how it shares that work out."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import joblib

from hybrid_tts.build.runtime.cache_integrity import is_damaged
from hybrid_tts.build.runtime.workers import check_compute, share
from hybrid_tts.errors import OutputError
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.system.cache import cache_folder, cache_key
from hybrid_tts.system.files import make_folder, remove_partials
from hybrid_tts.system.progress import track

Result = TypeVar("Result")
MIN_SHARED_TASKS = 48  # fewer are done before worker processes would have started

log = logging.getLogger(__name__)


class StageCache:
    """Each result is a file named by everything it depends on, and appears whole or not at all.

    So a killed build resumes, and builds that have stages in common share them.
    """

    def __init__(self, compute: ComputeSettings) -> None:
        check_compute(compute)
        chosen = compute.work_dir
        self.folder = Path(chosen).expanduser() if chosen else cache_folder() / "build"
        self.folder = self.folder.absolute()
        self.jobs: int = compute.jobs or joblib.cpu_count()
        self.seconds: dict[str, float] = {}
        self._compute = compute
        self._swept: set[str] = set()

    def path(self, kind: str, suffix: str, *depends_on: object) -> Path:
        """Where a result belongs. If a file is there, it is sound."""
        make_folder(self.folder / kind)
        if kind not in self._swept:
            self._swept.add(kind)
            remove_partials(self.folder / kind)
        path = self.folder / kind / f"{cache_key(*depends_on)}{suffix}"
        for file in (path, path.with_suffix(".checkpoint")):
            if is_damaged(file):
                log.warning("%s is damaged, and is made again", file)
                try:
                    file.unlink(missing_ok=True)
                except OSError as error:
                    raise OutputError(
                        f"cannot replace the damaged {file}: {error.strerror}; delete it"
                    ) from error
        return path

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        log.info("stage: %s", name)
        started = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - started

    def map(
        self, task: Callable[..., Result], calls: Sequence[tuple[Any, ...]], description: str
    ) -> Iterator[Result]:
        """The results of `task(*call)` for each call, in order."""
        if not calls:
            return
        few = self.jobs == 1 or len(calls) < MIN_SHARED_TASKS
        if few and self._compute.backend == "local":
            yield from (task(*call) for call in track(calls, description))
        else:
            results = share(task, calls, self._compute, [self.folder])
            yield from track(results, description, len(calls))
