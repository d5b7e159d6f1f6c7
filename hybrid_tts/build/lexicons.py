"""The pronunciations that a build reads its transcripts with, and that its voice keeps."""

import logging
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hybrid_tts.build.corpus.types import Corpus
from hybrid_tts.prepare.lexicons import load_lexicon, write_lexicon
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.system.files import replacing
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.voice import Lexicon

log = logging.getLogger(__name__)
Entries = Mapping[str, tuple[str, ...]]


def _merged(sources: Iterable[Lexicon], language: str) -> Entries:
    return {
        word: phones
        for source in sources
        for word, phones in load_lexicon(source, language).items()
    }


def _own(voice: Path) -> list[Path]:
    path = voice / LEXICON_NAME
    if path.is_symlink():
        raise damaged(voice, f"{LEXICON_NAME} is a link")
    return [path] if path.is_file() else []


def gather_lexicon(
    corpora: Sequence[Corpus],
    language: str,
    given: Lexicon | None = None,
    voice: Path | None = None,
) -> Entries:
    """Each corpus's, then that of the voice being rebuilt, then the one given. The later wins."""
    beside = [corpus.lexicon for corpus in corpora if corpus.lexicon]
    return _merged(
        [*beside, *(_own(voice) if voice else []), *([given] if given else [])], language
    )


def store_lexicon(voice: Path, entries: Entries, language: str) -> None:
    """Give the voice these entries. A lexicon that would change is kept beside the new one."""
    own = _own(voice)
    if entries != _merged(own, language):
        for path in own:
            with replacing(path.with_suffix(".before.txt")) as draft:
                shutil.copyfile(path, draft)
            log.info("%s gains entries; its earlier text is in lexicon.before.txt", path)
        write_lexicon(voice / LEXICON_NAME, entries, language)
