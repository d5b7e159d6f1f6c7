"""Times of day, offsets from UTC, and lengths of time such as "2h 15m" and "PT1H30M"."""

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

_HALF_DAY = (
    rf" ?([AaPp])(?:[Mm]\b|\. ?[Mm]\b(?:\.(?= (?:[A-Z]{{1,2}}T|UTC|Eastern|Central|Pacific"
    rf"|[A-Z][a-z]{{2,5}}day)\b)|{INNER_STOP}))"
)


_RATIO = r"(?:ratio|scale|odds|dilut(?:ed?|ion)|mix(?:ed)?|tit[er]{2})"


def _is_ratio(match: Match) -> bool:
    if follows(match, f"{_RATIO}(?: of| is| are| it)?|diluted (?:at|to)"):
        return True
    if precedes(match, " (?:ratio|scale|aspect|odds|dilution|mix|solution)"):
        return True
    is_timed = follows(match, "at|by|until|till|from|to|since|after|before|around|it is|it's")
    is_near = re.search(rf"(?i)\b{_RATIO}\b[^.?!,]*\Z", before(match))
    return bool(match[1] == "1" and is_near and not is_timed)


def _time(match: Match) -> Reading:
    hour, minute, second = int(match[1]), int(match[2] or 0), (match[3] or "0").replace(",", ".")
    half = match[4]
    if not half and _is_ratio(match):
        return None
    words = numbers.cardinal(hour) + (numbers.two_digits(minute) if minute else [])
    if hour == minute == 0 and not half:
        words = ["midnight"]
    elif not (minute or half or precedes(match, " (?:o'clock|noon|midnight)")):
        words.append("o'clock" if hour <= 12 else "hundred")
    if float(second):
        words += ["and", *numbers.counted(second, "second")]
    return [*words, half.upper(), "M"] if half else words


CLOCK_TIMES = (
    Rule("012", r"(?<=\d{8}T)(2[0-3]|[01]\d)([0-5]\d)([0-5]\d)()(?!\d)", _time),
    Rule(
        DIGITS,
        rf"(2[0-4]|[01]?\d):([0-5]\d)(?::([0-5]\d(?:\.\d{{1,9}}|,\d{{3}})?))?(?!:?\d)"
        rf"(?:{_HALF_DAY})?",
        _time,
    ),
    Rule(DIGITS, rf"(1[0-2]|0?[1-9])(?:\.?([0-5]\d))?(){_HALF_DAY}", _time),
)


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


TIME_ZONES = (
    Rule("+-−–±", r"([-+−–±])(?: (?!\d\d?:00))?(1[0-4]|0?\d)(?::?(00|30|45))?(?![:.]?\d)", _offset),
    Rule(
        "Zz",
        rf"(?<=\d)[Zz]{END}",
        lambda match: _UTC if re.search(r"(?::\d\d|T\d{6})(?:[.,]\d+)?\Z", before(match)) else None,
    ),
)


_TIME_UNITS = {
    "year": "y|yrs?", "month": "mos?", "week": "w|wks?", "day": "d|days?", "hour": "h|hrs?|hours?",
    "minute": "m|mins?|minutes?", "second": "s|secs?|seconds?", "millisecond": "ms",
}  # fmt: skip
_COUNT = r"\d{1,4}(?:\.\d{1,9})?"
_COMPOUND = "".join(
    rf"(?:(?:,? )??(?P<{unit}>{_COUNT}) ?(?i:{forms})(?![A-Za-z'/^]))?"
    for unit, forms in _TIME_UNITS.items()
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
    unit = next(unit for unit in _TIME_UNITS if unit[0] == match[2] and unit != "month")
    words = numbers.counted(match[1], unit)
    return [*words[:-1], unit] if follows(match, "an?") else words


def _lap(match: Match) -> Reading:
    return numbers.counted(match[1], "minute") + numbers.counted(match[2], "second")


DURATIONS = (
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
