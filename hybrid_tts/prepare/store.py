"""Tables that derive from a voice's files, and are made again when missing, stale or damaged."""

import hashlib
import json
import mmap
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import asdict

from hybrid_tts.errors import OutputError
from hybrid_tts.speak.manifest import StoredFile
from hybrid_tts.system.cache import cache_folder, cache_key
from hybrid_tts.system.threads import OncePerKey, one_blas_thread

DERIVED_NAME = "derived"
KEPT_VARIANTS = 4  # of one table; a sweep over settings would otherwise fill the disk

Arrays = dict[str, np.ndarray]
Blocks = Iterable[Mapping[str, np.ndarray]]


def _open(folder: Path) -> Arrays | None:
    """The arrays in `folder`, memory-mapped, or None unless all are there and whole."""
    try:
        arrays = {}
        for name, entry in json.loads((folder / "contents.json").read_bytes()).items():
            file, kind = StoredFile(**entry["file"]), np.dtype(entry["dtype"])
            if kind.kind not in "biuf" or file.name != f"{name}.bin" or file.fault(folder):
                return None
            with (folder / file.name).open("rb") as stream:  # numpy.memmap is slower to open
                data = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) if file.size else b""
            arrays[name] = np.frombuffer(data, kind).reshape(entry["shape"])
        return arrays or None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _write(folder: Path, blocks: Blocks) -> None:
    draft = folder.with_name(f".{folder.name}.partial")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir()
        contents: dict[str, dict[str, Any]] = {}
        with ExitStack() as stack:
            files, digests = {}, {}
            for block in blocks:
                for name, array in block.items():
                    if name not in files:
                        files[name] = stack.enter_context((draft / f"{name}.bin").open("wb"))
                        contents[name] = {"dtype": array.dtype.str, "shape": [0, *array.shape[1:]]}
                        digests[name] = hashlib.sha256()
                    data = np.ascontiguousarray(array, contents[name]["dtype"]).reshape(-1).data
                    files[name].write(data)
                    digests[name].update(data)
                    contents[name]["shape"][0] += len(array)
        for name, entry in contents.items():
            status = (draft / f"{name}.bin").stat()
            file = StoredFile(f"{name}.bin", status.st_size, digests[name].hexdigest())
            file.remember_match(status)
            entry["file"] = asdict(file)
        (draft / "contents.json").write_text(json.dumps(contents))
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _evict(root: Path, name: str) -> None:
    with suppress(OSError):
        variants = sorted(root.glob(f"{name}-*/"), key=lambda folder: folder.stat().st_mtime)
        for folder in variants[:-KEPT_VARIANTS]:
            shutil.rmtree(folder, ignore_errors=True)


class Derived:
    def __init__(self, voice: Path, digest: str, *, read_only: bool) -> None:
        self._digest = digest
        inside, cached = voice / DERIVED_NAME, cache_folder() / "voices" / digest[:20]
        self._roots = [cached] if inside.is_symlink() else [inside, cached]
        place = inside if inside.exists() else voice
        writable = os.access(place, os.W_OK) and bool(place.stat().st_mode & 0o200)
        self._home = self._roots[0] if writable and not read_only else cached
        self._opened: OncePerKey[Arrays] = OncePerKey()

    def get(self, name: str, depends_on: object, make: Callable[[], Blocks]) -> Arrays:
        """The arrays of a table, made first if need be.

        `make` yields blocks of rows by array name; blocks of one name are joined along axis 0.
        `depends_on` holds every setting that shapes the table, and a version of its code.
        """

        def open_or_make() -> Arrays:
            entry = f"{name}-{cache_key(self._digest, depends_on)}"
            return self._find(entry) or self._make(name, entry, make)

        # Some tables are asked for in every sentence, and `cache_key` is slower than `repr`.
        return self._opened.get((name, repr(depends_on)), open_or_make)

    def _find(self, entry: str) -> Arrays | None:
        folders = (root / entry for root in self._roots)
        return next(filter(None, (_open(f) for f in folders if not f.is_symlink())), None)

    def _make(self, name: str, entry: str, make: Callable[[], Blocks]) -> Arrays:
        from filelock import FileLock

        try:
            self._home.mkdir(parents=True, exist_ok=True)
            with FileLock(self._home / f".{name}.lock"), one_blas_thread():
                if found := self._find(entry):  # another process made it meanwhile
                    return found
                for abandoned in self._home.glob(f".{name}-*.partial"):
                    shutil.rmtree(abandoned, ignore_errors=True)
                _write(self._home / entry, make())
                _evict(self._home, name)
                if made := _open(self._home / entry):
                    return made
                raise OSError(0, "it does not read back")
        except OSError as error:
            raise OutputError(
                f"cannot write the voice's {name} table in {self._home}: {error.strerror}; "
                "free some room, or point HYBRID_TTS_CACHE at a writable folder"
            ) from error
