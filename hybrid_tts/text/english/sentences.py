"""Tokens grouped into sentences of bounded length."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.wordclasses import word_class

MAX_WORDS = 60
_MIN_PIECE = 15
_BREAK_BEFORE = {"conj": 3, "wh": 2, "prep": 1}


def _best_cut(tokens: list[Token]) -> int:
    """The last pause; failing that, the last word that is likely to open a clause or phrase."""

    def score(cut: int) -> tuple[bool, bool, int, int]:
        before, after = tokens[cut - 1], tokens[cut]
        opening = _BREAK_BEFORE.get(word_class(after.text), 0)
        return before.pause, before.span != after.span, opening, cut

    return max(range(_MIN_PIECE, len(tokens) - 2), key=score)


def split_sentences(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """A piece of an overlong sentence ends in a comma."""
    sentence: list[Token] = []
    for token in tokens:
        sentence.append(token)
        if len(sentence) > MAX_WORDS:
            cut = _best_cut(sentence)
            yield [*sentence[: cut - 1], replace(sentence[cut - 1], punctuation=",", pause=True)]
            sentence = sentence[cut:]
        if token.punctuation in (".", "?", "!"):
            yield sentence
            sentence = []
    if sentence:
        yield sentence
