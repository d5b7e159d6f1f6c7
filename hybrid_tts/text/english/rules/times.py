"""Times of day."""

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    INNER_STOP,
    Match,
    Reading,
    Rule,
    follows,
    precedes,
)

_HALF_DAY = (
    rf" ?([AaPp])(?:[Mm]\b|\. ?[Mm]\b(?:\.(?= (?:[A-Z]{{1,2}}T|UTC|Eastern|Central|Pacific"
    rf"|[A-Z][a-z]{{2,5}}day)\b)|{INNER_STOP}))"
)


def _time(match: Match) -> Reading:
    hour, minute, second = int(match[1]), int(match[2] or 0), (match[3] or "0").replace(",", ".")
    half = match[4]
    if not half and (
        follows(match, "ratio(?: of| is)?|scale(?: of)?|odds(?: of| are)?")
        or precedes(match, " (?:ratio|scale|aspect|odds)")
    ):
        return None
    words = numbers.cardinal(hour) + (numbers.two_digits(minute) if minute else [])
    if hour == minute == 0 and not half:
        words = ["midnight"]
    elif not (minute or half or precedes(match, " (?:o'clock|noon|midnight)")):
        words.append("o'clock" if hour <= 12 else "hundred")
    if float(second):
        words += ["and", *numbers.counted(second, "second")]
    return [*words, half.upper(), "M"] if half else words


RULES = (
    Rule("012", r"(?<=\d{8}T)(2[0-3]|[01]\d)([0-5]\d)([0-5]\d)()(?!\d)", _time),
    Rule(
        DIGITS,
        rf"(2[0-4]|[01]?\d):([0-5]\d)(?::([0-5]\d(?:\.\d{{1,9}}|,\d{{3}})?))?(?!:?\d)"
        rf"(?:{_HALF_DAY})?",
        _time,
    ),
    Rule(DIGITS, rf"(1[0-2]|0?[1-9])(?:\.?([0-5]\d))?(){_HALF_DAY}", _time),
)
