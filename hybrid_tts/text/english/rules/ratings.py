"""Scores out of a maximum, and rows of stars."""

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import DIGITS, Match, Reading, Rule, follows, precedes

_SCORING = (
    r"(?:scored?|scores|rated?|rates|ratings?|graded?|overall|verdict)"
    r"(?: of| is| was| it)?(?: an?)?"
    r"|(?:gave|gives?|giving|rated?) (?:it|this|that|them|him|her|(?:the|this) \w+)(?: an?)?"
    r"|solid|page|step|got|gets"
)
_SCALES = (5, 10, 100)
_STARS = "★⭐☆✩"


def _is_score(match: Match) -> bool:
    top, bottom = float(match[1]), int(match[2])
    if precedes(match, r" ?(?:stars?|points|rating|score|overall|would|correct)\b| ?[★⭐]"):
        return True
    if follows(match, _SCORING):
        return not precedes(match, " of ") and top <= bottom * 1.2
    if follows(match, r"\d+|\w+ [-+=×*]") or precedes(match, r" ?[-+=×*]|th| of\b"):
        return False
    if "." in match[1]:
        return bottom in _SCALES and top <= bottom
    if bottom == 5 and follows(match, "an?") and precedes(match, r"[.,!?]|\Z"):
        return top <= bottom
    if top == bottom:
        return bottom not in (20, 50)  # "twenty twenty" and "fifty fifty"
    return (
        1 < top < bottom and bottom in (10, 100) and not precedes(match, r" (?:mile|inch|acre|sec)")
    )


def _score(match: Match) -> Reading:
    if not _is_score(match):
        return None
    return [*numbers.decimal(match[1]), "out", "of", *numbers.decimal(match[2])]


def _stars(match: Match) -> Reading:
    full, half, empty = len(match[1]), bool(match[2]), len(match[3])
    if follows(match, r"\d+") and full + empty == 1:
        return ["star" if follows(match, r"(?<![./])1") else "stars"]
    if full + empty < 2:
        return None  # a bullet
    words = numbers.cardinal(full) + ["and", "a", "half"] * half
    scale = ["out", "of", *numbers.cardinal(full + half + empty)] if empty else []
    return [*words, *scale, "stars"]


RULES = (
    Rule(DIGITS, r"(?<!/)(\d{1,4}(?:\.\d\d?)?)(?:/| / )(\d{1,4})(?![/.,]?\d)", _score),
    Rule(_STARS, r"([★⭐]{0,10})( ?1⁄2|[⯨⯪])?([☆✩]{0,10})(?: stars?\b)?", _stars),
)
