"""Phones named by their IPA symbols, and the articulatory features that those stand for.

A phone is one letter with its marks, an affricate or a diphthong. As in every phone set, a vowel's
name ends in a stress digit. A tone stands before that, in raised digits.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import combinations, takewhile

from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.language import MAX_PHONES
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import PAUSE, SILENCE

# Each feature, and the letters that have it.
_LETTERS = {
    "high": "iyɨʉɯuɪʏʊᵻ", "mid": "eøɘɵɤoəɛœɜɞʌɔɚɝ", "low": "æɐaɶɑɒ",
    "front": "iyɪʏeøɛœæɶ", "central": "ɨʉᵻɘɵəɜɞɐaɚɝ", "back": "ɯuʊɤoʌɔɑɒ",
    "tense": "iyɨʉɯueøɘɤoa", "round": "yʉuʏʊøɵoœɞɔɶɒwʍɥ",
    "stop": "pbtdʈɖcɟkɡqɢʔʡɓɗʄɠʛ", "nasal": "mɱnɳɲŋɴ", "trill": "ʙrʀ", "tap": "ⱱɾɽɺ",
    "fricative": "ɸβfvθðszʃʒʂʐɕʑçʝxɣχʁħʕhɦɬɮʍɧ", "sibilant": "szʃʒʂʐɕʑ",
    "approximant": "ʋɹɻjɰlɭʎʟɫwɥ", "lateral": "lɭʎʟɫɬɮɺǁ", "rhotic": "rʀɾɽɹɻʁɚɝ",
    "click": "ʘǀǃǂǁ", "implosive": "ɓɗʄɠʛ",
    "labial": "pbmʙɸβwʍɥɓʘ", "labiodental": "ɱⱱfvʋ", "dental": "θðǀ",
    "alveolar": "tdnrɾszɬɮlɫɺɗǃǁ", "postalveolar": "ʃʒɕʑɹɧ", "retroflex": "ʈɖɳɽʂʐɻɭ",
    "palatal": "cɟɲçʝjʎɥʄɕʑǂ", "velar": "kɡŋxɣɰʟwʍɠɫɧ", "uvular": "qɢɴʀχʁʛ",
    "pharyngeal": "ħʕʡ", "glottal": "ʔhɦ",
}  # fmt: skip
_VOWELS = _LETTERS["high"] + _LETTERS["mid"] + _LETTERS["low"]
_VOICELESS = "ptʈckqʔʡɸfθsʃʂɕçxχħhɬʍɧʘǀǃǂǁ"
_ALL = "".join(dict.fromkeys("".join(_LETTERS.values())))
_SYLLABIC, _GLIDE = "\u0329", "\u032f"
_DEVOICED = "\u0325"
# A voice that lacks a phone with one of these says it without. Some have no feature of their own.
_FINE_MARKS = {
    "ˤ": "pharyngealised", "\u0348": "tense", "\u033b": "dental", "\u033a": "", "\u0320": "",
    _DEVOICED: "",
}  # fmt: skip
_MARKS = {
    "ː": "long", "ʰ": "aspirated", "ʲ": "palatalised", "ʷ": "round",
    "ʼ": "ejective", "˞": "rhotic", "\u0303": "nasalised", "\u032a": "dental",
    "\u031d": "fricative", _SYLLABIC: "syllabic", **_FINE_MARKS,
}  # fmt: skip
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TONES = ("high_tone", "low_tone", "rising_tone", "falling_tone")
# Other spellings, and the ASCII names that eSpeak NG prints where it has no symbol.
_SPELLINGS = str.maketrans({
    "g": "ɡ", "ε": "ɛ", "ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ", "ʨ": "tɕ", ":": "ː", "ʱ": "ʰ",
    "`": "ʼ", "'": "ˈ", "ᵊ": "ə", "ˑ": None, "\u0361": None, "\u035c": None,
    "ᵐ": "m", "ⁿ": "n", "ᵑ": "ŋ", "Φ": "ɸ", "\u030a": _DEVOICED,
    **dict(zip("˩˨˧˦˥", "¹²³⁴⁵", strict=True)),
})  # fmt: skip
_ASCII_NAMES = str.maketrans("?AEIOUYNSZXTDRK@", "ʔɑɛɪɔʊʏŋʃʒχθðʁɬə")
_MARK = f"[{''.join(_MARKS)}]"
_SECOND_VOWEL = f"[{_VOWELS}]{_MARK}*"
# What may set a phone apart from one with the same features, the least misleading first.
_SPARE = ("tense", "long", "round", "palatalised", "pharyngealised", "nasalised")
_STRESS = {"ˈ": "1", "ˌ": "2"}
_SUBSTITUTES = 3
_MAX_SPLIT_DISTANCE = 2  # a diphthong or affricate with nothing this near is said as its parts
_FAR = 100


def _phone_pattern(glide: str, aspiration: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<vowel>[{_VOWELS}]{_MARK}*(?:{glide})?|[{_ALL}]{_SYLLABIC}ː?)"
        rf"(?P<tone>[{_RAISED}]*)(?P<digit>[012]?)"
        rf"|(?P<consonant>(?:[tʈ]\u032a?[sʃʂɕ]|[dɖ]\u032a?[zʒʐʑ]|pf|[{_ALL}])"
        rf"{aspiration}(?:(?!{_SYLLABIC}){_MARK})*)|.",
        re.DOTALL,
    )


# Vowels within one of eSpeak NG's symbols are one phone. In a user's word they may be two.
_IN_SYMBOL = _phone_pattern(f"(?:{_SECOND_VOWEL}){{1,2}}", "(?:(?<=[ptkqsʃʂɕʈ])h)?")
_IN_WORD = _phone_pattern(f"[ɪʊʏiuyɐə]\u0303?{_GLIDE}?(?!ː)|[{_VOWELS}]{_GLIDE}", "")


def _plain(written: str) -> str:
    """Decomposed, with only the marks that are features."""
    parts = unicodedata.normalize("NFD", written.translate(_SPELLINGS)).replace("c\u0327", "ç")
    return "".join(c for c in parts if not unicodedata.combining(c) or c in _MARKS or c == _GLIDE)


def _phones(matches: Iterable[re.Match[str]], *, is_strict: bool) -> Iterator[str]:
    stress = ""
    for match in matches:
        if match["vowel"]:
            name = match["vowel"].replace(_GLIDE, "") + match["tone"]
            yield re.sub("ː+", "ː", name) + (match["digit"] or stress or "0")
            stress = ""
        elif match["consonant"]:
            yield re.sub("(?<=.)h", "ʰ", match[0])
        elif match[0] in _STRESS:
            stress = _STRESS[match[0]]
        elif is_strict and match[0] not in f".-‿|{_GLIDE}{_RAISED}" and not match[0].isspace():
            raise ValueError(f"{match[0]!r} is not an IPA symbol")


def from_symbols(symbols: Iterable[str]) -> Phones:
    """The phones of one of eSpeak NG's words. Stray marks are dropped."""
    plain = re.sub("[0-9]", "", _plain(" ".join(symbols)).translate(_ASCII_NAMES))
    plain = re.sub(f" +(?={_MARK})", "", plain.replace(_GLIDE, ""))
    plain = re.sub(rf"([{_VOWELS}])([ˈˌ])(?=ː)", r"\2\1", plain)  # as in Latvian's "iˈː"
    plain = re.sub("^ *([ˈˌ]?) *ʲ", r"\1j ", plain)  # with nothing before it, it is a glide
    # The tone of a symbol such as "ən⁵" belongs to its vowel.
    plain = re.sub(
        rf"([{_VOWELS}]{_MARK}*+)([^{_VOWELS}ː {_RAISED}]+)([{_RAISED}]+)", r"\1\3\2", plain
    )
    return tuple(_phones(_IN_SYMBOL.finditer(plain), is_strict=False))


