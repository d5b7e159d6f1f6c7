"""Warnings about one text. They are logged, and also handed to whoever is speaking that text."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
log = logging.getLogger(__name__)


def warn(message: str, *values: object) -> None:
    """`message` has a % field for each of the values."""
    log.warning(message, *values)
    if (messages := _collected.get()) is not None:
        messages.append(message % values if values else message)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """A list that gains this thread's warnings. A generator must not yield inside the block."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
