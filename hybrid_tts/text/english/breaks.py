"""Where a breath fits in an English sentence."""

from collections.abc import Sequence

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.wordclasses import word_class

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


def break_score(tokens: Sequence[Token], cut: int) -> float:
    """How well a break fits before a word; positive where it is plausible."""
    before, after = tokens[cut - 1], tokens[cut]
    if before.span[1] + 1 > after.span[0] or before.text in ("hundred", "thousand"):
        return -10
    if word_class(before.text) not in ("content", "pron") or before.text in _NO_BREAK_AFTER:
        return -5
    score = _BREAK_SCORES.get(after.text, 2 if word_class(after.text) == "prep" else 0)
    opens_clause = word_class(after.text) == "conj" and tokens[cut + 1].text in _CLAUSE_OPENERS
    return score + 2 * opens_clause
