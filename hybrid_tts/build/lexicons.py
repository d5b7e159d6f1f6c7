"""The pronunciations that a build reads its transcripts with, and that its voice keeps.

A voice's lexicon.txt holds its owner's lines, which stay as they are, and copies of the entries
that it was built with, which are made afresh from their sources.
"""

import logging
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.lexicons import Lexicon, editable_text, load_lexicon, save_text
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.text.languages import load_language
from hybrid_tts.text.user_lexicon import (
    CORPUS,
    GIVEN,
    LEXICON_NAME,
    as_copy,
    copy_source,
    entry_lines,
    parse_lexicon,
    with_lines,
)

Entries = Mapping[str, tuple[str, ...]]
# Up to voice format 2, a copy had no comment, and was a word in lower case, a tab and phones.
_BARE_COPY = re.compile(r'"?([^\t]+?)"?\t(?:/[^\t]*/|[^\t#]*[012][^\t#]*)\n')

log = logging.getLogger(__name__)


def _has_bare_copies(voice: Path) -> bool:
    with suppress(VoiceError):
        return read_manifest(voice).format_version < 3
    return False


def gather_lexicon(sources: Iterable[Lexicon | None], language: str) -> Entries:
    """The later wins."""
    loaded = (load_lexicon(source, language) for source in sources if source)
    return {word: phones for entries in loaded for word, phones in entries.items()}


def copy_lines(text: str, entries: Entries, language: str) -> list[str]:
    write = load_language(language).write_phones
    return entry_lines(text, {word: write(entries[word]) for word in sorted(entries)}, language)


def voice_lexicon(
    voice: Path, corpora: Iterable[Path | None], given: Lexicon | None, language: str
) -> str:
    """The text that the voice's lexicon should have now.

    `given` wins, then the owner's lines, then the corpora. With no `given`, the last one stands.
    """
    if (path := voice / LEXICON_NAME).is_symlink():
        raise damaged(voice, f"{LEXICON_NAME} is a link")
    from_corpora = gather_lexicon(corpora, language)
    superseded = {word.lower() for word in from_corpora} if _has_bare_copies(voice) else set()
    kept, unchanged = [], set(copy_lines("", from_corpora, language))
    for line in editable_text(path, language).splitlines(keepends=True):
        source, bare = copy_source(line), _BARE_COPY.fullmatch(line)
        if bare and bare[1] in superseded:  # its owner may have typed it so
            kept += [f"# {line}"] * (line.rstrip() not in unchanged)
        elif source is None or (source == GIVEN and given is None):
            kept.append(line)
    chosen = parse_lexicon(text := "".join(kept), language, str(path))
    from_given = {w: p for w, p in gather_lexicon([given], language).items() if chosen.get(w) != p}
    for word in sorted(from_corpora.keys() & chosen.keys() - from_given.keys()):
        if from_corpora[word] != chosen[word]:
            log.warning("%r is said as %s has it, and not as the corpus does", word, path)
    unchosen = {w: p for w, p in from_corpora.items() if w not in chosen and w not in from_given}
    added = [
        as_copy(line, source)
        for source, entries in ((CORPUS, unchosen), (GIVEN, from_given))
        for line in copy_lines(text, entries, language)
    ]
    return with_lines(text, added)


def store_lexicon(voice: Path, text: str, language: str) -> None:
    if text != editable_text(voice / LEXICON_NAME, language):
        save_text(voice / LEXICON_NAME, text)
