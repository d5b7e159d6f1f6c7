"""Tokens grouped into sentences of bounded length, with breaks in long unpunctuated runs."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.language import Language

MAX_RUN = 14  # longer runs are broken where there is a good place
MAX_FORCED_RUN = 24  # and these, even where there is none
MIN_PHRASE = 5
MAX_UTTERANCE = 40
MAX_WORDS = 60
_MIN_PIECE = 15


def _break_score(tokens: list[Token], cut: int, language: Language) -> float:
    before, after = tokens[cut - 1], tokens[cut]
    if before.span == after.span or before.pause_seconds is not None:
        return -20
    return language.break_score(tokens, cut)


def split_sentences(tokens: Iterable[Token], language: Language) -> Iterator[list[Token]]:
    """An overlong sentence is cut at its last pause, or else at its best break, with a comma."""
    sentence: list[Token] = []
    for token in tokens:
        sentence.append(token)
        if len(sentence) > MAX_WORDS:
            places = range(_MIN_PIECE, len(sentence) - 2)
            pauses = [cut for cut in places if sentence[cut - 1].pause]
            cut = max(pauses or [max((_break_score(sentence, c, language), c) for c in places)[1]])
            yield [*sentence[: cut - 1], replace(sentence[cut - 1], punctuation=",", pause=True)]
            sentence = sentence[cut:]
        if token.punctuation in (".", "?", "!"):
            yield sentence
            sentence = []
    if sentence:
        yield sentence


def _breaks(tokens: list[Token], start: int, end: int, language: Language) -> list[int]:
    if end - start <= MAX_RUN:
        return []
    places = range(start + MIN_PHRASE, end - MIN_PHRASE + 1)
    scores = {cut: _break_score(tokens, cut, language) for cut in places}
    plausible = [cut for cut in places if scores[cut] > 0]
    if not plausible and end - start <= MAX_FORCED_RUN:
        return []
    middle = (start + end) / 2
    cut = max(plausible or places, key=lambda cut: scores[cut] - 0.3 * abs(cut - middle))
    return [*_breaks(tokens, start, cut, language), cut, *_breaks(tokens, cut, end, language)]


def _pieces(tokens: list[Token], written: set[int]) -> Iterator[list[Token]]:
    """Cut near the middle, by choice at a pause that the writer put there."""
    if len(tokens) <= MAX_UTTERANCE:
        yield tokens
        return
    cut = max(
        range(MIN_PHRASE, len(tokens) - MIN_PHRASE + 1),
        key=lambda cut: (
            tokens[cut - 1].pause,
            8 * (id(tokens[cut - 1]) in written) - abs(cut - len(tokens) / 2),
        ),
    )
    yield from _pieces([*tokens[: cut - 1], _paused(tokens[cut - 1])], written)
    yield from _pieces(tokens[cut:], written)


def _paused(token: Token) -> Token:
    return replace(token, punctuation=token.punctuation or ",", pause=True)


def phrase(sentence: list[Token], language: Language) -> Iterator[list[Token]]:
    """The sentence with breaks added, in pieces of at most MAX_UTTERANCE words."""
    tokens, start = list(sentence), 0
    for end, token in enumerate(sentence, 1):
        if token.pause or end == len(sentence):
            for cut in _breaks(sentence, start, end, language):
                tokens[cut - 1] = _paused(tokens[cut - 1])
            start = end
    return _pieces(tokens, {id(token) for token in sentence if token.pause})
