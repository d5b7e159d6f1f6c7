"""Progress on standard error: a bar if one is asked for on a terminal, or else a log line."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from datetime import timedelta
from typing import TypeVar

Item = TypeVar("Item")
log = logging.getLogger(__name__)

STEP = 5  # the level of a record for each item, whose `step` is (description, done, total)
_BARS = "HYBRID_TTS_PROGRESS"  # in the environment, so that child processes follow


@contextmanager
def showing_bars() -> Iterator[None]:
    """For a program of our own. The user's setting wins."""
    is_set = _BARS in os.environ
    os.environ.setdefault(_BARS, "1")
    try:
        yield
    finally:
        if not is_set:
            os.environ.pop(_BARS, None)


def shows_bars() -> bool:
    return os.environ.get(_BARS) == "1" and bool(sys.stderr and sys.stderr.isatty())


def track(
    items: Iterable[Item],
    description: str,
    total: int | None = None,
    reached: Callable[[Item], int | None] | None = None,
    *,
    reports: bool = False,
) -> Iterator[Item]:
    """Each item counts for one, unless `reached` says how far toward `total` it gets.

    With no bar, long work that `reports` logs each tenth, with the time left.
    """
    total = len(items) if total is None and isinstance(items, Sized) else total
    if log.getEffectiveLevel() == STEP:
        log.log(STEP, "%s", description, extra={"step": (description, 0, total)})
        for count, item in enumerate(items, start=1):
            yield item
            log.log(STEP, "%s", description, extra={"step": (description, count, total)})
        return
    if not shows_bars():
        log.info("%s", description)
        started = time.monotonic()
        for count, item in enumerate(items, start=1):
            yield item
            if (
                reports
                and total
                and count < total
                and 10 * count // total > 10 * (count - 1) // total
            ):
                left = timedelta(seconds=round((time.monotonic() - started) * (total / count - 1)))
                log.info("%s: %d%%, about %s left", description, 100 * count // total, left)
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task(description, total=total)
        for count, item in enumerate(items, start=1):
            yield item
            bar.update(task, completed=reached(item) if reached else count)
        bar.update(task, completed=total)
