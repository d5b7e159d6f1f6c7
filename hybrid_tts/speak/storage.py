"""Reading the files of a voice, from its folder or from the zip that packs it.

No file is kept open or mapped, so a voice may be rebuilt or overwritten while it speaks.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any
from zipfile import ZipFile, ZipInfo

import numpy as np

from hybrid_tts.errors import VoiceError
from hybrid_tts.speak.manifest import MANIFEST_NAME, Manifest, StoredFile, damaged, parse_manifest
from hybrid_tts.zips import UnsafeZip, open_zip

TABLES_NAME, CONTENTS_NAME = "derived", "contents.json"
MAX_UNPACKED_BYTES = 16 << 30  # a day of speech at 48 kHz takes half of it
MAX_TEXT_BYTES = 16 << 20
BLOCK_BYTES = 1 << 20

Arrays = dict[str, np.ndarray]
Members = dict[str, ZipInfo]  # by their paths from the voice's folder


def parse_table(contents: bytes, read: Callable[[StoredFile], Any]) -> Arrays:
    """The arrays that a table's contents.json lists. `read` gives the bytes of each."""
    arrays = {}
    try:
        for name, entry in json.loads(contents).items():
            file, kind = StoredFile(**entry["file"]), np.dtype(entry["dtype"])
            if kind.kind not in "biuf" or file.name != f"{name}.bin" or not name.isidentifier():
                raise ValueError(name)
            arrays[name] = np.frombuffer(read(file), kind).reshape(entry["shape"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, VoiceError):
        return {}  # a damaged table is as good as none
    return arrays


class Storage:
    def __init__(self, path: Path) -> None:
        self.path, self.is_packed = path, os.path.isfile(path)

    def _archive(self, stack: ExitStack) -> tuple[ZipFile, Members]:
        """The voice may lie in a folder of the zip, as when a user zips it by hand."""
        archive = stack.enter_context(open_zip(self.path, MAX_UNPACKED_BYTES))
        members = {PurePosixPath(m.filename): m for m in archive.infolist() if not m.is_dir()}
        roots = [member.parent for member in members if member.name == MANIFEST_NAME]
        if len(roots) != 1:
            raise UnsafeZip(f"holds {len(roots) or 'no'} {MANIFEST_NAME}, where a voice has one")
        depth = len(root := roots[0].parts)
        return archive, {
            "/".join(p.parts[depth:]): m for p, m in members.items() if p.parts[:depth] == root
        }

    def _member(self, stack: ExitStack, name: str) -> IO[bytes] | None:
        archive, members = self._archive(stack)
        return stack.enter_context(archive.open(members[name])) if name in members else None

    def _file(self, stack: ExitStack, name: str) -> IO[bytes] | None:
        if (
            "\0" in name
            or self.path.resolve() not in Path(os.path.realpath(self.path / name)).parents
        ):
            raise damaged(self.path, f"{name!r} lies outside its folder")
        path = self.path / name
        return stack.enter_context(path.open("rb")) if path.is_file() else None

    @contextmanager
    def _opened(self, name: str) -> Iterator[IO[bytes] | None]:
        try:
            with ExitStack() as stack:
                yield (self._member if self.is_packed else self._file)(stack, name)
        except UnsafeZip as error:
            raise VoiceError(
                f"the voice file {self.path} {error}; "
                "copy it again, or make it with `hybrid-tts pack`"
            ) from error
        except OSError as error:
            raise VoiceError(
                f"cannot read {name} of the voice at {self.path}: {error.strerror}; "
                "check its permissions, or copy it again"
            ) from error

    def text_file(self, name: str) -> bytes | None:
        """A small file that has no checksum, or None if there is none."""
        with self._opened(name) as stream:
            content = stream.read(MAX_TEXT_BYTES + 1) if stream else None
        if content and len(content) > MAX_TEXT_BYTES:
            raise damaged(self.path, f"{name} is past the limit of {MAX_TEXT_BYTES >> 20} MB")
        return content

    def blocks(self, file: StoredFile, folder: str = "") -> Iterator[bytes]:
        """The file's content. After the last block, it raises unless that was whole."""
        if PureWindowsPath(file.name).name != file.name:  # it knows both separators
            raise damaged(self.path, f"{file.name!r} lies outside its folder")
        digest, size = hashlib.sha256(), 0
        with self._opened(folder + file.name) as stream:
            if stream is None:
                raise damaged(self.path, f"{file.name!r} is missing")
            while size <= file.size and (block := stream.read(BLOCK_BYTES)):
                size += len(block)
                digest.update(block)
                yield block
        if size != file.size:
            raise damaged(self.path, f"{file.name} has {size} bytes instead of {file.size}")
        if digest.hexdigest() != file.sha256:
            raise damaged(self.path, f"{file.name} does not match its checksum")

    def read(self, file: StoredFile, folder: str = "") -> bytes:
        return b"".join(self.blocks(file, folder))

    def manifest(self) -> Manifest:
        if (content := self.text_file(MANIFEST_NAME)) is None:
            raise VoiceError(
                f"there is no voice at {self.path} (no {MANIFEST_NAME}); "
                "name a folder made by `hybrid-tts build`, or a file by `pack`"
            )
        return parse_manifest(content, self.path)

    def table(self, entry: str) -> Arrays:
        """Empty unless the voice carries the table whole."""
        folder = f"{TABLES_NAME}/{entry}/"
        try:
            contents = self.text_file(folder + CONTENTS_NAME) or b""
        except VoiceError:
            return {}
        return parse_table(contents, lambda file: self.read(file, folder))


def read_manifest(path: Path) -> Manifest:
    """Read voice.json alone."""
    return Storage(path).manifest()


def is_packed_voice(path: Path) -> bool:
    with suppress(VoiceError):
        return os.path.isfile(path) and Storage(path).text_file(MANIFEST_NAME) is not None
    return False


def raw_manifest(folder: Path) -> dict[str, Any]:
    """What the voice in `folder` says of itself, even if it is damaged. Empty if there is none."""
    with suppress(OSError, ValueError, RecursionError):
        match json.loads((folder / MANIFEST_NAME).read_bytes()):
            case {"format_version": int(), "files": {"audio": _, "marks": _}} as stored:
                return dict(stored)
    return {}
