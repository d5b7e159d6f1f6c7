"""A packed voice as a browser holds it, with the networks and the decoder that worker.js lends."""

import io
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from hybrid_tts.errors import VoiceError
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.networks import Network
from hybrid_tts.speak.storage import BLOCK_BYTES, TABLES_NAME, Arrays, Members, Storage
from hybrid_tts.zips import refusing_damage

DECODED_NAME = "decoded.pcm"  # the samples of a voice whose audio is Opus, once it is unpacked


class MissingTable(VoiceError):
    """One that was never packed, as against one that is damaged."""


def _bytes(array: np.ndarray) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


class HeldFile(Storage):
    """A file that never changes, so its listing, which grows with the messages, is read once."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._held = ExitStack()
        self.archive: ZipFile | None = None
        self.members: Members = {}

    def _archive(self, stack: ExitStack) -> tuple[ZipFile, Members]:
        if self.archive is None:
            self.archive, self.members = super()._archive(self._held)
        stack.enter_context(refusing_damage())
        return self.archive, self.members

    def fill(self, name: str, buffer: memoryview) -> None:
        """For a member that only the zip's own checksum covers."""
        if self.members[name].file_size != len(buffer):
            raise damaged(self.path, f"{name} has the wrong size")
        with self._opened(name) as stream:
            for start in range(0, len(buffer), BLOCK_BYTES):
                buffer[start : start + BLOCK_BYTES] = stream.read(BLOCK_BYTES) if stream else b""

    def copy_into(self, copy: ZipFile) -> None:
        for name in self.members:
            with self._opened(name) as stream, copy.open(name, "w") as target:
                while stream and (block := stream.read(BLOCK_BYTES)):
                    target.write(block)


class _Sink(io.RawIOBase):
    def __init__(self, write: Callable[[memoryview], None]) -> None:
        self._write = write

    def write(self, data: Any) -> int:
        self._write(memoryview(data))
        return len(data)


def _open_network(runtime: Any, model: bytes) -> Network:
    if not (session := runtime.open(model)):
        raise VoiceError("the voice's network cannot be loaded")

    def run(inputs: Mapping[str, np.ndarray]) -> np.ndarray:
        result = session([[k, v.dtype.name, v.shape, _bytes(v)] for k, v in inputs.items()])
        output = np.empty(tuple(result.shape), np.float32)
        result.values.assign_to(output.reshape(-1))
        return output

    return run


class PackedInventory(Inventory):
    """It raises MemoryError, before anything large is read, if it would unpack past `max_bytes`."""

    def __init__(self, file: HeldFile, runtime: Any, max_bytes: int) -> None:
        self._file, self._runtime = file, runtime
        self._room = max_bytes - sum(member.file_size for member in file.members.values())
        if self._room < 0:
            raise MemoryError(f"it unpacks past {max_bytes:,} bytes")
        super().__init__(file.path, file, partial(_open_network, runtime))

    @property
    def _needs_decoding(self) -> bool:
        is_pcm = self.manifest.files.audio.name.endswith(".pcm")
        return not (is_pcm or DECODED_NAME in self._file.members)

    def _samples(self) -> np.ndarray:
        count = int(self.first_samples[-1])
        if self._needs_decoding:
            if 2 * count > self._room:
                raise MemoryError(f"it decodes to {2 * count:,} bytes")
            samples = np.empty(count, "<i2")
            if self._runtime.decode(self._file.read(self.manifest.files.audio), samples) < count:
                raise damaged(self.path, "its audio cannot be decoded")
        elif DECODED_NAME in self._file.members:
            samples = np.empty(min(count, self._file.members[DECODED_NAME].file_size), "<i2")
            self._file.fill(DECODED_NAME, _bytes(samples))
        else:
            samples = super()._samples()
        return samples

    def table(self, name: str, depends_on: object) -> Arrays:
        try:
            return super().table(name, depends_on)
        except VoiceError as error:
            folder = f"{TABLES_NAME}/{self.table_name(name, depends_on)}/"
            if any(member.startswith(folder) for member in self._file.members):
                raise
            raise MissingTable(error) from error

    def write_unpacked(self, write: Callable[[memoryview], None]) -> None:
        """The same voice with nothing left to inflate or decode, in pieces."""
        with ZipFile(_Sink(write), "w") as copy:
            self._file.copy_into(copy)
            if self._needs_decoding:
                copy.writestr(DECODED_NAME, _bytes(self.audio))
