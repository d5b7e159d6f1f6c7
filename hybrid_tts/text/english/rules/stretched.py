"""Words stretched for effect, such as "sooo" and "yesss"."""

import re
from itertools import product

from hybrid_tts.text.english.lexicon import is_word, table
from hybrid_tts.text.english.rules.rule import LETTERS, Match, Reading, Rule

_RUN = re.compile(r"([a-z])\1{2,}")
# The lexicon also has these with another length of run, as names or rarer words.
_COMMON = {
    "so", "no", "go", "do", "oh", "ah", "aw", "ew", "um", "hi", "me", "we", "he", "be", "hey",
    "yes", "yay", "wow", "woo", "stop", "hot", "not", "lot", "love", "lol", "omg", "hello", "bye",
    "please", "nope", "this", "us", "is", "as", "was", "his", "thanks", "what", "why", "yo", "more",
    "hmm", "shh", "mmm", "brr", "grr", "psst", "zzz", "oops", "ugh", "long", "slow", "gone", "home",
    "close", "bro", "yet", "yep", "get", "help",
}  # fmt: skip


def _lengths(letter: str, *, is_first: bool) -> tuple[str, str]:
    """The two spellings of a run, the likelier first."""
    is_often_double = letter in "eolsf" and not is_first
    return (letter * 2, letter) if is_often_double else (letter, letter * 2)


def _stretched(match: Match) -> Reading:
    written, word = match[0], match[0].lower()
    parts = _RUN.split(word)  # the letters of the runs are at the odd places
    is_code = written in table("capitals") or re.fullmatch("[ivxlcdm]*i{3}|x{3}[ivxls]*", word)
    if len(set(word)) == 1:
        return [word[:3]] if word[:3] in _COMMON and not written.isupper() else None
    if is_code or len(parts) > 11 or (written.isupper() and not parts[0] and len(word) < 5):
        return None
    options = [
        _lengths(part, is_first=index == 1 and not parts[0]) if index % 2 else (part,)
        for index, part in enumerate(parts)
    ]
    spellings = ["".join(choice) for choice in product(*options)]
    known = [each for each in spellings if each in _COMMON] or list(filter(is_word, spellings))
    if known:
        return known[:1]
    # A longer run is stretching even in a word that the lexicon lacks.
    return [_RUN.sub(r"\1", word)] if re.search(r"([aeiouy])\1{3}", word) else None


RULES = (
    Rule(
        LETTERS,
        r"(?<![A-Za-z\d#])(?=[A-Za-z]{0,40}?(?i:([a-z])\1\1))[A-Za-z]{3,200}+(?:'[a-z]{1,2})?(?!\w)",
        _stretched,
    ),
)
