"""The warnings that one thread logs while it speaks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

SWITCHED_OFF = "the hybrid_tts logger is set to drop warnings, so none can be listed here"

_collected: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
_package_log = logging.getLogger("hybrid_tts")


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (messages := _collected.get()) is not None:
            messages.append(record.getMessage())
        # Python prints warnings only while there is no handler; this one must not silence them.
        if logging.lastResort and _package_log.handlers == [self] and not logging.root.handlers:
            logging.lastResort.handle(record)


# Never removed: removing a handler while another thread logs can lose that thread's record.
_collector = _Collector(logging.WARNING)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that gains this thread's warnings. They are still logged as usual."""
    _package_log.addHandler(_collector)
    messages = [] if _package_log.isEnabledFor(logging.WARNING) else [SWITCHED_OFF]
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
