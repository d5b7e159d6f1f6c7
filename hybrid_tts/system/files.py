"""Writing files so that a kill or a full disk never leaves half of one."""

import hashlib
import os
import platform
import re
import shutil
import tempfile
import time
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hybrid_tts.errors import OutputError

ABANDONED_SECONDS, LOCK_SECONDS = 24 * 3600, 30
_PARTIAL = re.compile(r"\.partial-[0-9a-f]{8}-\d+-")


def _partial_prefix() -> str:
    return f".partial-{zlib.crc32(platform.node().encode()):08x}-"


def partial_name() -> str:
    return f"{_partial_prefix()}{os.getpid()}-{uuid.uuid4().hex}"


def unwritable(path: Path, error: OSError) -> OutputError:
    return OutputError(
        f"cannot write {path}: {error.strerror or error}; choose a writable place with room"
    )


def is_stream(path: Path) -> bool:
    """Whether it is a named pipe or a device, which is written into and never replaced."""
    with suppress(OSError):
        return path.is_fifo() or path.is_char_device()
    return False


def _draft_folder(path: Path) -> Path:
    return Path(tempfile.gettempdir() if is_stream(path) else Path(os.path.realpath(path)).parent)


def sync_folder(folder: Path) -> None:
    """Make the renames so far outlast a power cut, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _signed_time(status: os.stat_result, signature: str) -> int:
    """The file's time in nanoseconds, with its last 10 ms made a checksum of its size.

    That tells our output from a recording with no change to its content and no list to keep, and
    any edit undoes it. A copy or a coarse file system loses it, which only makes us more careful.
    """
    microseconds = 1 + zlib.crc32(f"{status.st_size} {signature}".encode()) % 9999
    return status.st_mtime_ns // 10**7 * 10**7 + 1000 * microseconds


def is_signed(path: Path, signature: str = "") -> bool:
    """Whether `replacing` wrote it under this signature, and nothing has changed it since."""
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns == _signed_time(status, signature)
    return False


@contextmanager
def replacing(path: Path, signature: str | None = "") -> Iterator[Path]:
    """Yield a draft's path, with the same suffix, and rename it over `path` on success.

    A link stays, and its target is replaced. A pipe or a device is sent the draft's bytes.
    What could not be made again is written with no `signature`.
    """
    draft = _draft_folder(path) / f"{partial_name()}{path.suffix}"
    try:
        draft.touch()
        yield draft
        if is_stream(path):
            with draft.open("rb") as source, path.open("wb") as sink:
                shutil.copyfileobj(source, sink)
        else:
            with suppress(OSError):
                if signature is not None:
                    os.utime(draft, ns=(_signed_time(draft.stat(), signature),) * 2)
                shutil.copymode(path, draft)
            os.replace(draft, os.path.realpath(path) if path.is_symlink() else path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder beside `path`, and rename it to `path` on success.

    It takes the place of an empty folder and of nothing else. Failures are raised as OSError.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    remove_partials(path.parent)
    draft = path.with_name(partial_name())
    try:
        draft.mkdir()
        yield draft
        with suppress(FileNotFoundError):
            path.rmdir()
        draft.rename(path)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_durably(path: Path, content: bytes) -> None:
    """Replace a file whole, and return only when it would outlast a power cut."""
    with replacing(path, None) as draft, draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    sync_folder(path.parent)


def require_writable(path: Path) -> None:
    """Raise now if `path`'s folder takes no files, rather than after slow work."""
    try:
        with tempfile.TemporaryFile(dir=_draft_folder(path)):
            pass
    except OSError as error:
        raise unwritable(path, error) from error


def _is_abandoned(path: Path) -> bool:
    writer = path.name.removeprefix(_partial_prefix()).partition("-")[0]
    if os.name == "posix" and writer.isdecimal():
        try:
            os.kill(int(writer), 0)  # sends nothing; only asks whether the process exists
        except ProcessLookupError:
            return True
        except (PermissionError, OverflowError):
            pass
    return time.time() - path.stat().st_mtime > ABANDONED_SECONDS


def remove_partials(folder: Path) -> None:
    """Delete what killed processes were writing. Live ones keep theirs."""
    for path in folder.glob(".partial-*"):
        with suppress(OSError):
            if _PARTIAL.match(path.name) and _is_abandoned(path):
                (shutil.rmtree if path.is_dir() else os.unlink)(path)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot create the folder {path}: {error.strerror}; choose a writable place"
        ) from error


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other programs from changing `path` meanwhile."""
    from filelock import FileLock, Timeout

    make_folder(path.parent)
    try:
        with FileLock(path.with_name(f".{path.stem}.lock"), timeout=LOCK_SECONDS):
            yield
    except Timeout as error:
        raise OutputError(f"another program is changing {path}; try again later") from error
    except OSError as error:
        raise OutputError(f"cannot lock {path}: {error.strerror}; check its folder") from error


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write NumPy arrays to an .npz file, whole or not at all."""
    import numpy as np

    with replacing(path) as draft:
        np.savez(draft, **arrays)
