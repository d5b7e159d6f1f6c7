"""Telephone numbers, digit by digit, with a pause between groups."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    PAUSE,
    PLURAL_NOUN,
    Match,
    Reading,
    Rule,
    follows,
    precedes,
)

_CUES = r"(?:call|dial|phone|tel|fax|text|number)(?: \w+){0,2}"
_DIALLING = (
    r"(?:call|text|reach|ring|contact|phone) (?:\w+ ){1,2}(?:at|on)"
    r"|(?:phone|telephone|mobile|cell|fax|whatsapp)(?: is)?|call from"
)


def grouped_digits(written: str) -> list[str]:
    groups = re.findall(r"\d+", written)
    return [word for group in groups for word in (PAUSE, *numbers.digits(group))][1:]


def _telephone(match: Match) -> Reading:
    words = grouped_digits(match[0])
    if re.match(r"1?[-. (]{0,2}800\D", match[0]):
        zero = words.index("zero")
        words[zero : zero + 2] = ["hundred"]
    return ["plus", *words] if match[0][0] == "+" else words


def _local(match: Match) -> Reading:
    is_range = match[0].endswith("00") and match[0][2] == "0"
    return None if is_range and not follows(match, _CUES) else _telephone(match)


def _ungrouped(match: Match) -> Reading:
    is_dialled = follows(match, "call|called|dial|dialed|phone|tel") or (
        len(match[0]) > 3 and follows(match, _DIALLING)
    )
    return _telephone(match) if is_dialled and not precedes(match, PLURAL_NOUN) else None


RULES = (
    Rule(
        "+", r"(?<!\w)\+(?=(?:[ ().-]{0,2}\d){8})\d{1,15}(?:[ ().-]{1,2}\d{1,10}){0,6}", _telephone
    ),
    Rule(
        DIGITS + "(",
        r"(?:1[-. ]?)?(?:\(\d{3}\)[ -]?|\d{3}[-. ])\d{3}[-. ]\d{4}(?!\d)"
        r"|\(?0\d{1,4}\)? \d{3,4} ?\d{3,4}(?!\d)|1-8\d\d(?=-[A-Z])",
        _telephone,
    ),
    Rule(DIGITS, r"[2-9]\d\d-\d{4}(?!-?\d)", _local),
    Rule(
        DIGITS,
        r"(?:[2-9]11|999|112|\d{7,11})(?![\w%]|[.,]\d)",
        _ungrouped,
    ),
)
