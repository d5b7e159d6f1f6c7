"""Running a stage's tasks on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hybrid_tts.errors import SettingsError, require
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.system.processes import Workers, parallel_map
from hybrid_tts.system.threads import core_count

if TYPE_CHECKING:
    from hybrid_tts.build.runtime.cluster import Cluster

Result = TypeVar("Result")


def job_count(compute: ComputeSettings) -> int:
    return compute.jobs or core_count()


def _cluster(compute: ComputeSettings) -> AbstractContextManager["Cluster"]:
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


def run_tasks(
    task: Callable[..., Result],
    calls: Sequence[tuple[Any, ...]],
    compute: ComputeSettings,
    needed: Sequence[Path] = (),
    workers: Workers | None = None,
) -> Iterator[tuple[int, Result]]:
    """Each call's index and `task(*call)`, as they finish.

    A cluster's workers must see `needed`, and each call's paths.
    """
    if compute.backend == "dask":
        with _cluster(compute) as cluster:
            yield from cluster.map(task, calls, needed)
    else:
        yield from (workers.map if workers else parallel_map)(task, calls, job_count(compute))
