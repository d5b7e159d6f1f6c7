"""Opening a zip file that someone else made, and describing the members of ours."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from stat import S_ISLNK
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

MAX_MEMBERS = 20_000
MAX_RATIO = 200  # of unpacked to packed size; speech and prose reach about 2 and 10
_ALWAYS_ALLOWED = 8 << 20  # bytes, whatever the ratio
_MAX_LISTING = 8 << 20  # bytes of the central directory
_END_RECORD = b"PK\5\6"


class UnsafeZip(Exception):
    """Its message completes "the file ...", and the caller adds the remedy."""


def leads_outside(name: str) -> bool:
    path = PureWindowsPath(name)  # it knows both separators, and drives
    return bool(path.anchor) or ":" in name or any(not part.strip(". ") for part in path.parts)


def _listing_size(path: Path) -> int:
    """Read first, since ZipFile would spend minutes on a listing of millions."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2**16 - 22, 0))
        tail = file.read()
    start = tail.rfind(_END_RECORD)
    return int.from_bytes(tail[start + 12 : start + 16], "little") if start >= 0 else 0


def _check(archive: ZipFile, packed_bytes: int, max_bytes: int) -> None:
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise UnsafeZip(f"holds more than the limit of {MAX_MEMBERS:,} files")
    for member in members:
        if leads_outside(member.filename) or S_ISLNK(member.external_attr >> 16):
            raise UnsafeZip(f"holds {member.filename!r:.80}, which leads outside it")
        if member.flag_bits & 1:
            raise UnsafeZip("is encrypted")
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without bound
            raise UnsafeZip("is packed by a method other than deflate")
    size = sum(member.file_size for member in members)
    if size > max_bytes:
        raise UnsafeZip(f"unpacks to {size:,} bytes, past the limit of {max_bytes:,}")
    if size > max(_ALWAYS_ALLOWED, MAX_RATIO * packed_bytes):
        raise UnsafeZip(f"unpacks to more than the limit of {MAX_RATIO} times its size")


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, zlib.error, NotImplementedError, UnicodeDecodeError) as error:
        raise UnsafeZip("is damaged, or is not a zip file") from error


@contextmanager
def open_zip(path: Path, max_bytes: int) -> Iterator[ZipFile]:
    """Checked against the limits. Damage found inside the block raises UnsafeZip too.

    ZipFile never reads past a member's stated size, so the stated sizes are the real limit.
    """
    with refusing_damage():
        if _listing_size(path) > _MAX_LISTING:
            raise UnsafeZip(f"holds more than the limit of {MAX_MEMBERS:,} files")
        with ZipFile(path) as archive:
            _check(archive, path.stat().st_size, max_bytes)
            yield archive


def zip_member(name: str, compression: int = ZIP_DEFLATED) -> ZipInfo:
    """With no time in it, and marked as Unix's, so that every system writes the same bytes."""
    member = ZipInfo(name)
    member.compress_type, member.create_system = compression, 3
    return member
