"""Keeping the cache of stages from growing without end."""

import logging
import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hybrid_tts.system.files import make_folder, unwritable

MAX_UNUSED_DAYS = 30
CLOCK_SLACK = 2  # seconds; some file systems keep coarse times
_RESULT = re.compile(r"[0-9a-f]{20}\.[a-z.]+")  # the folder may be the user's, with other files

log = logging.getLogger(__name__)


@contextmanager
def in_use(folder: Path) -> Iterator[None]:
    """While the block runs, no process prunes what has been used since it began."""
    make_folder(folder)
    path = folder / f".running-{int(time.time())}-{uuid.uuid4().hex}"
    lock = FileLock(path)
    try:
        lock.acquire()
    except OSError as error:
        raise unwritable(folder, error) from error
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            path.unlink()


def _earliest_running(folder: Path) -> float:
    starts = [time.time()]
    for path in folder.glob(".running-*-*"):
        try:
            with FileLock(path, timeout=0):
                pass
            path.unlink(missing_ok=True)  # a killed build left it
        except (Timeout, OSError):
            starts.append(int(path.name.split("-")[1]))
    return min(starts) - CLOCK_SLACK


def prune(folder: Path, max_bytes: float) -> None:
    """Delete the results that have long been unused, and the least recent ones past `max_bytes`."""
    results = []
    for stage in filter(Path.is_dir, folder.glob("*")):
        # A listing's times are read without opening the file, which Wine counts as a use.
        with suppress(OSError), os.scandir(stage) as entries:
            for entry in (each for each in entries if _RESULT.fullmatch(each.name)):
                with suppress(OSError):
                    status = entry.stat()
                    used = max(status.st_atime, status.st_mtime)
                    results.append((used, status.st_size, Path(entry.path)))
    in_use_since, stale = _earliest_running(folder), time.time() - MAX_UNUSED_DAYS * 24 * 3600
    left = total = sum(size for _, size, _ in results)
    for used, size, path in sorted(results):
        if used < in_use_since and (used < stale or left > max_bytes):
            with suppress(OSError):
                path.unlink()
                left -= size
    if left < total:
        log.info("removed %.0f MB of earlier builds' work from %s", (total - left) / 1e6, folder)
