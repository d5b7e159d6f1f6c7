"""Numbers with a unit of data/units.txt or a currency of data/currencies.txt, and coordinates."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    COMPASS_POINTS,
    DIGITS,
    END,
    INNER_STOP,
    LETTERS,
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
    """After a number and its unit, between two units, or in "2 tablets/day"."""
    last = re.search(r"(\d[ -]?)?(?:[%€$£¢]|(°?[A-Za-zμ]*))(?:\^?\d)?\.?\Z", before(match))
    number, word = last.groups() if last else ("", "")
    is_unit = bool(word and _names(word))
    if number:
        is_rate = is_unit or not word or (match[1] in _PERIODS and word not in _PERIODS)
    else:
        is_rate = (is_unit and len(word) > 1) or follows(match, r"\d+(?:\.\d+)?")
    if not is_rate:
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


UNITS = (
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


_PART = r"(\d{1,3}(?:\.\d{1,15})?)"
_ANGLE = rf"""{_PART} ?°(?: ?{_PART} ?'(?!')(?: ?{_PART} ?(?:"|''))?)?"""
_DECIMAL = r"(\d{1,3}\.\d{1,15})"


def _angle(parts: tuple[str | None, ...], point: str | None) -> Reading:
    if not (parts[1] or point):
        return None
    named = zip(parts, ("degree", "minute", "second"), strict=True)
    words = [word for part, unit in named if part for word in numbers.counted(part, unit)]
    return words + [COMPASS_POINTS[letter] for letter in point or ""]


def _pair(match: Match) -> Reading:
    latitude = [*numbers.decimal(match[1]), COMPASS_POINTS[match[2]]]
    return [*latitude, PAUSE, *numbers.decimal(match[3]), COMPASS_POINTS[match[4]]]


COORDINATES = (
    Rule(
        "NSEW",
        rf"(?<![\w°'\"])([NSEW]) ?{_ANGLE}(?! ?[CF]\b)",
        lambda match: _angle(match.groups()[1:], match[1]),
    ),
    Rule(
        DIGITS,
        rf"{_ANGLE}(?: ?([NS][EW]|[NSEW])(?![\w']))?",
        lambda match: _angle(match.groups()[:3], match[4]),
    ),
    Rule(DIGITS, rf"{_DECIMAL} ?([NS])[,/]? ?{_DECIMAL} ?([EW])\b", _pair),
)


_SCALES = {"k": "thousand", "m": "million", "b": "billion", "t": "trillion"}
_CURRENCY_SIGNS = "$£€¥₹₩₽₿"
_CURRENCY = rf"(?:[A-Z]{{1,2}}\$|[{_CURRENCY_SIGNS}¢]|[A-Z]{{3}}(?![A-Za-z]))"
_SCALE = r"(?P<scale>[ -](?i:thousand|million|billion|trillion|bn|mn)\b|(?i:bn|mn|mm|tn|[kmbt])\b)?"
_AMOUNT = rf"(?P<amount>\d{{1,9}},\d\d(?![\d,])|{NUMBER})"


def _amount(amount: str, names: list[str], *, is_adjective: bool) -> list[str]:
    one, several, *small = names
    if is_adjective:
        several = one
    whole, _, fraction = amount.partition(".")
    if fraction and not (small and len(fraction) == 2):
        return numbers.decimal(amount) + several.split()
    count = int(fraction or 0)
    change = [*numbers.cardinal(count), small[count != 1 and not is_adjective]] if count else []
    if change and not whole.strip("0"):
        return change
    words = numbers.decimal(whole or "0") + (one if whole == "1" else several).split()
    return [*words, "and", *change] if change else words


def _money(match: Match) -> Reading:
    if not (names := table("currencies").get(match["currency"])):
        return None
    parts = match.groupdict()
    amount = re.sub(r",(?=\d\d\Z)", ".", parts["amount"])
    words = ["minus"] if parts.get("minus") else []
    if parts.get("low"):
        words += [*numbers.decimal(parts["low"]), "to"]
    is_adjective = follows(match, "an?") and precedes(match, " [a-z]")
    if scale := parts["scale"]:
        name = names[not is_adjective].split()
        return [*words, *numbers.decimal(amount), _SCALES[scale.strip(" -")[0].lower()], *name]
    return words + _amount(amount, names, is_adjective=is_adjective)


MONEY = (
    Rule(
        _CURRENCY_SIGNS + "ABCEGHIJKNRU",
        rf"(?P<currency>{_CURRENCY}) ?(?P<minus>[-−])?"
        rf"(?:(?P<low>{WHOLE})[-–](?P=currency)?(?=\d))?{_AMOUNT}{_SCALE}(?: USD\b)?",
        _money,
    ),
    Rule(DIGITS, rf"{_AMOUNT}{_SCALE} ?(?P<currency>{_CURRENCY})(?!\d)", _money),
    Rule(_CURRENCY_SIGNS + "¢", ".", lambda match: table("currencies")[match[0]][1].split()),
)
