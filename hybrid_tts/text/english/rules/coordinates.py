"""Latitude, longitude and other angles in degrees, minutes and seconds."""

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import DIGITS, PAUSE, Match, Reading, Rule

_POINTS = {"N": "north", "S": "south", "E": "east", "W": "west"}
_PART = r"(\d{1,3}(?:\.\d{1,15})?)"
_ANGLE = rf"""{_PART} ?°(?: ?{_PART} ?'(?!')(?: ?{_PART} ?(?:"|''))?)?"""
_DECIMAL = r"(\d{1,3}\.\d{1,15})"


def _angle(parts: tuple[str | None, ...], point: str | None) -> Reading:
    if not (parts[1] or point):
        return None
    named = zip(parts, ("degree", "minute", "second"), strict=True)
    words = [word for part, unit in named if part for word in numbers.counted(part, unit)]
    return words + [_POINTS[letter] for letter in point or ""]


def _pair(match: Match) -> Reading:
    latitude = [*numbers.decimal(match[1]), _POINTS[match[2]]]
    return [*latitude, PAUSE, *numbers.decimal(match[3]), _POINTS[match[4]]]


RULES = (
    Rule(
        "NSEW",
        rf"(?<![\w°'\"])([NSEW]) ?{_ANGLE}(?! ?[CF]\b)",
        lambda match: _angle(match.groups()[1:], match[1]),
    ),
    Rule(
        DIGITS,
        rf"{_ANGLE}(?: ?([NS][EW]|[NSEW])(?![\w']))?",
        lambda match: _angle(match.groups()[:3], match[4]),
    ),
    Rule(DIGITS, rf"{_DECIMAL} ?([NS])[,/]? ?{_DECIMAL} ?([EW])\b", _pair),
)
