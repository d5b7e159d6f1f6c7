"""A recipe's corpus: downloaded once, verified, and kept unpacked in the user's cache."""

import logging
import lzma
import shutil
import tarfile
import zlib
from pathlib import Path, PureWindowsPath

from filelock import FileLock

from hybrid_tts.errors import CorpusError, OutputError, require
from hybrid_tts.settings.build import DownloadSettings
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.files import file_digest, make_folder, new_folder
from hybrid_tts.system.progress import shows_bars
from hybrid_tts.zips import leads_outside

MAX_BYTES = 32 * 2**30
MAX_MEMBERS = 500_000
_REMEDY = "unpack it yourself if you trust it, and give the folder to `build`"

log = logging.getLogger(__name__)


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
    """Make `folder` of the archive's files, whole or not at all."""
    try:
        with new_folder(folder) as draft:
            _extract(archive, draft, max_bytes)
    except (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, ValueError) as error:
        raise CorpusError(f"the download is not a whole tar archive; {_REMEDY}") from error
    except OSError as error:
        raise OutputError(
            f"cannot unpack into {folder}: {error.strerror or error}; "
            "make room, or set HYBRID_TTS_CACHE to another folder"
        ) from error


def _retrieve(source: DownloadSettings, archive: Path) -> None:
    require("train", "pooch", "tqdm")
    import pooch

    log.info("downloading %s", source.url)
    downloader = pooch.HTTPDownloader(progressbar=shows_bars())
    try:
        downloader(source.url, str(archive), None)
    except (OSError, ValueError) as error:  # the errors of `requests` are among these
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"HTTP {status}" if status else getattr(error, "strerror", None)
        raise CorpusError(
            f"cannot download {source.url} ({cause or type(error).__name__}); check the connection "
            "and the disk, set download.url to a mirror, or give `build` the unpacked folder"
        ) from error
    if (digest := file_digest(archive)) != source.sha256.lower():
        raise CorpusError(
            f"{source.url} has the SHA-256 {digest}, not {source.sha256}; "
            "try again, or set download.url to a mirror"
        )


def fetch_corpus(source: DownloadSettings) -> Path:
    """The corpus's folder. Only a verified archive ever becomes one."""
    folder = cache_folder() / "corpora" / source.sha256.lower()[:20]
    if not folder.is_dir():
        make_folder(folder.parent)
        archive = folder.with_suffix(".download")
        try:
            with FileLock(folder.with_suffix(".lock")):
                try:
                    if not folder.is_dir():  # another build may have held the lock
                        _retrieve(source, archive)
                        log.info("unpacking into %s", folder)
                        unpack(archive, folder)
                finally:
                    archive.unlink(missing_ok=True)
        except OSError as error:
            raise OutputError(
                f"cannot write in {folder.parent}: {error.strerror}; "
                "set HYBRID_TTS_CACHE to a writable folder"
            ) from error
    children = [path for path in folder.iterdir() if not path.name.startswith(".")]
    return children[0] if len(children) == 1 and children[0].is_dir() else folder