def read_ipa(written: str) -> Phones:
    """A user's IPA. With no stress marked, the first vowel has it. Raises ValueError."""
    plain = _plain(written.strip().strip("/[]"))
    plain = re.sub(rf"(?<=[{_VOWELS}ː])([nŋmptk])([{_RAISED}]+)", r"\2\1", plain)
    # Between spaces, vowels before one stress digit are one phone, as `write_ipa` leaves them.
    has_digits = bool(re.search("[012]", plain))
    pattern = _IN_SYMBOL if has_digits else _IN_WORD
    phones = list(_phones(pattern.finditer(plain), is_strict=True))
    if not 0 < len(phones) <= MAX_PHONES:
        raise ValueError(f"a word needs 1 to {MAX_PHONES} phones")
    if not has_digits and "ˈ" not in plain:
        vowels = [index for index, phone in enumerate(phones) if phone[-1] == "0"]
        for index in sorted(vowels, key=lambda index: phones[index] == "ə0")[:1]:
            phones[index] = phones[index][:-1] + "1"
    return tuple(phones)


def write_ipa(phones: Phones) -> str:
    return f"/{' '.join(phones)}/"


def has_ipa_letters(written: str) -> bool:
    return any(c in "ˈˌː" or ("\u0250" <= c <= "\u02af" and c not in "əɛɔɓɗ") for c in written)


def _tone_features(raised: str) -> set[str]:
    """Several digits are Chao's levels, 1 low to 5 high. One only numbers the language's tones."""
    levels = [_RAISED.index(digit) for digit in raised]
    if len(levels) < 2:
        return {name for bit, name in enumerate(_TONES) if sum(levels) >> bit & 1}
    has = (5 in levels or min(levels) > 3, max(levels[:2]) < 3)
    moves = (levels[-1] > min(levels[:-1]), levels[1] < levels[0])
    return {name for name, is_so in zip(_TONES, has + moves, strict=True) if is_so}


def _of_letter(letter: str) -> set[str]:
    found = {feature for feature, letters in _LETTERS.items() if letter in letters}
    return found if letter in _VOICELESS else found | {"voiced"}


