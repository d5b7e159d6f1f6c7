"""Breaks in long runs of words that have no punctuation, and cuts in long sentences."""

from collections.abc import Iterator
from dataclasses import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.wordclasses import word_class

MAX_RUN = 14  # longer runs are broken where there is a good place
MAX_FORCED_RUN = 24  # and these, even where there is none
MIN_PHRASE = 5
MAX_UTTERANCE = 40
_BREAK_SCORES = {
    word: score
    for score, words in (
        (6, "but because although though unless whereas while which until if whenever"),
        (5, "when where who whose so yet"),
        (4, "and or nor before after since despite without whether"),
        (3, "that as during including"),
        (1, "to than"),
        (0, "of per"),
    )
    for word in words.split()
}
_CLAUSE_OPENERS = {"i", "we", "he", "she", "they", "it", "you", "there", "then"}
_NO_BREAK_AFTER = {"even", "only", "just", "not", "such", "very", "out", "right", "rather", "long"}


def _break_score(tokens: list[Token], cut: int) -> float:
    """How well a break fits before a word; positive where it is plausible."""
    before, after = tokens[cut - 1], tokens[cut]
    if before.span == after.span or before.pause_seconds is not None:
        return -20
    if before.span[1] + 1 > after.span[0] or before.text in ("hundred", "thousand"):
        return -10
    if word_class(before.text) not in ("content", "pron") or before.text in _NO_BREAK_AFTER:
        return -5
    score = _BREAK_SCORES.get(after.text, 2 if word_class(after.text) == "prep" else 0)
    opens_clause = word_class(after.text) == "conj" and tokens[cut + 1].text in _CLAUSE_OPENERS
    return score + 2 * opens_clause


def _breaks(tokens: list[Token], start: int, end: int) -> list[int]:
    if end - start <= MAX_RUN:
        return []
    places = range(start + MIN_PHRASE, end - MIN_PHRASE + 1)
    plausible = [cut for cut in places if _break_score(tokens, cut) > 0]
    if not plausible and end - start <= MAX_FORCED_RUN:
        return []
    middle = (start + end) / 2
    cut = max(
        plausible or places, key=lambda cut: _break_score(tokens, cut) - 0.3 * abs(cut - middle)
    )
    return [*_breaks(tokens, start, cut), cut, *_breaks(tokens, cut, end)]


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


def phrase(sentence: list[Token]) -> Iterator[list[Token]]:
    """The sentence with breaks added, in pieces of at most MAX_UTTERANCE words."""
    tokens, start = list(sentence), 0
    for end, token in enumerate(sentence, 1):
        if token.pause or end == len(sentence):
            for cut in _breaks(sentence, start, end):
                tokens[cut - 1] = _paused(tokens[cut - 1])
            start = end
    return _pieces(tokens, {id(token) for token in sentence if token.pause})
