"""The finished results of a build's stages, on disk."""

import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.cache_integrity import is_damaged
from hybrid_tts.build.runtime.pruning import in_use, prune
from hybrid_tts.build.runtime.workers import check_compute, job_count, run_tasks
from hybrid_tts.errors import OutputError
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.files import make_folder, remove_partials, save_arrays
from hybrid_tts.system.processes import Workers
from hybrid_tts.system.progress import track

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
        self.compute = compute
        self.workers = Workers()
        self._swept: set[str] = set()

    @classmethod
    @contextmanager
    def opened(
        cls, compute: ComputeSettings, workers: Workers | None = None
    ) -> Iterator["StageCache"]:
        """A cache that is pruned when the block ends well."""
        cache = cls(compute)
        cache.workers = workers or cache.workers
        with in_use(cache.folder), closing(cache.workers):
            yield cache
            prune(cache.folder, compute.cache_gb * 1e9)

    def path(self, kind: str, suffix: str, *depends_on: object) -> Path:
        """Where a result belongs. If a file is there, it is whole."""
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
        with suppress(OSError):  # pruning goes by this time, which many disks do not keep
            os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
        return path

    def starmap(self, task: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Each `task(*call)` in order, from this machine's workers. Nothing is saved."""
        results = dict(self.workers.map(task, calls, job_count(self.compute)))
        return [results[index] for index in range(len(calls))]

    def fill(
        self,
        task: Callable[..., Any],
        calls: Mapping[Path, tuple[Any, ...]],
        description: str,
        save: Callable[[Path, Any], object] = save_arrays,
    ) -> dict[Path, Problem]:
        """Save `task(*call)` at each path that has no file. Returns the Problems that it gave."""
        missing, failed = [path for path in calls if not path.exists()], {}
        if missing:
            results = run_tasks(
                task, [calls[path] for path in missing], self.compute, [self.folder], self.workers
            )
            for index, result in track(results, description, len(missing)):
                if isinstance(result, Problem):
                    failed[missing[index]] = result
                else:
                    save(missing[index], result)
        return failed
