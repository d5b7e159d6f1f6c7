"""Units of measure after a number, from data/units.txt."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    INNER_STOP,
    LETTERS,
    PLURAL_NOUN,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
)

_POWERS = {
    "^2": "square",
    "2": "square",
    "sq": "square",
    "^3": "cubic",
    "3": "cubic",
    "cu": "cubic",
}
_LENGTHS = ("mm", "cm", "m", "km", "in", "ft", "yd", "mi")
_PERIODS = ("second", "minute", "hour", "day", "night", "week", "month", "year", "person", "gallon")
_AFTER_NUMBER = r"(?:(?<=\d)|(?<=\d[ -]))"
_SYMBOL = r"(?:° ?[CFcfKNSEW]\b|°|fl\.? ?oz|[A-Za-z]{1,2}·[hms]|[A-Za-zμΩ]{1,5}+)"
_ONE = r"(?:(?<![\d.,/⁄–])(?<!\d-)1|(?<!\d )(?<![\d-])\d[/⁄]\d\d?) ?\Z|\d-\Z"
_NOT_NOUNS = r" (?:of|per|in|to|and|or|at|on|is|was)\b"
_LABELS = "gate|seat|room|flat|apartment|apt|unit|form|class|section|figure|table|route|platform"
_MEASURED = {
    "A": r"(?i)\b(?:current|draw|drew|fuse|breaker|charg|circuit|rated)|\d ?V\b",
    "K": r"(?i)temp",
    "N": r"(?i)force|thrust",
}


def _names(symbol: str) -> list[str] | None:
    symbol, known = re.sub("[ .·]", "", symbol), table("units")
    names = known.get(symbol) or (known.get(symbol.lower()) if len(symbol) > 2 else None)
    return names and [names[0], names[1] if len(names) > 1 else names[0] + "s"]


def _is_one(match: Match) -> bool:
    """Whether the unit is singular: "1 kg", "1/2 kg", "a 5 kg bag"."""
    is_adjective = follows(match, r"an? [\d.,]+") and precedes(match, " [a-z]")
    return bool(re.search(_ONE, before(match))) or (
        is_adjective and not precedes(match, _NOT_NOUNS)
    )


def _is_letter(match: Match, symbol: str) -> bool:
    """Whether A, K or N is something other than amps, kelvin or newtons."""
    if precedes(match, r"\.? [A-Z\d]|-") or follows(match, rf"(?:{_LABELS}) \d+"):
        return True
    if re.search(_MEASURED[symbol], before(match, 40)):
        return False
    if before(match, 1).isdigit():
        return not follows(match, r"\d+\.\d+")
    is_closed = precedes(match, rf"[.,;:!?)/·]|\Z|{_NOT_NOUNS}| (?:now|here|today|from|with|for)\b")
    return not (
        is_closed
        or follows(match, r"\d+\.\d+")
        or (symbol == "K" and not precedes(match, PLURAL_NOUN))
    )


def _is_other_word(match: Match, symbol: str) -> bool:
    is_joined = before(match, 1).isdigit()
    if re.search(r"[A-Za-wyz]\d+\Z", before(match)) and len(symbol) == 1 and symbol.isupper():
        return True
    if symbol == "in" and not is_joined and not (match[1] or match[3]):
        return not (
            match[0].endswith(".")
            or precedes(match, r" (?:long|wide|tall|thick|deep|high|x)\b|\)")
            or follows(match, r"(?:ft|x)\.? [\d.]+")
        )
    if symbol in ("A", "K", "N"):
        return _is_letter(match, symbol)
    if symbol == "c":
        return is_joined or not match[0].endswith(".")
    if symbol == "s" and is_joined:
        return bool(re.search(r"(?<![\d.])(?:\d{1,3}0|00)\Z", before(match))) and not follows(
            match, r"(?:after|for|every|took|within|wait) \d+"
        )
    return len(symbol) == 1 and symbol.isupper() and precedes(match, r"\.? [A-Z]|-")


def _unit(match: Match) -> Reading:
    symbol, power = match[2], match[1] or match[3]
    names = _names(symbol)
    if match[1] and not names:
        return [_POWERS[match[1]], symbol.lower()]
    if not names or _is_other_word(match, symbol):
        return None
    if match[3] and symbol not in _LENGTHS:
        return None
    return [*([_POWERS[power]] if power else []), *names[not _is_one(match)].split()]


def _per(match: Match) -> Reading:
    last = re.search(r"\d[ -]?(?:[%€$£¢]|(°?[A-Za-zμ]*))(?:\^?\d)?\.?\Z", before(match))
    if not last or (last[1] and not _names(last[1])):
        return None
    period = "day" if match[1] == "d" else match[1]
    names = [period] if period in _PERIODS else _names(period)
    if not names:
        return None
    words = names[0].split()
    if match[2]:
        power = _POWERS[match[2]]
        words = [power, *words] if match[1] in _LENGTHS else [*words, "squared"]
    return ["per", *words]


def _height(match: Match) -> Reading:
    feet = "foot" if match[1] == "1" else "feet"
    inches = "inch" if match[2] == "1" else "inches"
    return [*numbers.decimal(match[1]), feet, *numbers.decimal(match[2]), inches]


def _prime(match: Match) -> Reading:
    """A quotation mark after a number is a unit, unless it closes a quotation."""
    if re.search(rf"(?<![\w.,?!]){match[0]}\w[^{match[0]}]*\Z", before(match, 400)):
        return None
    if "°" in before(match, 12):
        return [("minute" if match[0] == "'" else "second") + ("" if _is_one(match) else "s")]
    return (["foot", "feet"] if match[0] == "'" else ["inch", "inches"])[not _is_one(match)].split()


def _temperature(match: Match) -> Reading:
    is_heat = follows(match, r"(?:to|at|or|is|was|of|about|around|reached|hit) -?[\d.]+")
    names = _names("°" + match[0])
    return names[1].split() if names and is_heat else None


RULES = (
    Rule(DIGITS, r"""(?<![\w°])(\d)' ?(\d\d?(?:\.\d)?)(?!\d)(?:"|'')?""", _height),
    Rule("'\"", r"""(?<=\d)['"](?![A-Za-wyz])""", _prime),
    Rule(
        LETTERS + "°μΩ",
        rf"{_AFTER_NUMBER}(?:(sq|cu)\.? )?({_SYMBOL})(\^[23]|[23](?![\w.]))?"
        rf"(?![A-Za-z'&]|(?<![°hm])\d|\.[a-z]){INNER_STOP}",
        _unit,
    ),
    Rule("CF", rf"{_AFTER_NUMBER}[CF]{END}", _temperature),
    Rule("CF", r"(?<=degrees )[CF]\b", lambda m: ["celsius" if m[0] == "C" else "fahrenheit"]),
    Rule("/", r"/([A-Za-zμ]{1,6})(\^?[23])?\b", _per),
    Rule("R", r"(?:(?<=%)|(?<=% ))RH\b", lambda _: ["relative", "humidity"]),
)
