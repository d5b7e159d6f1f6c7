"""Capitals: initials, initialisms, acronyms and shouting."""

import re

from hybrid_tts.text.english.lexicon import syllable_count, table
from hybrid_tts.text.english.rules.rule import (
    CAPITALS,
    CONTEXT,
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


def _capitals(match: Match) -> Reading:
    word, ending = match[1], (match[2] or "").lower()
    if len(word) == 2 and precedes(match, r"&[A-Z]\b"):
        return spell(word)
    if ending not in ("", "s", "'s") or not _is_spelled(word):
        return [match[0].lower()]
    if _kind(word) == "either" and _is_shouted(match) and not follows(match, r"the|\d+"):
        return [match[0].lower()]
    *letters, last = spell(word)
    return [*letters, last.lower() + "'s" if ending else last]


def _initial(match: Match) -> Reading:
    """Not a letter that labels something, whose stop ends the sentence."""
    labels = "plan|vitamin|option|grade|type|letter|point|section|appendix|exhibit|gate|row|an?"
    return None if follows(match, labels) and not precedes(match, r" [A-Z]\.") else spell(match[0])


def is_letter_a_before(text: str, position: int) -> bool:
    """Whether what stands here shows that the A before it is no article."""
    return bool(re.match(_AFTER_LETTER_A, text[position : position + CONTEXT]))


def _letter_a(match: Match) -> Reading:
    in_sentence = re.search(r"[a-z] \Z|[\d&/+-]\Z", before(match))
    is_letter = in_sentence or is_letter_a_before(match.string, match.end())
    return ["A"] if is_letter else None


RULES = (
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