@lru_cache(maxsize=4096)
def features(name: str) -> frozenset[str]:
    """Of a phone without its stress digit."""
    first, *rest = (letter for letter in name if letter in _ALL)
    found = _of_letter(first)
    if first in _VOWELS and rest:
        last = _of_letter(rest[-1])
        place = next(place for place in ("front", "central", "back") if place in last)
        found |= {"diphthong", "long", f"{place}_glide"}
    elif rest:
        found = _of_letter(rest[0]) - {"fricative"} | {"affricate"}
    if first in _VOWELS or _SYLLABIC in name:
        found.add("vowel")
    found |= {_MARKS[mark] for mark in name if _MARKS.get(mark)}
    if _DEVOICED in name:
        found.discard("voiced")
    return frozenset(found | _tone_features("".join(c for c in name if c in _RAISED)))


def _distance(one: frozenset[str], other: frozenset[str]) -> int:
    differing = one ^ other
    return len(differing) + _FAR * ("vowel" in differing)


def _by_likeness(name: str, names: Iterable[str]) -> list[str]:
    """Of two that are as near, the one with the same first letter, and then the earlier."""
    own = features(name)
    return sorted(names, key=lambda other: (_distance(own, features(other)), other[0] != name[0]))


def _kept_apart(
    plain: Mapping[str, frozenset[str]], spare: Callable[[str], Iterable[str]]
) -> dict[str, frozenset[str]]:
    """Of names with the same features, all but the first have the fewest of `spare` turned over."""
    taken, used, found = set(plain.values()), set(), {}
    for name, own in plain.items():
        if own in used:
            columns = list(dict.fromkeys(spare(name)))
            changes = (each for n in range(len(columns)) for each in combinations(columns, n + 1))
            others = map(own.symmetric_difference, changes)
            own = next((other for other in others if other not in taken), own)
        found[name] = own
        taken.add(own)
        used.add(own)
    return found


def _finer_features(name: str) -> list[str]:
    """What `features` leaves unsaid: the end of a diphthong, and that ɜ is more open than ə."""
    later = set().union(*(_of_letter(letter) for letter in name[1:] if letter in _VOWELS))
    later |= {"low"} if "ɜ" in name else set()
    unsaid = later - features(name) if "ː" not in name[2:] else set()
    return [*(each for each in ("round", "low", "mid", "high") if each in unsaid), *_SPARE]


def _distinct_features(names: Iterable[str]) -> Iterator[tuple[str, ...]]:
    """Features are all that the networks know of a phone, so no two of a voice may share them."""
    parts = [(re.sub(f"[{_RAISED}]", "", n), re.sub(f"[^{_RAISED}]", "", n)) for n in names]
    sounds = _kept_apart({sound: features(sound) for sound, _ in parts}, _finer_features)
    levels = {tone: frozenset(_tone_features(tone)) for _, tone in [("", ""), *parts]}
    tones = _kept_apart(levels, lambda _: _TONES)
    return (tuple(sorted(sounds[sound] | tones[tone])) for sound, tone in parts)


def phone_set_of(name: str, words: Iterable[Phones]) -> PhoneSet:
    """The phones of these words, the commonest first; and their openings as legal onsets."""
    counts: Counter[str] = Counter()
    onsets: set[Phones] = set()
    for phones in words:
        counts.update(phone.rstrip("012") for phone in phones)
        onset = tuple(takewhile(lambda phone: phone[-1] not in "012", phones))
        if len(onset) < len(phones):
            onsets.add(onset)
    spoken = sorted(counts, key=lambda phone: (-counts[phone], phone))
    onsets |= {(phone,) for phone in spoken if "vowel" not in features(phone) and phone != "ŋ"}
    near = (_by_likeness(phone, (p for p in spoken if p != phone)) for phone in spoken)
    return PhoneSet(
        name,
        (SILENCE, PAUSE, *spoken),
        (("silence",), ("silence",), *_distinct_features(spoken)),
        ((PAUSE,), (SILENCE,), *(tuple(others[:_SUBSTITUTES]) for others in near)),
        frozenset(onsets - {()}),
    )


@lru_cache(maxsize=4096)
def nearest(phone: str, names: tuple[str, ...]) -> Phones:
    """What stands for `phone` among the `names` of a phone set."""
    name = phone.rstrip("012")
    if name in names:
        return (phone,)
    stress = phone[len(name) :]
    if (plain := "".join(c for c in name if c not in _FINE_MARKS)) in names:
        return (plain + stress,)
    best = _by_likeness(name, (each for each in names if each not in (SILENCE, PAUSE)))[0]
    first, *rest = (letter for letter in name if letter in _ALL)
    if rest and _distance(features(name), features(best)) > _MAX_SPLIT_DISTANCE:
        parts = [first + stress, *(letter + "0" * bool(stress) for letter in rest)]
        return tuple(each for part in parts for each in nearest(part, names))
    return (best + (stress or "0") * ("vowel" in features(best)),)
