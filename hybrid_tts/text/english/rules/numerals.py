"""Cardinals, ordinals and decimals, and their signs."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    NUMBER,
    PAUSE,
    PLURAL_NOUN,
    WHOLE,
    Match,
    Reading,
    Rule,
    before,
    precedes,
)

_SCALES = {"k": "thousand", "K": "thousand", "M": "million", "B": "billion", "bn": "billion"}
_MILLIONS_OF = r" (?:people|users|views|followers|customers|copies|dollars|pounds|euros)\b"


def _scaled(match: Match) -> Reading:
    if match[2] == "m":  # meters, unless it counts people or money
        return [*numbers.decimal(match[1]), "million"] if precedes(match, _MILLIONS_OF) else None
    is_colour = re.fullmatch(r"[1-9]\d[05]0", match[1]) and not precedes(match, PLURAL_NOUN)
    if match[2] == "K" and (is_colour or re.search("(?i)temp|kelvin|white", before(match))):
        return [*numbers.decimal(match[1]), "kelvin"]
    is_name = match[0] in ("2K", "4K", "5K", "8K", "5k", "10K", "3M") or match[2] == "B"
    if is_name and "." not in match[1] and not precedes(match, " (?:people|users|views|followers)"):
        return None
    return [*numbers.decimal(match[1]), _SCALES[match[2]]]


def _exponent(match: Match) -> Reading:
    sign = ["minus"] if match[2] == "-" else []
    power = numbers.cardinal(int(match[3]))
    return [*numbers.decimal(match[1]), "times", "ten", "to", "the", *sign, *power]


RULES = (
    Rule(DIGITS, r"\A(\d\d?)[.)](?= \S)", lambda match: [*numbers.cardinal(int(match[1])), PAUSE]),
    Rule(DIGITS, rf"({WHOLE})(?i:st|nd|rd|th){END}", lambda match: numbers.ordinal(match[1])),
    Rule(DIGITS, rf"(?<![A-Za-z])({NUMBER})([kKmMB]|bn){END}", _scaled),
    Rule(DIGITS, rf"(?<!\w)({NUMBER})[eE]([-+]?)(\d{{1,3}}){END}", _exponent),
    Rule(DIGITS, rf"(\d{{1,3}})'s{END}", lambda match: numbers.plural(numbers.decimal(match[1]))),
    Rule(DIGITS + ".", NUMBER, lambda match: numbers.decimal(match[0])),
)
