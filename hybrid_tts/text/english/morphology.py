"""Pronunciations from known parts: stems with regular endings or clitics, and compounds."""

from collections.abc import Callable, Iterator

from hybrid_tts.text.annotated import Phones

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


# A prefix with a main stress of its own takes it from the word.
_PREFIX_TABLE = """
anti ae2 n t iy0, auto ao2 t ow0, bio b ay2 ow0, crypto k r ih2 p t ow0, cyber s ay1 b er0,
eco iy1 k ow0, electro ih0 l eh2 k t r ow0, geo jh iy2 ow0, giga g ih1 g ah0, hydro hh ay2 d r ow0,
hyper hh ay2 p er0, inter ih2 n t er0, kilo k ih1 l ah0, macro m ae2 k r ow0, mega m eh1 g ah0,
meta m eh1 t ah0, micro m ay2 k r ow0, mini m ih1 n iy0, mono m aa2 n ow0, multi m ah2 l t iy0,
nano n ae2 n ow0, neo n iy2 ow0, neuro n uh2 r ow0, poly p aa2 l iy0, pseudo s uw2 d ow0,
retro r eh2 t r ow0, semi s eh2 m iy0, super s uw2 p er0, tele t eh1 l ah0, ultra ah2 l t r ah0,
over ow2 v er0, under ah2 n d er0, post p ow2 s t, non n aa2 n, mis m ih0 s, dis d ih0 s,
sub s ah2 b, out aw2 t, pre p r iy0, un ah0 n, re r iy0, de d iy0, co k ow2, up ah2 p, e iy1
"""
_PREFIXES = {name: tuple(phones) for name, *phones in map(str.split, _PREFIX_TABLE.split(","))}
_MIN_PART, _MIN_LONG_PART = 3, 4
# Known words that are far more often the mere endings of a name or a longer word.
_ENDINGS = {
    "ant", "ate", "age", "ion", "son", "ton", "man", "men", "ham", "den", "ley", "able", "ally",
    "ling", "tion", "ting", "ring", "king", "sing", "ding", "ping", "wing", "ale", "ice", "ire",
    "ode", "one", "ore", "ere", "ski", "sky", "ism", "let", "led", "red", "ted", "are", "per",
}  # fmt: skip


def _weaker(phones: Phones) -> Phones:
    return tuple(phone.replace("1", "2") for phone in phones)


def compounds(word: str, ordinary: Callable[[str], Phones]) -> Iterator[Phones]:
    """The likeliest first. `ordinary` gives the phones of a word that is no name, or none."""
    for prefix, phones in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        shortest = _MIN_PART if len(prefix) > 3 else _MIN_LONG_PART
        if rest != word and len(rest) >= shortest and (said := ordinary(rest)):
            yield phones + (_weaker(said) if phones != _weaker(phones) else said)
    cuts = range(_MIN_PART, len(word) - _MIN_PART + 1) if len(word) > 2 * _MIN_PART else ()
    for cut in sorted(cuts, key=lambda cut: abs(2 * cut - len(word) - 0.5)):
        first, second = ordinary(word[:cut]), ordinary(word[cut:])
        if first and second and word[cut:] not in _ENDINGS:
            yield first + _weaker(second)
