"""Telling when a text is plainly in another language, by its script and its commonest words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hybrid_tts.errors import CorpusError
from hybrid_tts.text.language import Language
from hybrid_tts.text.warnings import warn

_DATA = Path(__file__).parent / "data"
_WORD = re.compile(r"[^\W\d_]+")
_SAMPLE = 2000  # characters of a text to be spoken
_MIN_COMMON = 3  # different common words of the other language
_MIN_SHARE = 0.15  # of the words; ordinary prose has about 0.35
_MIN_CORPUS_WORDS = 30


def _rows(name: str) -> dict[str, list[str]]:
    lines = (_DATA / name).read_text("utf-8").splitlines()
    return {key: rest for key, *rest in (line.split() for line in lines if line[0] != "#")}


@cache
def _common_words() -> dict[str, frozenset[str]]:
    return {code: frozenset(words) for code, words in _rows("common_words.txt").items()}


def common_words(code: str) -> frozenset[str]:
    return _common_words().get(code.partition("-")[0], frozenset())


@cache
def _any_common_words() -> frozenset[str]:
    return frozenset().union(*_common_words().values())


@cache
def _script_users() -> dict[str, list[str]]:
    return _rows("scripts.txt")


def script_of(letter: str) -> str:
    """The first word of its Unicode name, such as LATIN or CYRILLIC."""
    name = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "")
    return re.split("[ -]", name)[0]


def own_scripts(code: str) -> set[str]:
    users = _script_users().items()
    found = {script for script, codes in users if code in codes}
    return found or {s for s, codes in users if code.partition("-")[0] in codes} or {"LATIN"}


def _by_words(words: list[str], code: str) -> str | None:
    """The language whose common words far outnumber those of `code`, if there is one."""
    lists, counts, own = _common_words(), Counter(words), code.partition("-")[0]
    distinct = set(counts)
    foreign = (distinct & _any_common_words()) - lists.get(own, frozenset())
    if sum(counts[word] for word in foreign) < _MIN_COMMON:  # no one language can have more
        return None
    found = {name: distinct & common for name, common in lists.items()}
    hits = {name: sum(counts[word] for word in shared) for name, shared in found.items()}
    best = max(hits, key=hits.__getitem__)
    if len(found[best]) < _MIN_COMMON or hits[best] < _MIN_SHARE * len(words):
        return None
    if own not in lists:  # it may be a close relative of any listed language but English
        return best if best == "en" and hits[best] > 2 * _MIN_SHARE * len(words) else None
    # Words that both languages have are no evidence for either.
    ours, theirs = (
        sum(counts[word] for word in found[a] - lists[b]) for a, b in ((own, best), (best, own))
    )
    return best if theirs >= _MIN_COMMON and theirs > 3 * ours else None


def _tag(code: str) -> str:
    return "en-us" if code == "en" else code


def warn_if_foreign(text: str, language: Language) -> None:
    if other := _by_words(_WORD.findall(text[:_SAMPLE].lower()), language.code):
        warn(
            "The text seems to be in another language (%s), and is read as %s.",
            _tag(other),
            language.name,
        )


def require_language(texts: Iterable[str], language: Language) -> None:
    """Raise if these transcripts are plainly not in `language`."""
    words = _WORD.findall(" ".join(texts)[:200_000].lower())
    scripts = Counter(script_of(word[0]) for word in words)
    other = _by_words(words, language.code)
    if words and sum(scripts[script] for script in own_scripts(language.code)) < len(words) / 4:
        script = scripts.most_common(1)[0][0]
        other = other or _script_users().get(script, [""])[0] or ""
    elif len(words) < _MIN_CORPUS_WORDS:
        return
    elif other is None:
        distinct = list(dict.fromkeys(words))[:500]
        if sum(map(language.is_known, distinct)) > len(distinct) / 2:
            return
    remedy = f"try --language {_tag(other)}" if other else "name theirs with --language"
    raise CorpusError(
        f"the transcripts are plainly not in {language.name}; {remedy} "
        "(`hybrid-tts languages` lists all)"
    )
