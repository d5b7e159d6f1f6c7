"""Breaks in long runs of words that have no punctuation, and cuts in long sentences."""

from collections.abc import Iterator
from dataclasses import replace

from hybrid_tts.text.english.wordclasses import word_class
from hybrid_tts.text.script import Cue

MAX_RUN = 14  # longer runs are broken where there is a good place
MAX_FORCED_RUN = 24  # and these, even where there is none
MIN_PHRASE = 5
MAX_UTTERANCE = 40
_MERITS = {
    word: merit
    for merit, words in (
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
_LEAN_FORWARD = {"even", "only", "just", "not", "such", "very", "out", "right", "rather", "long"}


def _merit(cues: list[Cue], cut: int) -> float:
    """How well a break fits before a word; positive where it is plausible."""
    before, after = cues[cut - 1], cues[cut]
    if before.span == after.span or before.pause_seconds is not None:
        return -20
    if before.span[1] + 1 > after.span[0] or before.text in ("hundred", "thousand"):
        return -10
    if word_class(before.text) not in ("content", "pron") or before.text in _LEAN_FORWARD:
        return -5
    merit = _MERITS.get(after.text, 2 if word_class(after.text) == "prep" else 0)
    opens_clause = word_class(after.text) == "conj" and cues[cut + 1].text in _CLAUSE_OPENERS
    return merit + 2 * opens_clause


def _breaks(cues: list[Cue], start: int, end: int) -> list[int]:
    if end - start <= MAX_RUN:
        return []
    places = range(start + MIN_PHRASE, end - MIN_PHRASE + 1)
    plausible = [cut for cut in places if _merit(cues, cut) > 0]
    if not plausible and end - start <= MAX_FORCED_RUN:
        return []
    middle = (start + end) / 2
    cut = max(plausible or places, key=lambda cut: _merit(cues, cut) - 0.3 * abs(cut - middle))
    return [*_breaks(cues, start, cut), cut, *_breaks(cues, cut, end)]


def _pieces(cues: list[Cue], written: set[int]) -> Iterator[list[Cue]]:
    """Cut near the middle, by choice at a pause that the writer put there."""
    if len(cues) <= MAX_UTTERANCE:
        yield cues
        return
    cut = max(
        range(MIN_PHRASE, len(cues) - MIN_PHRASE + 1),
        key=lambda cut: (
            cues[cut - 1].pause,
            8 * (id(cues[cut - 1]) in written) - abs(cut - len(cues) / 2),
        ),
    )
    yield from _pieces([*cues[: cut - 1], _paused(cues[cut - 1])], written)
    yield from _pieces(cues[cut:], written)


def _paused(cue: Cue) -> Cue:
    return replace(cue, punctuation=cue.punctuation or ",", pause=True)


def phrase(sentence: list[Cue]) -> Iterator[list[Cue]]:
    """The sentence with breaks added, in pieces of at most MAX_UTTERANCE words."""
    cues, start = list(sentence), 0
    for end, cue in enumerate(sentence, 1):
        if cue.pause or end == len(sentence):
            for cut in _breaks(sentence, start, end):
                cues[cut - 1] = _paused(cues[cut - 1])
            start = end
    return _pieces(cues, {id(cue) for cue in sentence if cue.pause})
