"""Whether a file in the work folder is still whole, as after a power cut it may not be."""

import gzip
import json
import zipfile
from collections.abc import Callable
from pathlib import Path

import soundfile


def _archive(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return bool(archive.namelist()) and archive.testzip() is None


def _gzip(path: Path) -> bool:
    with gzip.open(path) as file:
        while file.read(1 << 20):  # the checksum is compared at the end
            pass
    return True


def _network(path: Path) -> bool:
    import onnx

    onnx.checker.check_model(path.read_bytes())
    return True


def _audio(path: Path) -> bool:
    with soundfile.SoundFile(path) as file:
        return len(file.read(dtype="int16")) == file.frames


_CHECKS: dict[str, Callable[[Path], bool]] = {
    ".npz": _archive,
    ".checkpoint": _archive,
    ".pt": _archive,
    ".gz": _gzip,
    ".json": lambda path: isinstance(json.loads(path.read_bytes()), list | dict),
    ".onnx": _network,
    ".flac": _audio,
}


def is_damaged(path: Path) -> bool:
    """False for a file that is whole, and for one that is not there."""
    check = _CHECKS.get(path.suffix)
    try:
        return path.stat().st_size == 0 or (check is not None and not check(path))
    except FileNotFoundError:
        return False
    except (ImportError, MemoryError):
        raise
    except Exception:  # each reader has its own kinds of error
        return True
