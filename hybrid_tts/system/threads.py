"""Sharing work between threads, and keeping numerical libraries to one."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
MAX_THREADS = 8  # more would only wait for the GIL
_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
_started_with_one = False


def core_count() -> int:
    """The cores that this process may use, within any container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max", encoding="ascii") as file:
        quota, period = map(int, file.read().split())
        return min(cores or 1, -(-quota // period))
    return cores or 1


def thread_map(task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """In order, for work that releases the GIL. Few results wait, so memory stays flat."""
    from concurrent.futures import Future, ThreadPoolExecutor

    count = min(core_count(), MAX_THREADS)
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(count) as threads:
        for item in items:
            pending.append(threads.submit(task, item))
            if len(pending) > 2 * count:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


class OncePerKey(Generic[Item]):
    """Values made at first use. Making one holds up only the threads that want the same key."""

    def __init__(self, max_size: int | None = None) -> None:
        self._max_size = max_size
        self._values: dict[Hashable, Item] = {}
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Item]) -> Item:
        with self._lock:
            if key in self._values:
                return self._values[key]
            making = self._making.setdefault(key, threading.Lock())
        try:
            with making:
                value = self._values.get(key)
                value = make() if value is None else value
                with self._lock:
                    self._values[key] = value
                    if self._max_size and len(self._values) > self._max_size:
                        del self._values[next(iter(self._values))]
                return value
        finally:
            with self._lock:
                self._making.pop(key, None)


def start_libraries_with_one_thread() -> None:
    """For a process of our own, before NumPy and FAISS load and size their pools of threads."""
    global _started_with_one
    chosen = [os.environ.setdefault(variable, "1") for variable in _THREAD_VARIABLES]
    _started_with_one = "numpy" not in sys.modules and set(chosen) == {"1"}


@cache
def _numpy_blas() -> list[Any]:
    if _started_with_one:
        return []
    import numpy  # noqa: F401 (a library is found only once it is loaded)
    from threadpoolctl import ThreadpoolController

    # OpenMP's count belongs to each thread, so FAISS's is set where FAISS is called.
    found = ThreadpoolController().select(user_api="blas").lib_controllers
    return [each for each in found if getattr(each, "threading_layer", "") != "openmp"]


def _set_blas_threads(counts: list[int]) -> None:
    for library, count in zip(_numpy_blas(), counts, strict=True):
        # From version 3.8, threadpoolctl obeys only the thread that first set a count.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(count)
        release(force=True)


_blas_lock = threading.Lock()
_blas_users = 0
_blas_counts: list[int] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS adds in an order that depends on its thread count, which changes the last bit.

    The count belongs to the process, so the last block to end puts the program's own back.
    """
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_counts[:] = [library.get_num_threads() for library in _numpy_blas()]
            _set_blas_threads([1] * len(_blas_counts))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _set_blas_threads(_blas_counts)


def with_one_blas_thread(items: Iterable[Item]) -> Iterator[Item]:
    """Each item is made on one BLAS thread; the caller's code between items is not."""
    source = iter(items)
    while True:
        with one_blas_thread():
            try:
                item = next(source)
            except StopIteration:
                return
        yield item


def interruptibly(call: Callable[[], Result]) -> Result:
    """The result of a call that blocks, during which Windows would otherwise put off Ctrl-C."""
    if sys.platform != "win32" or threading.current_thread() is not threading.main_thread():
        return call()
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    (thread := threading.Thread(target=work, daemon=True)).start()
    while not outcome.done():
        thread.join(0.1)
    return outcome.result()
