"""Where a breath fits in an English sentence."""

from collections.abc import Sequence
from functools import lru_cache

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.parts_of_speech import tag_parts_of_speech, word_class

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
_SUBORDINATORS = {
    "when", "if", "after", "before", "although", "though", "because", "while", "since", "unless",
    "as", "once", "until", "whenever",
}  # fmt: skip
_FINITE, _IN_VERB = {"VBD", "VBZ", "VBP", "MD"}, {"TO", "MD", "VBD", "VBZ", "VBP"}
_ARTICLES = {"a", "an", "the"}
_NO_BREAK_AFTER = {"even", "only", "just", "not", "such", "very", "out", "right", "rather", "long"}


def _lacks_auxiliary(words: Sequence[str], index: int) -> bool:
    return all(word_class(word) != "aux" for word in words[max(index - 3, 0) : index])


@lru_cache(maxsize=8)
def _main_clause(words: tuple[str, ...]) -> int:
    """Where the main clause follows an opening clause or phrase, or its verb a long subject."""
    tags, lower = tag_parts_of_speech(words), [word.lower() for word in words]
    # The tagger often takes the past tense after a noun for a participle.
    tags = [
        "VBD"
        if tag == "VBN" and tags[i - 1][:2] in ("NN", "RB") and _lacks_auxiliary(lower, i)
        else tag
        for i, tag in enumerate(tags)
    ]
    verbs = [i for i, tag in enumerate(tags) if tag in _FINITE and tags[i - 1] not in _IN_VERB]
    verbs = [i for i in verbs if i and lower[i - 1] not in _ARTICLES]
    is_clause = lower[0] in _SUBORDINATORS and not lower[1].endswith("ing")
    # The opening clause and each relative clause use up one verb.
    owed, main = int(is_clause), 0
    for index, word in enumerate(lower):
        owed += word in ("who", "which", "whose") or (word == "that" and index + 1 in verbs)
        if index in verbs and (owed := owed - 1) < 0:
            main = index
            break
    if not (lower[0] in _SUBORDINATORS or word_class(lower[0]) == "prep"):
        return main - (main > 0 and tags[main - 1] == "RB")
    for index in range(main - 1, max(main - 6, 0), -1):
        if word_class(lower[index]) in ("pron", "det") or lower[index].endswith(("one", "body")):
            return index
    return 0


def _run_around(tokens: Sequence[Token], cut: int) -> range:
    """The words between the written pauses either side."""
    start = next((i for i in range(cut, 0, -1) if tokens[i - 1].pause), 0)
    return range(
        start, next((i for i in range(cut, len(tokens)) if tokens[i].pause), len(tokens) - 1) + 1
    )


def _joins_words(tokens: Sequence[Token], cut: int) -> bool:
    """Whether neither a verb, nor a subject and its verb, follows the conjunction at `cut`."""
    tags = tag_parts_of_speech([token.written for token in tokens[max(cut - 4, 0) : cut + 6]])
    first, *rest = tags[min(cut, 4) + 1 :][:4]
    opens_subject = first in ("DT", "PRP", "PRP$", "NNP", "RB", "EX")
    return not any(tag.startswith(("VB", "MD")) for tag in [first, *rest * opens_subject])


def break_score(tokens: Sequence[Token], cut: int) -> float:
    """How well a break fits before a word; positive where it is plausible."""
    before, after = tokens[cut - 1], tokens[cut]
    if before.span[1] + 1 > after.span[0] or before.text in ("hundred", "thousand"):
        return -10
    if word_class(before.text) not in ("content", "pron") or before.text in _NO_BREAK_AFTER:
        return -5
    run = _run_around(tokens, cut)
    if cut - run.start == _main_clause(tuple(tokens[i].written for i in run)):
        return 7
    # "And" between two words of a pair is seldom the place.
    if after.text in ("and", "or") and _joins_words(tokens, cut):
        return 1
    score = _BREAK_SCORES.get(after.text, 2 if word_class(after.text) == "prep" else 0)
    opens_clause = word_class(after.text) == "conj" and tokens[cut + 1].text in _CLAUSE_OPENERS
    return score + 2 * opens_clause
