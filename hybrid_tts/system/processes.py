"""Running functions in child processes.

A child is a new interpreter: a fork would inherit the locks of ONNX Runtime's and OpenMP's threads,
and multiprocessing's spawn would run the caller's main script again. loky's workers outlive a
parent that is killed, and can neither yield results nor pass on their log.
"""

import logging
import os
import pickle
import re
import shlex
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from queue import SimpleQueue
from typing import Any, TypeVar

from hybrid_tts.errors import HybridTTSError
from hybrid_tts.system.threads import interruptibly, one_blas_thread

Result = TypeVar("Result")
# OpenMP's idle threads otherwise spin, and beside other work they starve the thread they wait for.
_SLEEPING_THREADS = {"OMP_WAIT_POLICY": "PASSIVE", "KMP_BLOCKTIME": "0"}


def lower_priority() -> None:
    if sys.platform == "win32":
        from ctypes import c_void_p, windll

        this_process = c_void_p(-1)
        windll.kernel32.SetPriorityClass(this_process, subprocess.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)


def shell_word(word: str) -> str:
    """Quoted for this system's shell. On Windows that is PowerShell, and cmd for usual names."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w./:-]+", word):
        return word
    if re.fullmatch(r'[^"“”„$`%!]*[^"“”„$`%!\\]', word):
        return f'"{word}"'
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


class ChildDied(HybridTTSError):
    """A child process that ended without an answer."""


class Child:
    """A process that ends with the `with` block, or with this process however that ends."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        # In a group of its own, Ctrl-C does not reach it, and so cannot break its imports.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "hybrid_tts.system.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_SLEEPING_THREADS, **(environment or {}), **os.environ},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def __enter__(self) -> "Child":
        return self

    def kill(self) -> None:
        """From any thread. A `run` that is under way raises ChildDied."""
        self._process.kill()

    def __exit__(self, *_: object) -> None:
        self.kill()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    def run(self, function: str | Callable[..., Any], *arguments: Any) -> Iterator[Any]:
        """What the function yields, or its one result. Its log and its errors arrive here.

        Given as "module:name", the function is imported by the child alone.
        """
        assert self._process.stdin and self._process.stdout
        level = logging.getLogger("hybrid_tts").getEffectiveLevel()
        request = pickle.dumps((function, arguments, level))
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            receive = partial(pickle.load, self._process.stdout)
            while (message := interruptibly(receive))[0] in ("log", "item"):
                kind, content = message
                if kind == "log":
                    logging.getLogger(content.name).handle(content)
                else:
                    yield content
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise ChildDied(
                "a worker process died, perhaps for lack of memory; "
                "run the command again to resume, with fewer jobs"
            ) from None
        if message[0] == "error":
            raise message[1]


class Workers:
    """Children that are kept from one `map` to the next, as importing takes each a second."""

    def __init__(self) -> None:
        self._children: list[tuple[Child, threading.Lock]] = []

    def start(self, modules: Sequence[str], jobs: int) -> None:
        """Have the children import `modules` now, while this process does its own imports."""

        def load(child: Child, turn: threading.Lock) -> None:
            with turn, suppress(Exception):  # the first call will meet the same error
                list(child.run(_import, modules))

        self._on_threads(load, jobs - 1)

    def _on_threads(self, work: Callable[[Child, threading.Lock], None], count: int) -> None:
        while len(self._children) < count:
            self._children.append((Child(), threading.Lock()))
        for pair in self._children[: max(count, 0)]:
            threading.Thread(target=work, args=pair, daemon=True).start()

    def close(self) -> None:
        """A later `map` starts others."""
        while self._children:
            self._children.pop()[0].__exit__()

    def map(
        self, task: Callable[..., Result], calls: Sequence[tuple[Any, ...]], jobs: int
    ) -> Generator[tuple[int, Result], None, None]:
        """Each call's index and `task(*call)`, as they finish, from `jobs` processes with this one.

        A child takes calls only once it has imported the task, so short work does not wait for it.
        """
        waiting = deque(enumerate(calls))
        finished: SimpleQueue[tuple[int, Result] | Exception] = SimpleQueue()
        room = threading.Semaphore(2 * jobs)  # so that results do not pile up before a slow disk

        def feed(child: Child, turn: threading.Lock) -> None:
            try:
                with turn:  # it may still be importing an earlier task
                    list(child.run(callable, task))
                    while room.acquire() and (entry := _pop(waiting)):
                        (result,) = child.run(_on_one_thread, task, entry[1])
                        finished.put((entry[0], result))
            except Exception as error:
                finished.put(error)

        try:
            self._on_threads(feed, min(jobs, len(calls)) - 1)
            for _ in calls:
                if finished.empty() and (entry := _pop(waiting)):
                    yield entry[0], _on_one_thread(task, entry[1])
                elif isinstance(outcome := interruptibly(finished.get), Exception):
                    raise outcome
                else:
                    room.release()
                    yield outcome
        except BaseException:
            self.close()  # no call goes on after a failure
            raise
        finally:
            waiting.clear()
            room.release(jobs)


def parallel_map(
    task: Callable[..., Result], calls: Sequence[tuple[Any, ...]], jobs: int
) -> Generator[tuple[int, Result], None, None]:
    """`Workers.map`, with children of its own."""
    with closing(Workers()) as workers:
        yield from workers.map(task, calls, jobs)


def _import(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


def _on_one_thread(task: Callable[..., Result], call: tuple[Any, ...]) -> Result:
    with one_blas_thread():
        return task(*call)


def _pop(waiting: deque[Result]) -> Result | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
