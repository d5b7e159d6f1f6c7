"""gruut-lang-en's part-of-speech CRF. Attribute names are those that it was trained with."""

import string
import threading
from base64 import b64encode
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from hybrid_tts.text.english.lexicon import language_file

_Attributes = dict[str, float]


class _Model:
    """Loads on first use, since most sentences do not need it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._tagger: Any = None
        self._lock = threading.Lock()

    def tag(self, items: list[_Attributes]) -> list[str]:
        with self._lock:
            if self._tagger is None:
                import pycrfsuite

                tagger = pycrfsuite.Tagger()
                tagger.open(str(language_file(self._name)))
                self._tagger = tagger
            return list(self._tagger.tag(items))


_PARTS_OF_SPEECH = _Model("pos/model.crf")


def _encode(text: str) -> str:
    return b64encode(text.encode()).decode()


def _window(items: Sequence[str], centre: int, reach: int) -> list[tuple[int, str]]:
    first, last = max(centre - reach, 0), min(centre + reach + 1, len(items))
    return [(i - centre, items[i]) for i in range(first, last)]


@lru_cache(maxsize=1024)
def _word_attributes(offset: int, word: str) -> _Attributes:
    prefix = f"{offset:+d}:" if offset else ""
    names = ["bias", f"word:{_encode(word)}"]
    names += [f"word[:{n}]:{word[:n]}" for n in (2, 3)]
    names += [f"word[-{n}:]:{word[-n:]}" for n in (2, 3)]
    if word in string.punctuation:
        names.append("word.ispunctuation")
    return {prefix + name: 1.0 for name in names} | {f"{prefix}len(word)": len(word)}


def tag_parts_of_speech(words: Sequence[str]) -> list[str]:
    """A Penn Treebank tag for each word or punctuation mark of a sentence."""
    items: list[_Attributes] = [{} for _ in words]
    for index, item in enumerate(items):
        for offset, word in _window(words, index, 2):
            item.update(_word_attributes(offset, word))
    items[0]["BOS"] = items[-1]["EOS"] = 1.0
    return _PARTS_OF_SPEECH.tag(items)
