"""The abbreviations of data/abbreviations.txt, and street addresses with Dr. and St."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    COMPASS_POINTS,
    DIGITS,
    END,
    INNER_STOP,
    LETTERS,
    Match,
    Reading,
    Rule,
    after,
    before,
    follows,
    precedes,
)

_PHRASES = {"w/o": "without", "w/": "with", "c/o": "care of", "b/c": "because", "n/a": "N A"}


def _lookup(match: Match) -> tuple[list[str], str]:
    known, form = table("abbreviations"), match[1]
    candidates = [form, form[0].lower() + form[1:]]
    if form.isupper() and len(form) > 1 and match.string.startswith(".", match.end(1)):
        candidates += form.lower(), form.capitalize()
    reading, place = next((known[name] for name in candidates if name in known), ("", ""))
    return reading.split(), place


def _leading(match: Match) -> Reading:
    words, place = _lookup(match)
    has_stop = match[0].endswith(".")
    if place == "name":
        # A capital is more often an initial: "V. Putin", "by V. Woolf".
        is_initial = match[1] == "V" and not re.search(r"[A-Z]{2} \Z", before(match))
        return words if has_stop and not is_initial and precedes(match, " [A-Z]") else None
    if place == "number":
        if match[1] == "no" and follows(match, "said|says?|is|was|or"):
            return None
        is_initial = len(match[1]) == 1 and match[1].isupper()
        is_marked = has_stop or match[1].lower() in ("pp", "pg", "vol", "ext", "rm", "rte")
        return (
            words
            if is_marked and not is_initial and precedes(match, r" ?#?\d| [IVX]{2,5}\b")
            else None
        )
    if match[1].lower() in ("e.g", "i.e") or (match[1] == "approx" and after(match)):
        return words
    return words if place == "title" else None


def _trailing(match: Match) -> Reading:
    words, place = _lookup(match)
    has_stop = match.string.startswith(".", match.end(1))
    return words if place == "any" or (place == "dotted" and has_stop) else None


_FORM = r"(?<!\d)([Ee]\.g|[Ii]\.e|Ph\.D|[A-Za-z]{1,6}+)(?![A-Za-z\d']|-[a-z])"
ABBREVIATIONS = (
    Rule(LETTERS, rf"(?:OK|[Oo]k){END}", lambda _: ["okay"]),
    Rule(LETTERS, rf"{_FORM}\.?", _leading),
    Rule(LETTERS, rf"{_FORM}{INNER_STOP}", _trailing),
    Rule(
        "wcbnN",
        rf"(?i:w/o|w/|c/o|b/c|n/a){END}",
        lambda match: _PHRASES[match[0].lower()].split(),
    ),
)


_TITLE_OR_ROAD = {"dr": ("doctor", "drive"), "st": ("saint", "street")}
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


STREETS = (
    Rule("DS", rf"(Dr|St|DR(?=\.)|ST(?=\.)){END}\.?", _title),
    Rule(
        "DS",
        rf"(Dr|St|DR(?=\.)|ST(?=\.)){END}{INNER_STOP}",
        lambda match: [_TITLE_OR_ROAD[match[1].lower()][1]],
    ),
    Rule(
        "NSEW",
        rf"(?<=\d )([NSEW])\.?(?= \w{{1,20}} {_ROAD})",
        lambda match: [COMPASS_POINTS[match[1]]],
    ),
    Rule(
        DIGITS,
        rf"\d{{3,4}}(?=[A-Z]? (?:[A-Z\d][\w.]{{0,20}} ){{1,3}}{_ROAD})",
        lambda match: numbers.label(match[0]),
    ),
)
