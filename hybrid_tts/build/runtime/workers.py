"""Sharing tasks out through joblib, to this machine's cores or to a Dask cluster."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any, TypeVar

import joblib

from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.system.extras import require

Result = TypeVar("Result")
TASKS_A_JOB = 32  # in one round; joblib alone would pile up results that a slow disk cannot take


def exit_with_parent(parent: int) -> None:
    """End this process when its parent has gone, so that a killed build leaves none behind."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _cluster(compute: ComputeSettings) -> AbstractContextManager[Any]:
    if not compute.address:
        raise SettingsError("compute=dask needs a scheduler; add compute.address=tcp://HOST:PORT")
    require("cluster", "distributed")
    from hybrid_tts.build.runtime.cluster import connected

    return connected(compute.address)


def check_compute(compute: ComputeSettings) -> None:
    """Report a cluster that cannot be used, before any slow work."""
    if compute.backend == "dask":
        with _cluster(compute):
            pass
    elif compute.address:
        raise SettingsError("compute.address has no use on one machine; add compute=dask")


def _run(task: Callable[..., Result], call: tuple[Any, ...], needed: Sequence[Path]) -> Result:
    # Otherwise a worker without the shared disk would have good recordings left out as missing.
    for path in needed:
        if not os.access(path, os.R_OK):
            raise HybridTTSError(
                f"the worker on {socket.gethostname()} cannot read {path}; "
                "every worker must see it at that same path"
            )
    return task(*call)


def share(
    task: Callable[..., Result],
    calls: Sequence[tuple[Any, ...]],
    compute: ComputeSettings,
    needed: Sequence[Path] = (),
) -> Iterator[Result]:
    """The results of `task(*call)`, in order. Workers must see `needed`, and each call's paths."""
    with ExitStack() as stack:
        if compute.backend == "dask":
            backend = stack.enter_context(_cluster(compute))
            jobs, config = backend.threads(), joblib.parallel_config(backend)
        else:
            jobs = min(compute.jobs or joblib.cpu_count(), len(calls))
            config = joblib.parallel_config(
                "loky",
                inner_max_num_threads=1,
                initializer=exit_with_parent,
                initargs=(os.getpid(),),
            )
        jobs = max(jobs, 1)
        with config:
            parallel = joblib.Parallel(jobs, return_as="generator", max_nbytes=None, batch_size=1)
        for first in range(0, len(calls), TASKS_A_JOB * jobs):
            tasks = []
            for call in calls[first : first + TASKS_A_JOB * jobs]:
                paths = [part for part in call if isinstance(part, Path)]
                readable = [path for path in (*needed, *paths) if os.access(path, os.R_OK)]
                tasks.append(joblib.delayed(_run)(task, call, readable))
            try:
                yield from parallel(tasks)
            except BrokenExecutor as error:
                raise HybridTTSError(
                    "a worker process was killed, perhaps for want of memory; "
                    "run again to resume, with fewer jobs"
                ) from error
