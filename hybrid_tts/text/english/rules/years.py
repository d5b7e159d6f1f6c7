"""Years, decades and eras."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    Match,
    Reading,
    Rule,
    after,
    before,
    follows,
    precedes,
)

_CUES = (
    r"in|since|until|till|year|circa|c|ca|during|before|after|early|late|mid|the|ad|a\.d|born|est"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?(?: \d\d?\w{0,2})?,?"
)
_COUNTS = (
    "about|over|under|nearly|almost|only|than|least|most|approximately|approx|total of|exactly"
    "|costs?|equals|plus|minus|times|pages?"
    "|(?:total|sum|count|score|answer|price|population|number|result|value) (?:is|was|of)"
    r"|\w+ (?:has|have|holds|contains|counted|sold)|there (?:are|were)"
)
_COUNTED = (
    r" (?:people|men|women|children|feet|million|billion|percent|more|other|[-+=×*]"
    r"|of (?:them|these|those)"
    r"|(?!was|has|his|its|this|does|thus|plus|always|perhaps|across|marks|seems)[a-z]{2,}[a-rtv-z]s)(?!\w)"
)
_ERA = r" ?(?:BCE?|AD|CE|B\.C|A\.D)\b"


def _year(match: Match) -> Reading:
    number = int(match[0])
    if precedes(match, _ERA) or follows(match, r"ad|a\.d"):
        return numbers.year(number)
    if not 1000 < number < 2100 or re.search(r"(?<![\w])[-−+]\Z|[=×*+] \Z", before(match)):
        return None
    unit = re.match(r" ?(°|[A-Za-z]+)", after(match))
    is_measure = unit and unit[1] != "in" and unit[1] in table("units")
    is_count = precedes(match, _COUNTED) or follows(match, _COUNTS)
    if is_measure or (is_count and not follows(match, _CUES)):
        return None
    return numbers.year(number)


def _decade(match: Match) -> Reading:
    if match[1] == "00":
        return ["two", "thousands"]
    words = numbers.plural(numbers.year(int(match[1])))
    return words[1:] if match[1] in ("100", "1000") else words


RULES = (
    Rule(DIGITS, rf"(?<!\.)(\d{{1,3}}0)'?[sS]{END}", _decade),
    Rule("0", r"(?<=')0\d\b", lambda match: numbers.two_digits(int(match[0]))),
    Rule(DIGITS[1:], r"\d{3,4}+(?![.,]?\d| ?%|st|nd|rd|th)", _year),
)
