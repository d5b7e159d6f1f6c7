"""Writing files so that a kill or a full disk never leaves half of one."""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from hybrid_tts.errors import OutputError
from hybrid_tts.zips import zip_member

ABANDONED_SECONDS, LOCK_SECONDS = 24 * 3600, 30
BUSY_SECONDS = 2.0  # for which a file that another program has open is waited for
_WINDOWS = os.name == "nt"
_LONG_PATH = 220  # characters; with a draft's name, that may pass Windows' usual limit of 260
_PARTIAL = re.compile(r"\.partial-[0-9a-f]{8}-\d+-")


def _partial_prefix() -> str:
    return f".partial-{zlib.crc32(platform.node().encode()):08x}-"


def partial_name() -> str:
    return f"{_partial_prefix()}{os.getpid()}-{uuid.uuid4().hex[:12]}"


def remedy(path: Path, error: OSError) -> str:
    """What the user can do about a failure to write."""
    if _WINDOWS and isinstance(error, PermissionError):
        return "close any program that has it open, or choose a writable place"
    if _WINDOWS and len(os.path.abspath(path)) > _LONG_PATH:
        return "choose a shorter path, in a writable place with room"
    return "choose a writable place with room"


def unwritable(path: Path, error: OSError) -> OutputError:
    return OutputError(f"cannot write {path}: {error.strerror or error}; {remedy(path, error)}")


def move(source: Path, target: Path) -> Path:
    """Rename, over any file at `target`.

    Windows refuses while either is open, as it briefly is to a reader or a virus scanner.
    """
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            os.replace(source, target)
            return target
        except PermissionError:
            if not _WINDOWS or time.monotonic() >= deadline:
                raise
            time.sleep(0.02)


def remove_whole(folder: Path) -> None:
    """Delete all of a folder, or raise OSError and delete none of it.

    Windows neither deletes a file that is mapped, nor renames the folder that holds it.
    """
    with suppress(FileNotFoundError):
        shutil.rmtree(folder.rename(folder.with_name(partial_name())), ignore_errors=True)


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
                if not _WINDOWS:  # where a read-only draft could not be deleted
                    shutil.copymode(path, draft)
            move(draft, Path(os.path.realpath(path)) if path.is_symlink() else path)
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
        move(draft, path)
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
        # On Windows, tempfile would try other names for hours.
        (probe := _draft_folder(path) / partial_name()).touch()
        probe.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error


def _has_ended(process: int) -> bool:
    """False where we may not ask."""
    try:
        if sys.platform == "win32":  # where os.kill would stop it
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
            try:
                return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_OBJECT_0
            finally:
                _winapi.CloseHandle(handle)
        os.kill(process, 0)  # sends nothing; only asks whether the process exists
    except (PermissionError, OverflowError):
        return False
    except OSError:
        return True
    return False


def _is_abandoned(path: Path) -> bool:
    writer = path.name.removeprefix(_partial_prefix()).partition("-")[0]
    if writer.isdecimal() and _has_ended(int(writer)):
        return True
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


def write_arrays(
    file: Path | IO[bytes], arrays: Mapping[str, Any], *, compressed: bool = False
) -> None:
    """As numpy.savez does, but with no record of the system that wrote it."""
    import numpy as np

    with ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            member = zip_member(f"{name}.npy", ZIP_DEFLATED if compressed else ZIP_STORED)
            with archive.open(member, "w", force_zip64=True) as sink:
                np.lib.format.write_array(sink, np.asanyarray(array))


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write NumPy arrays to an .npz file, whole or not at all."""
    with replacing(path) as draft:
        write_arrays(draft, arrays)
