"""The lexicon's words, parted into training and held-out words, and each letter's phones."""

import re
import zlib
from pathlib import Path

from hybrid_tts.text.english.lexicon import listed_words, packed_listing
from hybrid_tts.text.english.notation import IPA_TO_ARPABET
from recipes.make_lexicon import query_gruut

Labelled = tuple[str, list[str]]

HELD_OUT_SHARE = 50  # one stem in this many
_ENDING = re.compile(
    r"(?<=...)(?:'s|s'|ing|ed|er|est|ly|ness|less|ful|ment|able|ion|ist|ism|ize|al|[sey'i])$"
)


def stem(word: str) -> str:
    """The word less all its endings, so that "hope", "hoping" and "hopefully" go together."""
    while (shorter := _ENDING.sub("", word)) != word:
        word = shorter
    return re.sub(r"(.)\1$", r"\1", word)


def _labels(alignment: str) -> list[str]:
    """Each letter's phones, from an alignment such as "k|n}n e|e}i"."""
    labels: list[str] = []
    carried: list[str] = []  # phones that stand for no letter join the next letter's
    for pair in alignment.split():
        letters, _, sounds = pair.partition("}")
        carried += [IPA_TO_ARPABET[sound] for sound in sounds.split("|") if sound != "_"]
        if letters != "_":
            labels, carried = [*labels, " ".join(carried), *[""] * letters.count("|")], []
    return [*labels[:-1], " ".join([*labels[-1].split(), *carried])]


def split_words() -> tuple[set[str], list[str]]:
    """No stem is on both sides. Each held-out word has a main entry."""
    training, held_out = set(), []
    for word in filter(re.compile("[a-z][a-z']+").fullmatch, listed_words()):
        if zlib.crc32(stem(word).encode()) % HELD_OUT_SHARE:
            training.add(word)
        elif word.isalpha() and packed_listing(word).main:
            held_out.append(word)
    return training, held_out


def labelled_words(folder: Path) -> list[Labelled]:
    """The training words whose letters gruut-lang-en has aligned with their phones."""
    training = split_words()[0]
    return [
        (word, labels)
        for word, alignment in query_gruut(folder, "SELECT word, alignment FROM g2p_alignments")
        if word in training and len(labels := _labels(alignment)) == len(word)
    ]
