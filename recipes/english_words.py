"""The words of gruut-lang-en with each letter's phones, parted into training and held-out words."""

import re
import sqlite3
import zlib
from contextlib import closing

from hybrid_tts.text.english.lexicon import IPA_TO_ARPABET, language_file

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


def split_words() -> tuple[list[Labelled], list[str]]:
    """No stem is on both sides."""
    address = f"{language_file('lexicon.db').as_uri()}?mode=ro"
    with closing(sqlite3.connect(address, uri=True)) as database:
        rows = database.execute("SELECT word, alignment FROM g2p_alignments").fetchall()
    training, held_out = [], set()
    for word, alignment in rows:
        if not re.fullmatch("[a-z][a-z']+", word):
            continue
        if zlib.crc32(stem(word).encode()) % HELD_OUT_SHARE == 0:
            held_out.add(word)
        elif len(labels := _labels(alignment)) == len(word):
            training.append((word, labels))
    return training, sorted(word for word in held_out if word.isalpha())
