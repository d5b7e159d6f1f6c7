"""A joblib backend for a Dask cluster.

joblib's own waits for ever when the cluster itself fails a task, or loses its last worker.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client
from joblib.parallel import ParallelBackendBase

from hybrid_tts.errors import HybridTTSError, SettingsError

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 30  # long enough for a lost worker to be restarted


class ClusterBackend(ParallelBackendBase):  # type: ignore[misc]
    supports_retrieve_callback = True

    def __init__(self, client: Any, address: str) -> None:
        super().__init__(nesting_level=0)
        self._client, self._address = client, address
        self._running: dict[Future[Any], Any] = {}  # the cluster forgets a task that nobody holds
        self._failure: HybridTTSError | None = None

    def threads(self) -> int:
        """How many tasks the workers can run at once; 0 if the scheduler does not answer."""
        try:
            ask = self._client.scheduler.ncores
            return sum(self._client.sync(ask, callback_timeout=CONNECT_SECONDS).values())
        except (OSError, RuntimeError, AttributeError):  # a closed client has no scheduler
            return 0

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(n_jobs, 2)  # joblib would run a single job in this process

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        outcome: Future[Any] = Future()
        outcome.add_done_callback(callback)

        def settle(task: Any) -> None:
            with suppress(InvalidStateError):  # `watch` has failed it already
                try:
                    outcome.set_result(task.result())
                except InvalidStateError:
                    raise
                except BaseException as error:  # a cancelled task raises no Exception
                    outcome.set_exception(self._explained(error))
            self._running.pop(outcome, None)

        try:
            task = self._running[outcome] = self._client.submit(func, pure=False)
            task.add_done_callback(settle)
        except Exception as error:
            self._failure = self._explained(error)
            self._running[outcome] = None
        return outcome

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()

    def _explained(self, error: BaseException) -> HybridTTSError:
        if isinstance(error, HybridTTSError):
            return error
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        return HybridTTSError(
            f"the cluster at {self._address} failed a task ({cause:.160}); check that it is up "
            "and has this version of hybrid-tts, then run again to resume"
        )

    def watch(self, finished: threading.Event) -> None:
        """Fail the waiting tasks once nothing is left to run them."""
        last_seen = time.monotonic()
        while not finished.wait(0.5):
            if self.threads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
                self._failure = HybridTTSError(
                    f"the cluster at {self._address} has lost its workers or its scheduler; "
                    "start them, then run again to resume"
                )
            if self._failure:
                for outcome in list(self._running):
                    with suppress(InvalidStateError):
                        outcome.set_exception(self._failure)


@contextmanager
def connected(address: str) -> Iterator[ClusterBackend]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs whole tracebacks
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError, AssertionError) as error:
        raise SettingsError(
            f"no Dask scheduler answers at {address!r}; start one, or correct compute.address"
        ) from error
    backend, finished = ClusterBackend(client, address), threading.Event()
    try:
        deadline = time.monotonic() + CONNECT_SECONDS
        while not backend.threads():
            if time.monotonic() > deadline:
                raise SettingsError(
                    f"the scheduler at {address} has no workers; start some with `dask worker`"
                )
            time.sleep(0.1)
        threading.Thread(target=backend.watch, args=(finished,), daemon=True).start()
        yield backend
    finally:
        finished.set()
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)
