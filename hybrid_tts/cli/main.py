"""The `hybrid-tts` command: its logging and its exit codes."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from hybrid_tts.cli.plain_say import plain_arguments, plain_say
from hybrid_tts.errors import HybridTTSError

USER_MISTAKE = 2
INTERRUPTED = 130
CLOSED_PIPE = 1  # as Typer exits when the pipe closes inside a command


class _LevelFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return prefix + super().format(record)


class _CurrentStderr(io.TextIOBase):
    """Follows `sys.stderr`, which a progress bar replaces in order to keep lines above itself."""

    def write(self, text: str) -> int:
        return sys.stderr.write(text)


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    logger = logging.getLogger("hybrid_tts")
    handler = logging.StreamHandler(_CurrentStderr())
    handler.setFormatter(_LevelFormatter())
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _report_error(message: str) -> int:
    print("error:", " ".join(line.strip() for line in message.splitlines()), file=sys.stderr)
    return USER_MISTAKE


def _print_in_any_locale() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if stream.encoding == "ascii" else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _dispatch(arguments: Sequence[str]) -> int:
    if (plain := plain_arguments(arguments)) is not None:
        plain_say(**plain)
        return 0
    from hybrid_tts.cli.application import run_command

    return run_command(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    if arguments is None:  # the process is ours
        arguments = sys.argv[1:]
        _print_in_any_locale()
    try:
        with _logging_to_stderr():
            code = _dispatch(arguments)
        sys.stdout.flush()
    except HybridTTSError as error:
        return _report_error(str(error))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    return code


def run() -> int:
    """`main` as a whole process, which for `say` is kept as short as it can be."""
    if sys.argv[1:2] != ["say"]:
        return main()
    # Imports make many objects and little garbage. In a server, encoders would pile up.
    gc.set_threshold(200_000)
    codes: list[int] = []

    @atexit.register  # now, so that it follows the handlers that libraries add
    def skip_freeing_memory() -> None:
        with suppress(OSError, ValueError, AttributeError):  # Python deals with a broken stream
            sys.stdout.flush()
            sys.stderr.flush()
            if codes:
                os._exit(codes[0])

    codes.append(main())
    return codes[0]
