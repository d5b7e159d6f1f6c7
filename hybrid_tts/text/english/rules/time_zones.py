"""Offsets from UTC, after the name of the zone or at the end of a timestamp."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import END, Match, Reading, Rule, before, precedes

_UTC = ["U", "T", "C"]
_CLOCK = r"\d\d:\d\d"


def _offset(match: Match) -> Reading:
    left, hours, minutes = before(match, 40), int(match[2]), int(match[3] or 0)
    sign = {"+": ["plus"], "±": ["plus", "or", "minus"]}.get(match[1], ["minus"])
    words = [*sign, *numbers.cardinal(hours), *(numbers.cardinal(minutes) if minutes else [])]
    if re.search(r"\b(?:UTC|GMT|UT) ?\Z", left):
        return None if precedes(match, " ?(?:UTC|GMT|[AaPp][Mm])") else words
    # After a bare time, a dash starts a range.
    is_timestamp = re.search(rf"(?:\dT{_CLOCK}|{_CLOCK}:\d\d(?:[.,]\d+)? ?)\Z", left) or (
        match[1] == "+" and re.search(rf"{_CLOCK}\Z", left)
    )
    if not is_timestamp or len(match[2]) < 2 or " " in match[0]:
        return None
    return _UTC + words if hours or minutes else _UTC


RULES = (
    Rule("+-−–±", r"([-+−–±])(?: (?!\d\d?:00))?(1[0-4]|0?\d)(?::?(00|30|45))?(?![:.]?\d)", _offset),
    Rule(
        "Zz",
        rf"(?<=\d)[Zz]{END}",
        lambda match: _UTC if re.search(r"(?::\d\d|T\d{6})(?:[.,]\d+)?\Z", before(match)) else None,
    ),
)
