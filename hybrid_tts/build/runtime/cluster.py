"""Tasks on a Dask cluster, which fail rather than wait when its last worker is lost."""

import logging
import os
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from distributed import Client

from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.system.threads import one_blas_thread

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30  # long enough for a lost worker to be restarted
TASKS_PER_THREAD = 4  # submitted at once; more would pile up results before a slow disk


def _run(task: Callable[..., Any], call: tuple[Any, ...], needed: Sequence[Path]) -> Any:
    # Otherwise a worker without the shared disk would have good recordings left out as missing.
    for path in needed:
        if not os.access(path, os.R_OK):
            raise HybridTTSError(
                f"the worker on {socket.gethostname()} cannot read {path}; "
                "every worker must see it at that same path"
            )
    with one_blas_thread():
        return task(*call)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def threads(self) -> int:
        """How many tasks the workers can run at once; 0 if the scheduler does not answer."""
        try:
            ask = self._client.scheduler.ncores
            return sum(self._client.sync(ask, callback_timeout=CONNECT_SECONDS).values())
        except (OSError, RuntimeError, AttributeError):  # a closed client has no scheduler
            return 0

    def map(
        self, task: Callable[..., Any], calls: Sequence[tuple[Any, ...]], needed: Sequence[Path]
    ) -> Iterator[tuple[int, Any]]:
        executor, waiting = self._client.get_executor(pure=False), enumerate(calls)
        running: dict[Future[Any], int] = {}
        window, last_seen = TASKS_PER_THREAD * max(self.threads(), 1), time.monotonic()
        while True:
            with self._explained():
                for index, call in islice(waiting, window - len(running)):
                    paths = [part for part in (*needed, *call) if isinstance(part, Path)]
                    readable = [path for path in paths if os.access(path, os.R_OK)]
                    running[executor.submit(_run, task, call, readable)] = index
                if not running:
                    return
                done = wait(running, 0.5, FIRST_COMPLETED).done
                results = [(running.pop(future), future.result()) for future in done]
            yield from results
            if done or self.threads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
                raise HybridTTSError(
                    f"the cluster at {self._address} has lost its workers or its scheduler; "
                    "start them, then run again to resume"
                )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except HybridTTSError:
            raise
        except Exception as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            raise HybridTTSError(
                f"the cluster at {self._address} failed a task ({cause:.160}); check that it is up "
                "and has this version of hybrid-tts, then run again to resume"
            ) from error


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs whole tracebacks
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError, AssertionError) as error:
        raise SettingsError(
            f"no Dask scheduler answers at {address!r}; start one, or correct compute.address"
        ) from error
    cluster = Cluster(client, address)
    try:
        deadline = time.monotonic() + CONNECT_SECONDS
        while not cluster.threads():
            if time.monotonic() > deadline:
                raise SettingsError(
                    f"the scheduler at {address} has no workers; start some with `dask worker`"
                )
            time.sleep(0.1)
        yield cluster
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)
