"""Dates, in numbers or with the names of months and days; and years, decades and eras."""

import re
from functools import partial

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    INNER_STOP,
    Match,
    Reading,
    Rule,
    after,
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


def date_rules(*, day_first: bool) -> tuple[Rule, ...]:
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
        Rule("ADFJMNOSTW", rf"({'|'.join(_SHORT | _DAYS)})(?![\w']){INNER_STOP}", _short_name),
    )


_YEAR_CUES = (
    r"in|since|until|till|year|circa|c|ca|during|before|after|early|late|mid|the|ad|a\.d|born|est"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?(?: \d\d?\w{0,2})?,?"
)
_BEFORE_COUNT = (
    "about|over|under|nearly|almost|only|than|least|most|approximately|approx|total of|exactly"
    "|costs?|equals|plus|minus|times|pages?"
    "|(?:total|sum|count|score|answer|price|population|number|result|value) (?:is|was|of)"
    r"|\w+ (?:has|have|holds|contains|counted|sold)|there (?:are|were)"
)
_AFTER_COUNT = (
    r" (?:people|men|women|children|feet|million|billion|percent|more|other|[-+=×*]"
    r"|of (?:them|these|those)"
    r"|(?!was|has|his|its|this|does|thus|plus|always|perhaps|across|marks|seems)[a-z]{2,}[a-rtv-z]s)(?!\w)"
)
_ERA = r" ?(?:BCE?|AD|CE|B\.C|A\.D)\b"


def _year_or_count(match: Match) -> Reading:
    number = int(match[0])
    if precedes(match, _ERA) or follows(match, r"ad|a\.d"):
        return numbers.year(number)
    if not 1000 < number < 2100 or re.search(r"(?<![\w])[-−+]\Z|[=×*+] \Z", before(match)):
        return None
    unit = re.match(r" ?(°|[A-Za-z]+)", after(match))
    is_measure = unit and unit[1] != "in" and unit[1] in table("units")
    is_count = precedes(match, _AFTER_COUNT) or follows(match, _BEFORE_COUNT)
    if is_measure or (is_count and not follows(match, _YEAR_CUES)):
        return None
    return numbers.year(number)


def _decade(match: Match) -> Reading:
    if match[1] == "00":
        return ["two", "thousands"]
    words = numbers.plural(numbers.year(int(match[1])))
    return words[1:] if match[1] in ("100", "1000") else words


YEARS = (
    Rule(DIGITS, rf"(?<!\.)(\d{{1,3}}0)'?[sS]{END}", _decade),
    Rule("0", r"(?<=')0\d\b", lambda match: numbers.two_digits(int(match[0]))),
    Rule(DIGITS[1:], r"\d{3,4}+(?![.,]?\d| ?%|st|nd|rd|th)", _year_or_count),
)
