"""Standard streams and pipes that behave on Windows as they do elsewhere."""

import errno
import io
import os
import stat
import sys
from contextlib import suppress
from typing import IO, Any


def _is_pipe(file: IO[Any]) -> bool:
    with suppress(OSError, AttributeError):  # it is in memory
        return stat.S_ISFIFO(os.fstat(file.fileno()).st_mode)
    return False


def is_seekable(file: IO[Any]) -> bool:
    """On Windows, a pipe claims to be."""
    return file.seekable() and not _is_pipe(file)


def is_broken_pipe(error: OSError) -> bool:
    """Of a write to a pipe. Windows reports that the reader has gone as an invalid argument."""
    is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL
    return is_invalid or isinstance(error, BrokenPipeError)


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if is_broken_pipe(error):
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def configure_standard_streams() -> None:
    """Redirected text is UTF-8 with LF, where Windows would use its code page and CRLF."""
    on_windows = sys.platform == "win32"
    if on_windows and isinstance(out := sys.stdout, io.TextIOWrapper) and _is_pipe(out):
        pipe = io.BufferedWriter(_Pipe(out.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(pipe, out.encoding, line_buffering=out.write_through)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_default = on_windows and not os.environ.get("PYTHONIOENCODING")
            encoding = "utf-8" if is_default or stream.encoding == "ascii" else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
            if not stream.isatty():
                stream.reconfigure(newline="\n")


def take_descriptor(descriptor: int) -> int:
    """A copy of an input's descriptor, for a thread to read. The original then reads nothing.

    On Windows, a library that looks at standard input as it loads would wait for that read to end.
    """
    copy, nothing = os.dup(descriptor), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, descriptor)
    os.close(nothing)
    return copy
