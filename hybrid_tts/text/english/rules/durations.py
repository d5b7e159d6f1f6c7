"""Lengths of time: "2h 15m", "PT1H30M", and "5m" where it is not meters."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
)

_UNITS = {
    "year": "y|yrs?", "month": "mos?", "week": "w|wks?", "day": "d|days?", "hour": "h|hrs?|hours?",
    "minute": "m|mins?|minutes?", "second": "s|secs?|seconds?", "millisecond": "ms",
}  # fmt: skip
_COUNT = r"\d{1,4}(?:\.\d{1,9})?"
_COMPOUND = "".join(
    rf"(?:(?:,? )??(?P<{unit}>{_COUNT}) ?(?i:{forms})(?![A-Za-z'/^]))?"
    for unit, forms in _UNITS.items()
)
_ISO = (
    r"(?<!\w)P(?=T?\d)(?:(?P<year>\d{1,4})Y)?(?:(?P<month>\d{1,4})M)?(?:(?P<day>\d{1,4})D)?"
    rf"T(?:(?P<hour>{_COUNT})H)?(?:(?P<minute>{_COUNT})M)?(?:(?P<second>{_COUNT})S)?\b"
)
_ABOUT = (
    r"(?::| is| was| of| for| to| in| me| us| about| around| only| just| another| under| over)*"
)
_TIMING = (
    r"(?:took|takes?|taking|wait(?:ed|ing|s)?|last(?:s|ed)|time(?:r|out)?|uptime|eta|duration|"
    r"delay(?:ed)?|sleep|slept|paused?|snoozed?|elapsed|remaining|interval|expires?|retry(?:ing)?"
    rf"|(?:back|ready|starts?|ends?|done|finished|completed|arriv\w+|again) in){_ABOUT}"
)
_TIMED = r" (?:ago|later|earlier|late|remaining|timer|timeout|delay|break|cooldown|interval)\b"
_DISTANCE = (
    r"(?i)\b(?:turn|walk|swim|swam|sprint|div[ei]|jump|climb|exit|left|right|post|met[er]{2}"
    r"|range|accura|dig\b|dug|cable|straight|stand|stay|keep)"
)
_PREPOSITIONS = "(?:in|for|every|after|within|last|past)(?: about| under| over| just)?"
_PHRASE_END = r"[.,;:!?)]|\Z| (?:and|or|then|to|at|on|if|with|before|until|flat|left|today|now)\b"


def _parts(match: Match) -> Reading:
    parts = [numbers.counted(count, unit) for unit, count in match.groupdict().items() if count]
    return [word for part in parts for word in part] or None


def _compound(match: Match) -> Reading:
    counts = {unit: count for unit, count in match.groupdict().items() if count}
    is_written_out = not re.search(r"\d ?(?!day|hour|minute|second)[A-Za-z]", match[0])
    if len(counts) < 2 or is_written_out:
        return None
    # "100m, 10s" and "1080w 720h" are not durations.
    is_length = float(counts.get("minute", 0)) > 99 and ("," in match[0] or "hour" in counts)
    return None if is_length or len(counts.get("week", "")) > 2 else _parts(match)


def _is_duration(match: Match) -> bool:
    """Whether "5m" is not meters, "90s" not the nineties, and "3d" not a kind of picture."""
    may_be_meters = match[2] == "m"
    if may_be_meters and precedes(match, r" (?:of|long|deep|high|wide|tall|away|ahead)\b"):
        return False
    if follows(match, _TIMING) or precedes(match, _TIMED if may_be_meters else f"{_TIMED}| left"):
        return True
    if " " in match[0] or match[0] in ("2d", "3d"):
        return False
    if may_be_meters and (float(match[1]) > 90 or re.search(_DISTANCE, before(match, 40))):
        return False
    return follows(match, _PREPOSITIONS) and precedes(match, _PHRASE_END)


def _single(match: Match) -> Reading:
    if not _is_duration(match):
        return None
    unit = next(unit for unit in _UNITS if unit[0] == match[2] and unit != "month")
    words = numbers.counted(match[1], unit)
    return [*words[:-1], unit] if follows(match, "an?") else words


def _lap(match: Match) -> Reading:
    return numbers.counted(match[1], "minute") + numbers.counted(match[2], "second")


RULES = (
    Rule(DIGITS, rf"(?<![A-Za-z])(?={_COUNT} ?[A-Za-z]{{1,7}},? ?\d){_COMPOUND}", _compound),
    Rule("P", _ISO, _parts),
    Rule(DIGITS, rf"(?<![A-Za-z'])({_COUNT})(?: (?=m))?([ywdms])(?![\w'/^])", _single),
    Rule(DIGITS, r"(?<!:)(\d\d?):([0-5]\d\.\d{1,3})(?!\.?\d)", _lap),
    Rule(
        "23456789",
        r"(2[5-9]|[3-9]\d):([0-5]\d)(?![\d:])",
        lambda match: _lap(match) if follows(match, "in|time of|lasts|lasted|runs") else None,
    ),
)
