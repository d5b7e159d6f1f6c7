"""Dates, in numbers or with the names of months and days."""

import re
from functools import partial

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    INNER_STOP,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
)

MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
]  # fmt: skip
_DAYS = {
    "Mon": "monday", "Tue": "tuesday", "Tues": "tuesday", "Wed": "wednesday", "Thu": "thursday",
    "Thur": "thursday", "Thurs": "thursday", "Fri": "friday", "Sat": "saturday", "Sun": "sunday",
}  # fmt: skip
_SHORT = {name[:3].title(): name for name in MONTHS if name != "may"} | {"Sept": "september"}
FORMS = (*_SHORT, *_DAYS)
_ALSO_WORDS = ("Jan", "Mar", "Jun", "Sat", "Sun", "Wed", "Mon")
_NAMES = [*map(str.title, MONTHS), *_SHORT]
_MONTH = rf"(?:{'|'.join(_NAMES + [name.upper() for name in _NAMES])})\b"
_DAY = r"(3[01]|[12]\d|0?[1-9])"
_WEEKDAY = "|".join(_DAYS)


def _year(written: str) -> list[str]:
    if written == "00":
        return numbers.year(2000)
    return numbers.two_digits(int(written)) if len(written) == 2 else numbers.year(int(written))


def _date(month: str, day: str, year: str | None, day_first: bool) -> Reading:
    if int(month) > 12:
        month, day = day, month
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return None
    name, nth = MONTHS[int(month) - 1], numbers.ordinal(str(int(day)))
    words = ["the", *nth, "of", name] if day_first else [name, *nth]
    return words + (_year(year) if year else [])


def _written_date(
    match: Match, first: str, second: str, year: str | None, day_first: bool
) -> Reading:
    month, day = (second, first) if day_first else (first, second)
    words = _date(month, day, year, day_first)
    return words[1:] if words and day_first and follows(match, "the") else words


def _iso(match: Match, day_first: bool) -> Reading:
    words = _date(match[3], match[4], match[1], day_first)
    return [*words, "at"] if words and match[5] else words


def _numeric(match: Match, day_first: bool) -> Reading:
    if match[2] == "." and (len(match[4]) == 2 or follows(match, "version")):
        return None
    return _written_date(match, match[1], match[3], match[4], day_first)


def _without_year(match: Match, day_first: bool) -> Reading:
    is_date = follows(match, r"on|due|until|dated|since|\w{3,6}day,?") or match[1][0] == "0"
    is_fraction = precedes(match, r" (?:of|cup|tsp|inch|tank|acre)") or match[0] == "24/7"
    if is_fraction or not is_date:
        return None
    return _written_date(match, match[1], match[2], None, day_first)


def _month_name(written: str) -> str:
    return _SHORT.get(written.title(), written.lower())


def _day_first(match: Match) -> Reading:
    if follows(match, "chapter|page|room|number|no"):
        return None
    days = numbers.ordinal(str(int(match[1])))
    if match[2]:
        days += ["to", "the", *numbers.ordinal(str(int(match[2])))]
    return [*([] if follows(match, "the") else ["the"]), *days, "of"]


def _day_second(match: Match) -> Reading:
    if not re.search(rf"\b{_MONTH}\.? \Z", before(match, 12)):
        return None
    last = ["to", *numbers.ordinal(str(int(match[2])))] if match[2] else []
    return numbers.ordinal(str(int(match[1]))) + last


def _short_name(match: Match) -> Reading:
    near = rf"(?:\d|{_WEEKDAY}|{_MONTH})"
    if match[1] in _ALSO_WORDS and not (
        precedes(match, rf",? ?(?:[–/&-]|to|through|and)? ?{near}")
        or re.search(rf"{near}\.?(?:th|st|nd|rd)?,? ?(?:[–/&-]|to|through|and)? ?\Z", before(match))
        or (match[0].endswith(".") and follows(match, "on|in|next|last|every|until"))
    ):
        return None
    return [(_SHORT | _DAYS)[match[1]]]


def rules(*, day_first: bool) -> tuple[Rule, ...]:
    return (
        Rule(
            "12",
            r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?![-/.]?\d)(T(?=\d\d:))?",
            partial(_iso, day_first=day_first),
        ),
        Rule("12", r"(\d{4})()(\d\d)(\d\d)(T(?=\d{6}))", partial(_iso, day_first=day_first)),
        Rule(
            DIGITS,
            r"(?<!\d[-/.])(\d\d?)([-/.])(\d\d?)\2([12]\d{3}|\d\d)(?![-/.]?\d)",
            partial(_numeric, day_first=day_first),
        ),
        Rule(
            "01",
            r"(0[1-9]|1[0-2])/((?:19|20)\d\d)\b",
            lambda match: [MONTHS[int(match[1]) - 1], *_year(match[2])],
        ),
        Rule(DIGITS, r"(\d\d?)/(\d\d?)(?![\w/])", partial(_without_year, day_first=day_first)),
        Rule(
            DIGITS,
            rf"{_DAY}[-/]({_MONTH})[-/](\d{{4}}|\d\d)\b",
            lambda m: [
                "the",
                *numbers.ordinal(str(int(m[1]))),
                "of",
                _month_name(m[2]),
                *_year(m[3]),
            ],
        ),
        Rule(DIGITS, rf"(?<=[A-Za-z.] ){_DAY}(?: ?[-–] ?{_DAY})?(?![\w%]|[:.,/]\d)", _day_second),
        Rule(
            DIGITS,
            rf"(?<![\w:]){_DAY}(?:[-–]{_DAY})?(?:st|nd|rd|th)?(?= {_MONTH}(?!\.? \d\d?\b))",
            _day_first,
        ),
        Rule("ADFJMNOSTW", rf"({'|'.join(FORMS)})(?![\w']){INNER_STOP}", _short_name),
    )
