"""Words, and the parts of names in snake_case and camelCase."""

import re

from hybrid_tts.text.english.lexicon import is_word
from hybrid_tts.text.english.rules.rule import (
    LETTERS,
    Match,
    Reading,
    Rule,
    after,
    before,
    spell,
)


def _word(match: Match) -> Reading:
    word = match[0].lower()
    touches_digit = before(match, 1).isdigit() or after(match, 1).isdigit()
    if touches_digit and (len(word) < 3 or not re.search("[aeiouy]", word)):
        return spell(word)
    return [word]


def _camel_case(match: Match) -> Reading:
    word = match[0].lower()
    is_name = re.match("Ma?c[A-Z]", match[0]) or is_word(word.removesuffix("'s"))
    return [word] if is_name else None


RULES = (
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
