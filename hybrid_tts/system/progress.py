"""Progress on standard error: a bar on a terminal, and a log line elsewhere."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")
log = logging.getLogger(__name__)


def track(
    items: Iterable[Item],
    description: str,
    total: int | None = None,
    reached: Callable[[Item], int | None] | None = None,
) -> Iterator[Item]:
    """Each item counts for one, unless `reached` says how far toward `total` it gets."""
    if not (sys.stderr and sys.stderr.isatty()):
        log.info("%s", description)
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    total = len(items) if total is None and isinstance(items, Sized) else total
    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task(description, total=total)
        for count, item in enumerate(items, start=1):
            yield item
            bar.update(task, completed=reached(item) if reached else count)
        bar.update(task, completed=total)
