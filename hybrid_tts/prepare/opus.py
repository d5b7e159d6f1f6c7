"""Decoding a long mono Ogg Opus file on all cores.

The libopus inside soundfile's Linux wheel is compiled without optimisation. Where another is
installed, a kernel decodes the packets with it, in under half the time.
"""

import ctypes
import struct
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

import numpy as np
import soundfile

from hybrid_tts.audio.writer import to_int16
from hybrid_tts.speak.kernels import library
from hybrid_tts.system.threads import thread_map

BLOCK_PACKETS = 4096
SETTLING_PACKETS = 70  # in which a decoder that starts midway reaches the state of one that ran on
PACKET_MS, MAX_PACKET_MS = 20, 120  # as libsndfile writes them, and as Opus allows
_PART_SAMPLES = 1 << 16  # so many stay in the processor's cache while they are rounded
_PAGE_HEADER = struct.Struct("<4s22xB")  # the capture pattern, and the count of segments
# The signature, the channels, the samples to skip at 48 kHz, the gain, and the channels' mapping.
_OPUS_HEADER = struct.Struct("<8sxBH4xhB")

Block = tuple[list[bytes], int]  # packets, and how many of the first only settle the decoder


def _libopus() -> ModuleType | None:
    try:
        from opuslib_next.api import decoder
    except Exception:  # also a bare Exception, from a package of that name without its library
        return None
    libopus: ModuleType = decoder
    return libopus


def ogg_packets(file: BinaryIO) -> Iterator[bytes]:
    """The packets of a file that holds one stream. Checksums are not checked."""
    pieces = []
    while header := file.read(_PAGE_HEADER.size):
        pattern, count = _PAGE_HEADER.unpack(header.ljust(_PAGE_HEADER.size))
        sizes = file.read(count)
        body, start = file.read(sum(sizes)), 0
        if pattern != b"OggS" or len(sizes) < count or len(body) < sum(sizes):
            raise ValueError("an Ogg page is cut short or damaged")
        for size in sizes:
            pieces.append(body[start : start + size])
            start += size
            if size < 255:
                yield b"".join(pieces)
                pieces.clear()


def _decode_packets(
    kernels: ctypes.CDLL, libopus: ModuleType, rate: int, block: Block
) -> np.ndarray:
    """Int16 (N,)."""
    (packets, lead), room = block, rate * MAX_PACKET_MS // 1000
    data, sizes = np.frombuffer(b"".join(packets), np.uint8), np.array(list(map(len, packets)))
    samples, lengths = np.empty(len(packets) * room, np.int16), np.zeros_like(sizes)
    state = libopus.create_state(rate, 1)
    try:
        kernels.decode_packets(
            *(libopus.libopus_decode_float, state, data, sizes, len(packets), room),
            *(np.empty(room, np.float32), samples, lengths),
        )
    finally:
        libopus.destroy(state)
    if not lengths.all():
        raise ValueError("an Opus packet is damaged")
    return samples[lengths[:lead].sum() : lengths.sum()]


def _packet_blocks(path: Path) -> Iterator[Block]:
    lead: list[bytes] = []
    with path.open("rb") as file:
        packets = islice(ogg_packets(file), 2, None)  # after the header and the tags
        while fresh := list(islice(packets, BLOCK_PACKETS)):
            yield lead + fresh, len(lead)
            lead = fresh[-SETTLING_PACKETS:]


def _trimmed(blocks: Iterator[np.ndarray], skip: int, length: int) -> Iterator[np.ndarray]:
    """The `length` samples after the first `skip`."""
    for block in blocks:
        yield (kept := block[skip:][:length])
        skip, length = max(skip - len(block), 0), length - len(kept)


def _read_block(path: Path, packet_samples: int, start: int) -> np.ndarray:
    """Int16 (N,), through libsndfile."""
    lead = min(start, SETTLING_PACKETS * packet_samples)
    count = lead + BLOCK_PACKETS * packet_samples
    parts = soundfile.blocks(path, _PART_SAMPLES, frames=count, start=start - lead, dtype="float32")
    return np.concatenate([to_int16(part) for part in parts])[lead:]


def opus_blocks(path: Path) -> tuple[Iterator[np.ndarray], int]:
    """The file's samples in blocks of int16 (N,), and about how many blocks there are."""
    info = soundfile.info(path)
    rate, packet_samples = info.samplerate, info.samplerate * PACKET_MS // 1000
    starts = range(0, info.frames, BLOCK_PACKETS * packet_samples)
    if info.subtype == "OPUS" and (kernels := library.compiled()) and (libopus := _libopus()):
        with path.open("rb") as file:
            header = next(ogg_packets(file)).ljust(_OPUS_HEADER.size)
        signature, channels, skip, gain, mapping = _OPUS_HEADER.unpack_from(header)
        if (signature, channels, gain, mapping) == (b"OpusHead", 1, 0, 0):
            decode = partial(_decode_packets, kernels, libopus, rate)
            blocks = thread_map(decode, _packet_blocks(path))
            return _trimmed(blocks, skip * rate // 48000, info.frames), len(starts)
    return thread_map(partial(_read_block, path, packet_samples), starts), len(starts)
