"""Fractions, and other pairs of numbers around a slash."""

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import DIGITS, Match, Reading, Rule

_SAYINGS = ("24/7", "50/50", "20/20", "9/11", "80/20", "60/40")


def _fraction(match: Match) -> Reading:
    top, bottom = int(match[2]), int(match[3])
    if not match[1]:
        if match[0] in _SAYINGS:
            return numbers.cardinal(top) + numbers.cardinal(bottom)
        if top > 1900 and bottom in (top + 1, (top + 1) % 100):
            return [*numbers.year(top), "to", *numbers.year(bottom)]
    if not (0 < top < bottom and (bottom <= 20 or bottom in (32, 50, 64, 100, 1000))):
        whole = [*numbers.decimal(match[1]), "and"] if match[1] else []
        return [*whole, *numbers.cardinal(top), "over", *numbers.cardinal(bottom)]
    return numbers.mixed_number(match[1], top, bottom)


RULES = (
    Rule(
        DIGITS,
        r"(?<!/)(?:(\d{1,4})[ -](?=\d\d?[/⁄]))?(\d{1,4})[/⁄](\d{1,4})(?![/⁄.]?\d)"
        r"(?:(?:th|rd)s?\b)?",
        _fraction,
    ),
)
