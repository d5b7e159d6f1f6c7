"""Pronunciations of possessives, contractions and regular inflections, from their stems."""

from collections.abc import Iterator

from hybrid_tts.text.english.lexicon import Phones

_SIBILANTS = {"s", "z", "sh", "zh", "ch", "jh"}
_VOICELESS = {"p", "t", "k", "f", "th", "s", "sh", "ch"}
_FIXED_ENDINGS = {
    "ing": ("ih0", "ng"),
    "er": ("er0",),
    "est": ("ah0", "s", "t"),
    "ly": ("l", "iy0"),
    "ness": ("n", "ah0", "s"),
    "less": ("l", "ah0", "s"),
    "ful": ("f", "ah0", "l"),
    "'ve": ("ah0", "v"),
    "'re": ("er0",),
    "'ll": ("ah0", "l"),
}
CLITICS = ("'s", "'d", "'ll", "'ve", "'re")


def stems(word: str) -> Iterator[tuple[str, str]]:
    """The (stem, ending) pairs that could spell a word, the likeliest first."""
    for ending in ("'s", "'d", "s", "es", "ed", *_FIXED_ENDINGS):
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < 3 or (ending == "s" and stem.endswith("s")):
            continue
        if ending[0] in "ei":
            yield stem + "e", ending
        if stem.endswith("i") and ending != "s":
            yield stem[:-1] + "y", ending
        yield stem, ending
        if ending[0] in "ei" and stem[-1] == stem[-2]:
            yield stem[:-1], ending


def add_ending(stem: Phones, ending: str) -> Phones:
    last = stem[-1]
    if ending in ("s", "es", "'s"):
        if last in _SIBILANTS:
            return (*stem, "ih0", "z")
        return (*stem, "s" if last in _VOICELESS else "z")
    if ending in ("ed", "'d"):
        if last in ("t", "d"):
            return (*stem, "ih0", "d")
        return (*stem, "t" if last in _VOICELESS else "d")
    phones = _FIXED_ENDINGS[ending]
    if last == phones[0] == "l" or (ending.startswith("'") and last[-1].isdigit()):
        return stem + (phones[1:] or phones)
    return stem + phones
