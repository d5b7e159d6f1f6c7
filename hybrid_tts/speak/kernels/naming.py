"""The compiled library's name. hatch_build.py runs this file before anything is installed."""

import sys
import zlib
from pathlib import Path


def library_path(folder: Path, platform: str = sys.platform) -> Path:
    """A checksum of the sources in the name keeps a stale build out.

    Windows has a name of its own, as it may share a checkout with Linux, through WSL or Wine.
    """
    system = "-windows" if platform == "win32" else ""
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.[ch]")))
    return folder / f"kernels-{zlib.crc32(sources):08x}{system}.bin"
