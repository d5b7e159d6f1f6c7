"""The two CRFs of gruut-lang-en. Attribute names are those that the models were trained with."""

import string
import threading
from base64 import b64decode, b64encode
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from hybrid_tts.text.english.lexicon import IPA_TO_ARPABET, Phones, language_file

_Attributes = dict[str, float]


class _Model:
    """Loads on first use, since most sentences need neither model."""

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
_LETTER_TO_SOUND = _Model("g2p/model.crf")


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


def letter_attributes(word: str) -> list[_Attributes]:
    items = [
        {"bias": 1.0}
        | {
            f"grapheme{f'{offset:+d}' if offset else ''}:{_encode(letter)}": 1.0
            for offset, letter in _window(word, index, 3)
        }
        for index in range(len(word))
    ]
    items[0]["begin"] = items[-1]["end"] = 1.0
    return items


def letters_to_sounds(word: str) -> Phones:
    """Guess a lower-case word's phones."""
    labels = _LETTER_TO_SOUND.tag(letter_attributes(word))
    return phones_of_labels([b64decode(label).decode() for label in labels])


def phones_of_labels(labels: Sequence[str]) -> Phones:
    """From each letter's IPA symbols. If any is a vowel, just one has primary stress."""
    phones = [
        IPA_TO_ARPABET[symbol] for label in labels for symbol in label.split("|") if symbol != "_"
    ]
    vowels = [i for i, phone in enumerate(phones) if phone[-1].isdigit()]
    primary = min(vowels, key=lambda i: ("120".index(phones[i][-1]), phones[i] == "ah0"), default=0)
    for i in vowels:
        phones[i] = phones[i][:-1] + "1" if i == primary else phones[i].replace("1", "2")
    return tuple(phones)
