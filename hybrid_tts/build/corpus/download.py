"""A recipe's corpus: downloaded once, verified, and kept unpacked in the user's cache."""

import logging
import sys
from pathlib import Path

from filelock import FileLock

from hybrid_tts.build.corpus.archives import unpack
from hybrid_tts.errors import CorpusError, OutputError, require
from hybrid_tts.settings.build import DownloadSettings
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.files import file_digest, make_folder

log = logging.getLogger(__name__)


def _retrieve(source: DownloadSettings, archive: Path) -> None:
    require("train", "pooch", "tqdm")
    import pooch

    log.info("downloading %s", source.url)
    downloader = pooch.HTTPDownloader(progressbar=bool(sys.stderr and sys.stderr.isatty()))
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
