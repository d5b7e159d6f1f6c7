"""Tables in the user's cache, where they are ours alone and so safe to map into memory."""

import hashlib
import json
import logging
import mmap
import os
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.prepare.tables import Blocks
from hybrid_tts.speak.manifest import StoredFile
from hybrid_tts.speak.storage import CONTENTS_NAME, Arrays, parse_table
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.files import new_folder, remove_whole

MAX_BYTES = 4 << 30  # past which the tables that were used longest ago are deleted
SMALL_BYTES = 1 << 20  # a table counts for at least this, and files up to it are always verified

log = logging.getLogger(__name__)


def write_table(folder: Path, blocks: Blocks) -> None:
    contents: dict[str, dict[str, Any]] = {}
    with new_folder(folder) as draft:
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
                size, digest = files[name].tell(), digests[name].hexdigest()
                entry["file"] = {"name": f"{name}.bin", "size": size, "sha256": digest}
                files[name].flush()
                os.fsync(files[name].fileno())  # a large one is trusted by its time from now on
        (draft / CONTENTS_NAME).write_text(json.dumps(contents), "utf-8", newline="\n")


def _open(folder: Path) -> Arrays:
    """Empty unless the table is there and whole."""

    def mapped(file: StoredFile) -> Any:
        with (folder / file.name).open("rb") as stream:
            data = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) if file.size else b""
            is_trusted = file.size > SMALL_BYTES and os.stat(stream.fileno()).st_mtime_ns <= written
        if not is_trusted and hashlib.sha256(data).hexdigest() != file.sha256:
            raise ValueError(file.name)
        return data

    try:
        written = (folder / CONTENTS_NAME).stat().st_mtime_ns
        arrays = parse_table((folder / CONTENTS_NAME).read_bytes(), mapped)
    except OSError:
        return {}
    with suppress(OSError):
        os.utime(folder)  # as a record of its last use
    return arrays


def _prune(home: Path, kept: Collection[str]) -> None:
    total = 0
    with suppress(OSError):  # another process may be pruning too
        for folder in sorted(home.glob("[!.]*"), key=lambda each: -each.stat().st_mtime):
            total += max(sum(file.stat().st_size for file in folder.iterdir()), SMALL_BYTES)
            if total > MAX_BYTES and folder.name not in kept:
                with suppress(OSError):  # on Windows, a table in use stays
                    remove_whole(folder)


def _joined(blocks: Blocks) -> Arrays:
    parts: dict[str, list[np.ndarray]] = {}
    for block in blocks:
        for name, array in block.items():
            parts.setdefault(name, []).append(array)
    return {name: np.concatenate(arrays) for name, arrays in parts.items()}


def cached_table(entry: str, make: Callable[[], Blocks], in_use: Collection[str] = ()) -> Arrays:
    """The table of this name, made first if need be. Room is never taken from those `in_use`."""
    home = cache_folder() / "tables"
    if found := _open(home / entry):
        return found
    from filelock import FileLock

    try:
        home.mkdir(parents=True, exist_ok=True, mode=0o700)  # it holds people's recordings
        # Lock files stay, so a few tables of one kind share each.
        with FileLock(home / f".{entry[:-18]}.lock"):
            if not _open(home / entry):  # or another process made it meanwhile
                remove_whole(home / entry)
                write_table(home / entry, make())
            found = _open(home / entry)
        _prune(home, {entry, *in_use})
    except OSError as error:
        log.info("cannot write in %s (%s), so a table is kept in memory", home, error.strerror)
    return found or _joined(make())
