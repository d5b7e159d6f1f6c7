"""Words and their parts in camelCase; initials, acronyms and shouting; and "sooo"."""

import re
from itertools import product

from hybrid_tts.text.english.lexicon import is_word, syllable_count, table
from hybrid_tts.text.english.rules.rule import (
    CAPITALS,
    END,
    LETTERS,
    OWN_STOP,
    Match,
    Reading,
    Rule,
    after,
    before,
    follows,
    precedes,
    spell,
)


def _word(match: Match) -> Reading:
    word = match[0].lower()
    touches_digit = before(match, 1).isdigit() or after(match, 1).isdigit()
    if touches_digit and (len(word) < 3 or not re.search("[aeiouy]", word)):
        return spell(word)
    if before(match, 1) == "-":  # a syllable of a respelling
        return [word]
    if _kind(word.upper()) == "initials":
        return spell(word)
    stem = word.removesuffix("s").removesuffix("'")
    if len(stem) > 2 and _kind(stem.upper()) == "initials" and not is_word(word):
        return [*spell(stem[:-1]), stem[-1] + "'s"]
    return [word]


def _camel_case(match: Match) -> Reading:
    word = match[0].lower()
    is_name = re.match("Ma?c[A-Z]", match[0]) or is_word(word.removesuffix("'s"))
    return [word] if is_name else None


WORDS = (
    Rule("WwHhSsLl", r"(?i:(wi|hi|sci|lo)[- ]?fi)\b", lambda match: [f"{match[1].lower()}fi"]),
    Rule("SV", r"(?:SaaS|VoIP)\b", lambda match: [match[0].lower()]),
    Rule("N", r"NaN\b", lambda _: ["nan"]),
    Rule("J", r"JPEG\b", lambda _: ["jay", "peg"]),
    Rule("J", r"JSON\b", lambda _: ["jason"]),
    Rule(LETTERS, r"[A-Z]?[a-z]{1,20}+[A-Z][a-z]{2,20}+(?:'s\b)?", _camel_case),
    Rule(LETTERS, r"[a-z](?=[A-Z])", lambda match: spell(match[0])),
    # A run of more than 50 letters is read in pieces, which bounds the length of an utterance.
    Rule(LETTERS, r"[A-Za-z][a-z]{0,49}(?:'[A-Za-z][a-z]{0,20}){0,2}", _word),
)


_SYLLABLES = (
    r"(?:[^AEIOU]|[BCFGP][LR]|[DT]R|S[CKLMNPTW]|[CSTW]H)?[AEIOUY]{1,2}"
    r"(?:[^AEIOU]{1,3}[AEIOUY]{1,2})*(?:[^AEIOU]|[LNRS][DKT]|NG|CK|[CST]H|LL)?S?"
)
_AFTER_LETTER_A = (
    r"[\d&/+,.]|-[A-Za-z]|\Z| [=<>+∀-⋿]| [b-z] "
    r"| (?:and|or|is|to|equals|plus|minus|times|over|squared|cubed|sub)\b"
    r"| (?:less|greater) than (?:or|zero|one|[b-z])\b"
)


def _kind(word: str) -> str:
    return table("capitals").get(word, [""])[0]


def is_acronym(word: str) -> bool:
    """Whether it is listed as one that is said as a word."""
    return table("capitals").get(word) == ["word"]


def _is_spelled(word: str) -> bool:
    if kind := _kind(word):
        return kind != "word"
    if len(word) < 3 or not re.search("[AEIOUY]", word):
        return True
    if syllables := syllable_count(word.lower()):
        return syllables >= len(word)  # the lexicon spells it too
    return len(word) == 3 or (len(word) < 7 and not re.fullmatch(_SYLLABLES, word))


def _is_shouted(match: Match) -> bool:
    """Whether a neighbour is an ordinary word in capitals."""
    neighbours = re.findall("[A-Za-z]+", before(match))[-1:]
    neighbours += re.findall("[A-Za-z]+", after(match))[:1]
    if not re.search("[a-z]", before(match) + after(match)):
        return bool(neighbours)
    return any(word.isupper() and not _is_spelled(word) for word in neighbours)


def _is_stressed(match: Match) -> bool:
    """As in "I AM here" and "tea OR coffee", but not "the OR" or "Gary, IN"."""
    if match[1] == "AM":
        return follows(match, "i")
    is_inside = re.search(r"[a-z] \Z", before(match)) and precedes(match, " [a-z]")
    return match[1] in ("IN", "OR") and bool(is_inside) and not follows(match, "the|an?|in|to|of")


def _capitals(match: Match) -> Reading:
    word, ending = match[1], (match[2] or "").lower()
    if len(word) == 2 and precedes(match, r"&[A-Z]\b"):
        return spell(word)
    if ending not in ("", "s", "'s") or not _is_spelled(word):
        return [match[0].lower()]
    if _kind(word) == "either" and _is_shouted(match) and not follows(match, r"the|\d+"):
        return [match[0].lower()]
    if not ending and _is_stressed(match):
        return [word.lower()]
    *letters, last = spell(word)
    return [*letters, last.lower() + "'s" if ending else last]


def _initial(match: Match) -> Reading:
    """Not a letter that labels something, whose stop ends the sentence."""
    labels = "plan|vitamin|option|grade|type|letter|point|section|appendix|exhibit|gate|row|an?"
    return None if follows(match, labels) and not precedes(match, r" [A-Z]\.") else spell(match[0])


def _letter_a(match: Match) -> Reading:
    in_sentence = re.search(r"[a-z] \Z|[\d&/+-]\Z", before(match))
    return ["A"] if in_sentence or precedes(match, _AFTER_LETTER_A) else None


CAPITALISED = (
    Rule(
        LETTERS,
        rf"[A-Za-z](?:\.[A-Za-z]){{1,8}}{END}{OWN_STOP}",
        lambda match: spell(match[0]),
    ),
    Rule(
        CAPITALS,
        rf"(?<!\d)(?:[A-HJ-Z](?=\. [A-Z])|I(?=\. [A-Z]\.)){OWN_STOP}",
        _initial,
    ),
    Rule(
        CAPITALS,
        r"([A-Z]{2,50}|[A-Z](?='[A-Z]{2}))('[A-Za-z]{1,20}|s)?(?![a-z])",
        _capitals,
    ),
    Rule("A", r"A(?![A-Za-z'])", _letter_a),
    Rule(CAPITALS, r"[B-HJ-NP-Z](?![a-z'])", lambda match: spell(match[0])),
)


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


STRETCHED = (
    Rule(
        LETTERS,
        r"(?<![A-Za-z\d#])(?=[A-Za-z]{0,40}?(?i:([a-z])\1\1))[A-Za-z]{3,200}+(?:'[a-z]{1,2})?(?!\w)",
        _stretched,
    ),
)
