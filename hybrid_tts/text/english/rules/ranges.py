"""Dashes beside numbers: ranges, scores, subtraction and negatives."""

import re

from hybrid_tts.text.english.rules.rule import (
    Match,
    Reading,
    Rule,
    before,
    precedes,
)

_RANGE_START = r"(?:\d(?:%|°[CF]?|st|nd|rd|th|[a-z]{1,2}|[KM]| ?[AaPp]\.?[Mm]\.?| (?:BC|AD))?) ?\Z"
_NAMED = r"\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)"
_CALENDAR = rf"{_NAMED}(?:[a-z]{{0,3}}day|r?uary|ch|il|e|y|ust|t?ember|ober|t|s|rs)?\b\.?"


def _dash(match: Match) -> Reading:
    left = before(match)
    if not precedes(match, r" ?[-−]?[$£€¥]?\.?\d"):
        is_period = re.search(rf"(?:{_CALENDAR}|\d) ?\Z", left) and precedes(
            match, rf" ?(?:{_CALENDAR}|present\b)"
        )
        return ["to"] if is_period else None
    if left.endswith(" ") == precedes(match, " ") and re.search(_RANGE_START, left):
        if precedes(match, r"[\d .+*×/-]+=") or re.search(r"=[\d .+*×/-]+\Z", left):
            return ["minus"]
        return [] if left.endswith("50") and precedes(match, r"50\b") else ["to"]
    is_sign = not precedes(match, " ") and not re.search(r"[\w.)%-]\Z", left)
    return ["minus"] if is_sign or re.search(r"\b[nxy] \Z", left) else None


RULES = (Rule("-–", "[-–]", _dash),)
