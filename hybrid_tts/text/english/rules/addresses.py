"""Street addresses, and Dr. and St., which may be titles instead."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    INNER_STOP,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
)

_TITLE_OR_ROAD = {"dr": ("doctor", "drive"), "st": ("saint", "street")}
FORMS = ("Dr", "St")
_POINTS = {"N": "north", "S": "south", "E": "east", "W": "west"}
_ROAD = r"(?:St|Street|Ave|Avenue|Rd|Road|Blvd|Boulevard|Dr|Drive|Ln|Lane|Way|Ct|Court)\b"
_NOT_NAMES = (
    "the|a|to|in|at|of|on|and|but|ask|call|see|visit|meet|dear|hello|hi|thanks|when|then|is|did"
    "|near|from|with|for|if|mount|yesterday|today"
)


def _is_road(match: Match) -> bool:
    if not precedes(match, r"\.? ?[A-Z]"):
        return True
    if follows(match, _NOT_NAMES):
        return False
    if match[1].lower() == "st" and re.search(r"[a-z\d] [A-Z\d]\w* \Z", before(match)):
        return True
    return bool(re.search(r"(?:\d|\bon|\bdown|\balong) (?:[A-Z\d]\w* ){1,2}\Z", before(match)))


def _title(match: Match) -> Reading:
    return None if _is_road(match) else [_TITLE_OR_ROAD[match[1].lower()][0]]


RULES = (
    Rule("DS", rf"(Dr|St|DR(?=\.)|ST(?=\.)){END}\.?", _title),
    Rule(
        "DS",
        rf"(Dr|St|DR(?=\.)|ST(?=\.)){END}{INNER_STOP}",
        lambda match: [_TITLE_OR_ROAD[match[1].lower()][1]],
    ),
    Rule(
        "NSEW",
        rf"(?<=\d )([NSEW])\.?(?= \w{{1,20}} {_ROAD})",
        lambda match: [_POINTS[match[1]]],
    ),
    Rule(
        DIGITS,
        rf"\d{{3,4}}(?=[A-Z]? (?:[A-Z\d][\w.]{{0,20}} ){{1,3}}{_ROAD})",
        lambda match: numbers.label(match[0]),
    ),
)
