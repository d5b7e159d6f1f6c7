"""A voice in one file is unpacked into the cache once, and read from there."""

import shutil
from contextlib import suppress
from pathlib import Path, PurePosixPath

from hybrid_tts.errors import OutputError, VoiceError
from hybrid_tts.system.cache import cache_folder, cache_key
from hybrid_tts.system.zips import UnsafeZip, open_zip

MAX_UNPACKED_BYTES = 16 << 30  # a day of speech at 48 kHz takes half of it
KEPT_VERSIONS = 2  # of one file; a server may still speak from the last


def _extract(path: Path, draft: Path, manifest_name: str) -> None:
    """The manifest and the files beside it, which may lie in a folder of the zip."""
    with open_zip(path, MAX_UNPACKED_BYTES) as archive:
        files = {PurePosixPath(m.filename): m for m in archive.infolist() if not m.is_dir()}
        roots = [name.parent for name in files if name.name == manifest_name]
        if len(roots) != 1:
            raise UnsafeZip(f"holds {len(roots) or 'no'} {manifest_name}, where a voice has one")
        draft.mkdir()
        for name, member in files.items():
            if name.parent == roots[0] and "\\" not in name.name:
                with archive.open(member) as source, (draft / name.name).open("wb") as target:
                    shutil.copyfileobj(source, target)


def unpacked(path: Path, manifest_name: str) -> Path:
    from filelock import FileLock

    status, home = (
        path.stat(),
        cache_folder().absolute() / "unpacked" / cache_key(str(path.resolve())),
    )
    folder = home / cache_key(status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    if (folder / manifest_name).is_file():
        return folder
    draft = home / ".partial"
    try:
        home.mkdir(parents=True, exist_ok=True)
        with FileLock(home / ".lock"):
            try:
                if not (folder / manifest_name).is_file():
                    for leftover in (draft, folder):
                        shutil.rmtree(leftover, ignore_errors=True)
                    _extract(path, draft, manifest_name)
                    draft.rename(folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                versions = sorted(home.glob("[!.]*"), key=lambda each: each.stat().st_mtime)
                for old in versions[:-KEPT_VERSIONS]:
                    shutil.rmtree(old)
    except UnsafeZip as error:
        raise VoiceError(
            f"the voice file {path} {error}; copy it again, or make it with `hybrid-tts pack`"
        ) from error
    except OSError as error:
        raise OutputError(
            f"cannot unpack {path} into {home}: {error.strerror or error}; check that it can be "
            "read, free some room, or point HYBRID_TTS_CACHE at a writable folder"
        ) from error
    return folder
