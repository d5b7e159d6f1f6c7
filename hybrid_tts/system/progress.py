"""Progress on standard error: a bar on a terminal, and a log line elsewhere."""

import logging
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
log = logging.getLogger(__name__)


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    if not (sys.stderr and sys.stderr.isatty()):
        log.info("%s", description)
        yield from items
        return
    from rich import progress
    from rich.console import Console

    yield from progress.track(items, description, total=total, console=Console(stderr=True))
