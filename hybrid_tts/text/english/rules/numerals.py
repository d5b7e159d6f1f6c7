"""Numbers alone and in pairs: fractions, ratios, dimensions, ratings, ranges and scores."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    NUMBER,
    PAUSE,
    PLURAL_NOUN,
    WHOLE,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
    says,
)
from hybrid_tts.text.marks import is_minus, is_range

_SCALES = {"k": "thousand", "K": "thousand", "M": "million", "B": "billion", "bn": "billion"}
_MILLIONS_OF = r" (?:people|users|views|followers|customers|copies|dollars|pounds|euros)\b"


def _scaled(match: Match) -> Reading:
    if match[2] == "m":  # meters, unless it counts people or money
        return [*numbers.decimal(match[1]), "million"] if precedes(match, _MILLIONS_OF) else None
    is_colour = re.fullmatch(r"[1-9]\d[05]0", match[1]) and not precedes(match, PLURAL_NOUN)
    if match[2] == "K" and (is_colour or re.search("(?i)temp|kelvin|white", before(match))):
        return [*numbers.decimal(match[1]), "kelvin"]
    is_name = match[0] in ("2K", "4K", "5K", "8K", "5k", "10K", "3M") or match[2] == "B"
    if is_name and "." not in match[1] and not precedes(match, " (?:people|users|views|followers)"):
        return None
    return [*numbers.decimal(match[1]), _SCALES[match[2]]]


def _exponent(match: Match) -> Reading:
    sign = ["minus"] if match[2] == "-" else []
    power = numbers.cardinal(int(match[3]))
    return [*numbers.decimal(match[1]), "times", "ten", "to", "the", *sign, *power]


NUMBERS = (
    Rule(DIGITS, r"\A(\d\d?)[.)](?= \S)", lambda match: [*numbers.cardinal(int(match[1])), PAUSE]),
    Rule(DIGITS, rf"({WHOLE})(?i:st|nd|rd|th){END}", lambda match: numbers.ordinal(match[1])),
    Rule(DIGITS, rf"(?<![A-Za-z])({NUMBER})([kKmMB]|bn){END}", _scaled),
    Rule(DIGITS, rf"(?<!\w)({NUMBER})[eE]([-+]?)(\d{{1,3}}){END}", _exponent),
    Rule(DIGITS, rf"(\d{{1,3}})'s{END}", lambda match: numbers.plural(numbers.decimal(match[1]))),
    Rule(DIGITS + ".", NUMBER, lambda match: numbers.decimal(match[0])),
)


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


FRACTIONS = (
    Rule(
        DIGITS,
        r"(?<!/)(?:(\d{1,4})[ -](?=\d\d?[/⁄]))?(\d{1,4})[/⁄](\d{1,4})(?![/⁄.]?\d)"
        r"(?:(?:th|rd)s?\b)?",
        _fraction,
    ),
)


_SCREENS = ("16:9", "4:3", "21:9", "16:10", "9:16")


def _by(match: Match) -> Reading:
    if not re.search(r"\d(?: ?(?:[cm]?m|in|ft|px)|['\"])? ?\Z", before(match)):
        return None
    is_sum = precedes(match, r"[\d .,x×+-]+(?:=|is \d|equals|\^)")
    return ["times" if is_sum else "by"]


RATIOS = (
    Rule(
        DIGITS,
        rf"({'|'.join(_SCREENS)})(?= (?:aspect|screen|display|monitor|video|format))",
        lambda match: [
            word for part in match[0].split(":") for word in ("by", *numbers.decimal(part))
        ][1:],
    ),
    says(":", r"(?<=\d):(?=\d)|(?<=\d ):(?= \d)", "to"),
    Rule("xX×", r"(?<!\b0)[xX×](?= ?\.?\d)", _by),
    says("x", rf"(?<=\d)(?<!\^\d)x{END}", "times"),
)


_SCORING = (
    r"(?:scored?|scores|rated?|rates|ratings?|graded?|overall|verdict)"
    r"(?: of| is| was| it)?(?: an?)?"
    r"|(?:gave|gives?|giving|rated?) (?:it|this|that|them|him|her|(?:the|this) \w+)(?: an?)?"
    r"|solid|page|step|got|gets"
)
_MAXIMA = (5, 10, 100)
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
        return bottom in _MAXIMA and top <= bottom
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


RATINGS = (
    Rule(DIGITS, r"(?<!/)(\d{1,4}(?:\.\d\d?)?)(?:/| / )(\d{1,4})(?![/.,]?\d)", _score),
    Rule(_STARS, r"([★⭐]{0,10})( ?1⁄2|[⯨⯪])?([☆✩]{0,10})(?: stars?\b)?", _stars),
)


_RANGE_START = r"(?:\d(?:%|°[CF]?|st|nd|rd|th|[a-z]{1,2}|[KM]| ?[AaPp]\.?[Mm]\.?| (?:BC|AD))?) ?\Z"
_NAMED = r"\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)"
_CALENDAR = rf"{_NAMED}(?:[a-z]{{0,3}}day|r?uary|ch|il|e|y|ust|t?ember|ober|t|s|rs)?\b\.?"


def _dash(match: Match) -> Reading:
    if is_minus(match.string, match.start()):
        return ["minus"]
    if match[0] == "—":
        return None
    left = before(match)
    if not precedes(match, r" ?[-−]?(?:[A-Z]{0,2}[$£€¥₹₩₽₿]|(?:USD|EUR|GBP|CHF) ?)?\.?\d"):
        is_period = re.search(rf"(?:{_CALENDAR}|\d) ?\Z", left) and precedes(
            match, rf" ?(?:{_CALENDAR}|present\b)"
        )
        return ["to"] if is_period else None
    if is_range(match.string, match.start()):
        return ["to"]
    if left.endswith(" ") == precedes(match, " ") and re.search(_RANGE_START, left):
        if re.search(r"=[\d .+*×/-]+\Z", left):
            return ["minus"]
        return [] if left.endswith("50") and precedes(match, r"50\b") else ["to"]
    is_sign = not precedes(match, " ") and not re.search(r"[\w.)%-]\Z", left)
    return ["minus"] if is_sign or re.search(r"\b[nxy] \Z", left) else None


DASHES = (Rule("-–—", ".", _dash),)
