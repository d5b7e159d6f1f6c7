"""Unpacking a tar archive that someone else made."""

import lzma
import shutil
import tarfile
import zlib
from pathlib import Path, PureWindowsPath

from hybrid_tts.errors import CorpusError, OutputError
from hybrid_tts.system.zips import leads_outside

MAX_BYTES = 32 * 2**30
MAX_MEMBERS = 500_000
_REMEDY = "unpack it yourself if you trust it, and give the folder to `build`"


def _destination(member: tarfile.TarInfo, folder: Path) -> Path:
    if leads_outside(member.name):
        raise CorpusError(f"the archive's {member.name!r:.80} lies outside its folder; {_REMEDY}")
    if not (member.isfile() or member.isdir()):
        raise CorpusError(f"the archive's {member.name!r:.80} is a link or a device; {_REMEDY}")
    return folder.joinpath(*PureWindowsPath(member.name).parts)


def _extract(archive: Path, folder: Path, max_bytes: int) -> None:
    size = 0
    with tarfile.open(archive) as tar:
        for number, member in enumerate(tar, start=1):
            path, size = _destination(member, folder), size + max(member.size, 0)
            if size > max_bytes or number > MAX_MEMBERS:
                raise CorpusError(
                    f"the archive holds over {max_bytes:,} bytes or {MAX_MEMBERS:,} files; "
                    + _REMEDY
                )
            # Only content is copied: no owner, permission or time comes from the archive.
            if source := tar.extractfile(member):
                path.parent.mkdir(parents=True, exist_ok=True)
                with source, path.open("wb") as target:
                    shutil.copyfileobj(source, target)


def unpack(archive: Path, folder: Path, max_bytes: int = MAX_BYTES) -> None:
    """Make `folder` of the archive's files, whole or not at all. One caller at a time."""
    draft = folder.with_name(f".partial-{folder.name}")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir(parents=True)
        _extract(archive, draft, max_bytes)
        draft.rename(folder)
    except (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, ValueError) as error:
        raise CorpusError(f"the download is not a whole tar archive; {_REMEDY}") from error
    except OSError as error:
        raise OutputError(
            f"cannot unpack into {folder}: {error.strerror or error}; "
            "make room, or set HYBRID_TTS_CACHE to another folder"
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
