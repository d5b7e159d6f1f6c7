"""The compiled library's name. hatch_build.py runs this file before anything is installed."""

import zlib
from pathlib import Path


def library_path(folder: Path) -> Path:
    """A checksum of the sources in the name keeps a stale build out."""
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.[ch]")))
    return folder / f"kernels-{zlib.crc32(sources):08x}.bin"
